import { type Cypher, commas, cypher, lines, variable } from '../../../store/cypher.js';
import {
  aggregatesIn,
  type Entry,
  type Expression,
  ROOT,
  rangeOf,
  referencesIn,
  signature,
} from '../expression.js';
import type { Projection } from '../query.js';
import { aggregateColumns } from './aggregates.js';
import { rangesIn } from './entries.js';
import { gather, groupByRecords, joinBindings, type RowScope } from './joins.js';
import { compileValue, plainValue, type Value } from './value.js';

/** Clauses that turn the matching roots into the rows of the answer, before any are sorted or cut. */
export interface FormedRows {
  readonly clauses: Cypher;
  readonly scope: RowScope;
  readonly computed: Map<string, Value>;
}

export function formRows(root: Cypher, projection: Projection): FormedRows {
  if (projection.kind === 'groups') return formGroups(root, projection.dimensions, projection.entries);
  const joined = joinBindings(new Map([[ROOT, root]]), projection.aliases);
  const single = [ROOT, ...projection.aliases];
  if (joined.records.size === single.length)
    return { clauses: joined.clauses, scope: { records: joined.records }, computed: new Map() };
  const { clause, scope } = groupByRecords(joined.records, single, rangesIn(projection.entries).length > 0);
  return { clauses: lines([joined.clauses, clause]), scope, computed: new Map() };
}

function formGroups(root: Cypher, dimensions: readonly Expression[], entries: readonly Entry[]): FormedRows {
  const joined = joinBindings(
    new Map([[ROOT, root]]),
    dimensions.flatMap(referencesIn).map(({ of }) => of),
  );
  const computed = new Map<string, Value>();
  const keys: Cypher[] = [];
  const columns: Cypher[] = [];

  for (const dimension of dimensions) {
    const value = compileValue(dimension, joined);
    const key = variable('key');
    keys.push(cypher`${value.identity} AS ${key}`);
    columns.push(key);
    let grouped = plainValue(key, value.isNumber);
    if (dimension.kind === 'record' || value.spelling) {
      // Maps stand for records, whose documents start with their ids, and for json, which has no order.
      const ofMap = dimension.kind === 'record' ? cypher`${key}.document` : cypher`null`;
      grouped = { ...grouped, native: cypher`CASE WHEN ${key} IS :: MAP THEN ${ofMap} ELSE ${key} END` };
    }
    if (value.spelling) {
      const spelling = variable('spelling');
      columns.push(
        cypher`min(CASE WHEN ${key} IS :: ZONED DATETIME | LIST<ZONED DATETIME> THEN ${value.spelling} END) AS ${spelling}`,
      );
      grouped = { ...grouped, spelling };
    }
    computed.set(signature(dimension), grouped);
  }

  // With no alias joined, the rows are the distinct roots, and one pass aggregates them.
  const aggregates = entries.flatMap(({ value }) => (value.kind === 'collect' ? [] : aggregatesIn(value)));
  const inOnePass = aggregates.filter(
    (aggregate) => joined.records.size === 1 && rangeOf(aggregate).every((binding) => binding === ROOT),
  );
  columns.push(...aggregateColumns(inOnePass, joined.records, computed));
  const needsMembers =
    inOnePass.length < aggregates.length || entries.some(({ value }) => value.kind === 'collect');
  const gathered = needsMembers ? gather(joined.records) : undefined;
  columns.push(gathered?.column ?? cypher`count(*) AS ${variable('size')}`);

  return {
    clauses: lines([
      joined.clauses,
      cypher`WITH ${commas([...joined.records.values(), ...keys])}`,
      cypher`WITH ${commas(columns)}`,
    ]),
    scope: { records: new Map(), members: gathered?.members },
    computed,
  };
}
