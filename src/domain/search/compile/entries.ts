import type { Json, JsonObject } from '../../../common/json.js';
import { type Cypher, cypher, integer, join, lines, NOTHING, variable } from '../../../store/cypher.js';
import { aggregatesIn, type Binding, type Collect, type Entry, type Paging, rangeOf } from '../expression.js';
import { computeAggregates } from './aggregates.js';
import { Cells, type Read, Row, readShown } from './cells.js';
import { andFilter } from './filter.js';
import { groupByRecords, joinFromRow, type RowScope } from './joins.js';
import { orderAndCut, sortTerm } from './order.js';
import { compileValue, recordIn, shown, type Value } from './value.js';

/** A row's entries, computed. */
export interface CompiledEntries {
  readonly clauses: Cypher;
  readonly cells: Cells;
  /** How many records the row puts in the response: itself and all that it collects. */
  readonly weight: Cypher;
  readonly read: Read<JsonObject>;
}

/** Sorts and cuts the rows, computing only the aggregates that the order needs. */
export function compilePaging(
  scope: RowScope,
  { order, skip, limit }: Paging,
  computed: Map<string, Value>,
): Cypher {
  const aggregates = computeAggregates(
    scope,
    order.flatMap(({ by }) => aggregatesIn(by)),
    computed,
  );
  const values = order
    .filter(({ by }) => by.kind !== 'constant')
    .map(({ by, descending }) => ({
      value: compileValue(by, { records: scope.records, computed }),
      descending,
    }));
  // Groups of json values all sort as null, so their text has to break the tie.
  const lastResort = scope.records.size === 0 ? values.map(({ value }) => value.identity) : [];
  const terms = [...values.map(({ value, descending }) => sortTerm(value.native, descending)), ...lastResort];
  return lines([...aggregates, cypher`WITH *${orderAndCut(terms, skip, limit)}`]);
}

/** @param room How many more records the response can hold. */
export function compileEntries(
  scope: RowScope,
  entries: readonly Entry[],
  computed: Map<string, Value>,
  room: number,
): CompiledEntries {
  const aggregates = entries.flatMap(({ value }) => (value.kind === 'collect' ? [] : aggregatesIn(value)));
  const clauses = computeAggregates(scope, aggregates, computed);
  const cells = new Cells({ records: scope.records, computed });
  const weights = [cypher`1`];

  const readers = entries.map(({ key, value }): [string, Read<Json>] => {
    if (value.kind !== 'collect') return [key, cells.value(value)];
    const { clause, list, weight, readItem } = compileCollect(scope, value, room);
    clauses.push(clause);
    weights.push(weight);
    const index = cells.add(list);
    return [
      key,
      (row) => (row.cells[index] as unknown[][]).map((item) => readItem(new Row(item, row.observe))),
    ];
  });
  return {
    clauses: clauses.length === 0 ? NOTHING : lines(clauses),
    cells,
    weight: join(weights, ' + '),
    read: (row) => Object.fromEntries(readers.map(([key, read]) => [key, read(row)])),
  };
}

/** The bindings that entries aggregate or collect over, at any depth. */
export function rangesIn(entries: readonly Entry[]): Binding[] {
  return entries.flatMap(({ value }) => {
    if (value.kind !== 'collect') return aggregatesIn(value).flatMap(rangeOf);
    return [value.of, ...(value.item.kind === 'entries' ? rangesIn(value.item.entries) : [])];
  });
}

interface CompiledItems {
  readonly clauses: Cypher;
  readonly item: Cypher;
  readonly weight: Cypher;
  readonly readItem: Read<Json>;
}

function compileCollect(
  outer: RowScope,
  collect: Collect,
  room: number,
): { clause: Cypher; list: Cypher; weight: Cypher; readItem: Read<Json> } {
  const innerRanges = collect.item.kind === 'entries' ? rangesIn(collect.item.entries) : [];
  const joined = joinFromRow(outer, [collect.of], innerRanges);
  const record = recordIn(joined, collect.of);
  const { clause: distinct, scope } = groupByRecords(
    joined.records,
    [...outer.records.keys(), collect.of],
    innerRanges.length > 0,
  );
  const limit = Math.min(collect.limit ?? Number.POSITIVE_INFINITY, room + 1);
  const items = compileItems(scope, { ...collect, limit }, room);
  const [list, total, weight] = [variable('list'), variable('total'), variable('weight')];

  // Dividing by zero is Cypher's only way to stop. It ends a fan-out as soon as one list is too big.
  const clause = cypher`CALL (*) {
${lines([joined.clauses, cypher`WITH * WHERE ${record} IS NOT NULL${andFilter(record, collect.filter)}`, distinct, items.clauses])}
WITH collect(${items.item}) AS ${list}, sum(${items.weight}) AS ${total}
RETURN ${list}, ${total} / toInteger(${total} <= ${integer(room)}) AS ${weight}
}`;
  return { clause, list, weight, readItem: items.readItem };
}

function compileItems(scope: RowScope, collect: Collect, room: number): CompiledItems {
  const computed = new Map<string, Value>();
  const { item, of, skip, limit } = collect;
  if (item.kind === 'entries') {
    const paging = compilePaging(scope, collect, computed);
    const { clauses, cells, weight, read } = compileEntries(scope, item.entries, computed, room);
    return { clauses: lines([paging, clauses]), item: cells.toCypher(), weight, readItem: read };
  }
  if (item.kind === 'record') {
    const cells = new Cells(scope);
    const readItem = cells.value({ kind: 'record', of, path: '' });
    return {
      clauses: compilePaging(scope, collect, computed),
      item: cells.toCypher(),
      weight: cypher`1`,
      readItem,
    };
  }
  const value = variable('value');
  const clauses = lines([
    compilePaging(scope, { order: collect.order, skip: 0, limit: undefined }, computed),
    cypher`WITH ${item.distinct ? cypher`DISTINCT ` : NOTHING}${shown(compileValue(item.field, scope))} AS ${value} WHERE ${value} IS NOT NULL`,
    cypher`WITH ${value}${orderAndCut([], skip, limit)}`,
  ]);
  return { clauses, item: cypher`[${value}]`, weight: cypher`1`, readItem: (row) => readShown(row.cells[0]) };
}
