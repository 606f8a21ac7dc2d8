import { canonicalJson, type Json, type JsonObject } from '../../../common/json.js';
import { type Cypher, cypher, integer, join, lines, NOTHING, variable } from '../../../store/cypher.js';
import { stopUnless } from '../../../store/failures.js';
import { asFloat } from '../../../store/results.js';
import { standingInCypher } from '../../../store/standing.js';
import { flatRecord } from '../../values/properties.js';
import {
  aggregatesIn,
  aggregatesOfEntries,
  type Binding,
  type Collect,
  type Entry,
  type Paging,
  rangeOf,
  signature,
} from '../plan/expression.js';
import { ALWAYS } from '../plan/filter.js';
import { UNPAGED } from '../plan/plan.js';
import { computeAggregates, type FormedRows } from './aggregates.js';
import { Cells, type ReadRow, Row, readShown } from './cells.js';
import { column, declare, type Setting } from './compiled.js';
import { andFilter } from './filter.js';
import { groupByRecords, type JoinStep, joinFromRow, type RowBasis } from './joins.js';
import { orderAndCut, orderAndCutBesideLists, sortTerms } from './order.js';
import { compileValue, plainValue, recordIn, shown, type Value } from './value.js';

/** A row's entries, computed. */
export interface CompiledEntries extends Size {
  readonly clauses: Cypher;
  readonly cells: Cells;
  readonly read: ReadRow<JsonObject>;
}

/** What a row or an item amounts to, with all that it collects. */
interface Size {
  /** The records that it puts in the response. */
  readonly weight: Cypher;
  /** The characters of the documents that it fetches. */
  readonly bulk: Cypher;
}

/** Sorts and cuts the rows, computing only the aggregates that the order needs. */
export function compilePaging(
  basis: RowBasis,
  { order, skip, limit }: Paging,
  computed: Map<string, Value>,
  cut = orderAndCutBesideLists,
): Cypher {
  const aggregates = computeAggregates(
    basis,
    order.flatMap(({ by }) => aggregatesIn(by)),
    computed,
  );
  const terms = order
    .filter(({ by }) => by.kind !== 'constant')
    .flatMap(({ by, descending, separatesJson, ignoresCase }) => {
      const { native, identity } = compileValue(by, { records: basis.records, computed });
      return [
        ...sortTerms([{ value: native, descending, ignoresCase }]),
        ...(separatesJson && identity !== native ? [identity] : []),
      ];
    });
  return lines([aggregates.clauses, cypher`WITH *${cut(terms, skip, limit)}`]);
}

