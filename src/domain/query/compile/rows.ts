import {
  type Cypher,
  commas,
  cypher,
  lines,
  literalCount,
  NOTHING,
  variable,
} from '../../../store/cypher.js';
import {
  type Aggregate,
  aggregatesOfEntries,
  type Binding,
  type Entry,
  type Expression,
  ROOT,
  rangeOf,
  referencesIn,
  signature,
} from '../plan/expression.js';
import type { Projection } from '../plan/search.js';
import { aggregateColumns, computeAggregates, type FormedRows } from './aggregates.js';
import { type Column, column, declare, keep } from './compiled.js';
import { rangesIn } from './entries.js';
import { anchorsOf, gather, groupByRecords, leftJoin, type Records } from './joins.js';
import { leaveLists } from './order.js';
import { compileValue, plainValue, type Value } from './value.js';

export function formRows(root: Cypher, projection: Projection): FormedRows {
  const start = new Map([[ROOT, root]]);
  return projection.kind === 'groups'
    ? formGroups(start, projection.dimensions, projection.entries)
    : formRecordRows(start, projection.aliases, projection.entries);
}

function formRecordRows(start: Records, aliases: readonly Binding[], entries: readonly Entry[]): FormedRows {
  const { clauses, records } = leftJoin(start, aliases);
  const computed = new Map<string, Value>();
  const single = [ROOT, ...aliases];
  const shared = aggregatesOfEntries(entries).filter((aggregate) => branchesOff(aggregate, records));
  if (records.size === single.length && shared.length === 0) return { clauses, basis: { records }, computed };

  const { columns, basis } = groupByRecords(records, single, rangesIn(entries).length > 0);
  const rows =
    shared.length > 0
      ? withSharedAggregates(columns, records, shared, computed)
      : cypher`WITH ${basis.members ? NOTHING : cypher`DISTINCT `}${declare(columns)}`;
  return { clauses: lines([clauses, rows]), basis, computed };
}

function formGroups(
  start: Records,
  dimensions: readonly Expression[],
  entries: readonly Entry[],
): FormedRows {
  const { clauses, records } = leftJoin(
    start,
    dimensions.flatMap(referencesIn).map(({ of }) => of),
  );
  const computed = new Map<string, Value>();
  const keys = dimensions.map((dimension) => groupKey(dimension, records, computed));

  // With no alias joined, the rows are the distinct roots, and one pass aggregates them.
  const aggregates = aggregatesOfEntries(entries);
  const inOnePass = aggregates.filter(
    (aggregate) => records.size === 1 && rangeOf(aggregate).every((binding) => binding === ROOT),
  );
  const operands = readOnce(inOnePass, records);
  const shared = aggregates.filter((aggregate) => branchesOff(aggregate, records));
  const needsMembers =
    inOnePass.length + shared.length < aggregates.length ||
    entries.some(({ value }) => value.kind === 'collect');
  const gathered = needsMembers ? gather(records) : undefined;
  const totals = [
    ...keys.flatMap(({ spelling }) => spelling ?? []),
    ...aggregateColumns(inOnePass, { records, computed: operands.values }, computed),
    ...(gathered ? [gathered.column] : []),
  ];
  // Only an aggregate makes a WITH group its rows.
  if (totals.length === 0) totals.push(column('size', cypher`count(*)`));

  const inputs = [...keys.map(({ key }) => key), ...operands.columns];
  const columns = [...keys.map(({ key }) => keep(key.name)), ...totals];
  return {
    clauses: lines([
      clauses,
      inputs.length > 0 ? cypher`WITH ${declare([...[...records.values()].map(keep), ...inputs])}` : NOTHING,
      shared.length > 0
        ? withSharedAggregates(columns, records, shared, computed)
        : cypher`WITH ${declare(columns)}`,
    ]),
    basis: { records: new Map(), members: gathered?.members },
    computed,
  };
}

/** What a dimension groups by, and the aggregate that picks a datetime's spelling. Adds it to `computed`. */
function groupKey(
  dimension: Expression,
  records: Records,
  computed: Map<string, Value>,
): { key: Column; spelling?: Column } {
  const value = compileValue(dimension, { records });
  const key = column('key', value.identity);
  // Most keys are text, and that test costs less than looking for a spelling.
  const spelling =
    value.spelling &&
    column('spelling', cypher`min(CASE WHEN ${key.name} IS :: STRING THEN null ELSE ${value.spelling} END)`);
  let grouped = plainValue(key.name, value.isNumber);
  if (value.identity !== value.native) {
    // Maps stand for records, which sort by id, and for json, which has no order.
    const native = cypher`CASE WHEN ${key.name} IS :: MAP THEN ${key.name}.id ELSE ${key.name} END`;
    grouped = { ...grouped, native, spelling: spelling?.name };
  }
  computed.set(signature(dimension), grouped);
  return { key, spelling };
}

/** An aggregate tests a value's type before it uses it, and Neo4j would fetch the property for both. */
function readOnce(
  aggregates: readonly Aggregate[],
  records: Records,
): { columns: Column[]; values: Map<string, Value> } {
  const fields = aggregates
    .flatMap(({ fn, operand }) => (fn === '$count' ? [] : referencesIn(operand)))
    .filter(({ kind }) => kind === 'field');
  const values = new Map<string, Value>();
  const columns = [...new Map(fields.map((field) => [signature(field), field]))].map(([key, field]) => {
    const value = compileValue(field, { records });
    const read = column('value', value.native);
    values.set(key, { ...value, native: read.name });
    return read;
  });
  return { columns, values };
}

/**
 * Whether an aggregate branches off before the join ends. The sum of a project's tasks does, when
 * there is a row for each employee: computed for each row, it would cost employees times tasks.
 */
function branchesOff(aggregate: Aggregate, joined: Records): boolean {
  const range = rangeOf(aggregate);
  if (range.every((binding) => joined.has(binding))) return false;
  const onTheWay = new Set(anchorsOf(range, (binding) => joined.has(binding)).flatMap(withAncestors));
  return onTheWay.size < joined.size;
}

/**
 * Forms the rows of `columns`, and computes aggregates that branch off once for all the rows that
 * have the same records where they do.
 */
function withSharedAggregates(
  columns: readonly Column[],
  joined: Records,
  aggregates: readonly Aggregate[],
  computed: Map<string, Value>,
): Cypher {
  const anchors = anchorsOf(aggregates.flatMap(rangeOf), (binding) => joined.has(binding));
  const { column, members } = gather(
    [...joined].filter(([binding]) => anchors.includes(binding)),
    { distinct: true },
  );
  const shared = computeAggregates({ records: new Map(), members }, aggregates, computed);
  const [rows, row] = [variable('rows'), variable('row')];
  const unpacked = columns.map(({ name }, i) => ({ name, value: cypher`${row}[${literalCount(i)}]` }));
  return lines([
    cypher`WITH ${declare([...columns, column])}`,
    cypher`WITH ${members.list}, collect([${commas(columns.map(({ name }) => name))}]) AS ${rows}`,
    shared.clauses,
    cypher`UNWIND ${rows} AS ${row}`,
    leaveLists(declare([...unpacked, ...shared.columns.map(({ name }) => keep(name))])),
  ]);
}

function withAncestors(binding: Binding): Binding[] {
  return [binding, ...(binding.via ? withAncestors(binding.via.parent) : [])];
}