export function compileEntries(
  basis: RowBasis,
  entries: readonly Entry[],
  computed: Map<string, Value>,
  setting: Setting,
): CompiledEntries {
  const aggregates = computeAggregates(basis, aggregatesOfEntries(entries), computed);
  const cells = new Cells({ records: basis.records, computed });
  const collects: CompiledCollect[] = [];
  const readers = entries.map(({ key, value }): [string, ReadRow<Json>] => {
    if (value.kind !== 'collect') return [key, cells.value(value)];
    const collect = compileCollect(basis, value, setting);
    collects.push(collect);
    const index = cells.add(collect.list);
    return [
      key,
      (row) => collect.read((row.cells[index] as unknown[][]).map((item) => new Row(item, row.decoder))),
    ];
  });
  return {
    clauses: lines([aggregates, ...collects].map(({ clauses }) => clauses)),
    cells,
    weight: join([cypher`1`, ...collects.map(({ weight }) => weight)], ' + '),
    get bulk() {
      return join([cypher`0`, ...cells.lengths, ...collects.map(({ bulk }) => bulk)], ' + ');
    },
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

/**
 * Inside a subquery of one row: a row for each distinct record of `of` that it leads to. `$collect`
 * and every nested read that is sorted or cut start here.
 * @param ranges What will be aggregated or collected for each of them.
 */
export function gatherRecords(
  outer: RowBasis,
  { of, filter, order }: Pick<Collect, 'of' | 'filter' | 'order'>,
  ranges: readonly Binding[] = [],
): FormedRows {
  const joined = joinFromRow(outer, [of], ranges);
  const record = recordIn(joined, of);
  const { columns, basis } = groupByRecords(joined.records, [...outer.records.keys(), of], ranges.length > 0);
  // A record that was joined just now is never null.
  const isSifted = filter === ALWAYS && !outer.records.has(of) && !outer.members?.bindings.includes(of);
  const sift = isSifted ? NOTHING : cypher`WITH * WHERE ${record} IS NOT NULL${andFilter(record, filter)}`;

  const computed = new Map<string, Value>();
  for (const { by } of order.filter((key) => key.by.kind === 'position')) {
    const position = column(
      'position',
      asFloat(cypher`min(${standingInCypher(joined.last as JoinStep, of.via?.relation.direction)})`),
    );
    columns.push(position);
    computed.set(signature(by), plainValue(position.name, true));
  }
  const isGrouped = basis.members || computed.size > 0;
  const distinct = cypher`WITH ${isGrouped ? NOTHING : cypher`DISTINCT `}${declare(columns)}`;
  return { clauses: lines([joined.clauses, sift, distinct]), basis, computed };
}

interface CompiledCollect extends Size {
  readonly clauses: Cypher;
  readonly list: Cypher;
  readonly read: (items: readonly Row[]) => Json[];
}

interface CompiledItems extends Size {
  readonly clauses: Cypher;
  readonly item: Cypher;
  readonly read: ReadRow<Json>;
}

function compileCollect(outer: RowBasis, collect: Collect, setting: Setting): CompiledCollect {
  const { item } = collect;
  const gathered = gatherRecords(outer, collect, item.kind === 'entries' ? rangesIn(item.entries) : []);
  // Only the finished items show which are equal, so those are cut after they have been fetched.
  const isCutLater = item.kind === 'entries' && item.distinct;
  const { skip, limit = Number.POSITIVE_INFINITY } = isCutLater ? UNPAGED : collect;
  const items = compileItems(
    gathered,
    { ...collect, skip, limit: Math.min(limit, setting.room + 1) },
    setting,
  );

  const [list, total, weight, bulk] = [
    variable('list'),
    variable('total'),
    variable('weight'),
    variable('bulk'),
  ];
  // This ends a fan-out as soon as one list is too big.
  const fits = stopUnless(cypher`${total} <= ${integer(setting.room)} AND ${bulk} <= ${setting.bulk}`);
  const clauses = cypher`CALL (*) {
${lines([gathered.clauses, items.clauses])}
WITH collect(${items.item}) AS ${list}, sum(${items.weight}) AS ${total}, sum(${items.bulk}) AS ${bulk}
RETURN ${list}, ${bulk}, ${total} * ${fits} AS ${weight}
}`;
  const read = (rows: readonly Row[]): Json[] => {
    const all = rows.map(items.read);
    if (!isCutLater) return all;
    return [...new Map(all.map((one) => [canonicalJson(one), one])).values()]
      .slice(collect.skip)
      .slice(0, collect.limit);
  };
  return { clauses, list, weight, bulk, read };
}

function compileItems({ basis, computed }: FormedRows, collect: Collect, setting: Setting): CompiledItems {
  const { item, of, order, skip, limit } = collect;
  if (item.kind !== 'value') {
    const paging = compilePaging(basis, collect, computed);
    const entries = compileEntries(basis, item.kind === 'entries' ? item.entries : [], computed, setting);
    const record = item.kind === 'record' || item.besideRecord ? entries.cells.record(of) : undefined;
    const read: ReadRow<Json> = (row) => {
      const whole = record?.(row);
      return whole ? { ...flatRecord(whole), ...entries.read(row) } : entries.read(row);
    };
    return { ...entries, clauses: lines([paging, entries.clauses]), item: entries.cells.toCypher(), read };
  }

  const value = variable('value');
  const field = compileValue(item.field, basis);
  return {
    clauses: lines([
      compilePaging(basis, { ...UNPAGED, order }, computed),
      item.distinct ? firstOfEach(field, value) : cypher`WITH ${shown(field)} AS ${value}`,
      cypher`WITH ${value} WHERE ${value} IS NOT NULL`,
      cypher`WITH ${value}${orderAndCut([], skip, limit)}`,
    ]),
    item: cypher`[${value}]`,
    weight: cypher`1`,
    bulk: cypher`coalesce(size(toStringOrNull(${value})), 0)`,
    read: (row) => readShown(row.cells[0], row.decoder),
  };
}

/** Binds `value` to each distinct value in order. Equal instants are one, spelled as the first is. */
function firstOfEach(field: Value, value: Cypher): Cypher {
  const [pairs, i, first] = [variable('pairs'), variable('i'), variable('first')];
  return cypher`WITH collect([${field.identity}, ${shown(field)}]) AS ${pairs}
UNWIND range(0, size(${pairs}) - 1) AS ${i}
WITH ${pairs}[${i}][0] AS ${variable('identity')}, min([${i}, ${pairs}[${i}][1]]) AS ${first} ORDER BY ${first}[0]
WITH ${first}[1] AS ${value}`;
}
