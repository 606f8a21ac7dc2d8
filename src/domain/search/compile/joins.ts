import {
  type Cypher,
  commas,
  cypher,
  lines,
  literalCount,
  NOTHING,
  variable,
} from '../../../store/cypher.js';
import { type Binding, inDeclaredOrder } from '../expression.js';
import { compileStep } from './filter.js';

export type Records = ReadonlyMap<Binding, Cypher>;

/**
 * What one row of the answer stands for: the records it has one of, and a list of the combinations
 * of those it has many of. Each aggregate joins out from these on its own, so none inflates another.
 */
export interface RowScope {
  readonly records: Records;
  readonly members?: { readonly list: Cypher; readonly bindings: readonly Binding[] };
}

export interface Joined {
  readonly clauses: Cypher;
  readonly records: Records;
}

/** Left-joins `targets`, and the blocks on the way to them, onto the records at hand. */
export function joinBindings(start: Records, targets: readonly Binding[]): Joined {
  const records = new Map(start);
  const clauses: Cypher[] = [];
  const bind = (binding: Binding): Cypher => {
    const bound = records.get(binding);
    if (bound) return bound;
    if (!binding.via) throw new Error('The root is not in scope.');
    const parent = bind(binding.via.parent);
    const record = variable('record');
    clauses.push(
      cypher`CALL (${parent}) { OPTIONAL MATCH ${compileStep(parent, binding.via, record)} RETURN DISTINCT ${record} }`,
    );
    records.set(binding, record);
    return record;
  };
  targets.forEach(bind);
  return { clauses: clauses.length === 0 ? NOTHING : lines(clauses), records };
}

/** Inside a subquery of one row: a row for each way that its records lead to `targets`. */
export function joinFromRow(
  { records, members }: RowScope,
  targets: readonly Binding[],
  alsoKeep: readonly Binding[] = [],
): Joined {
  const anchorOf = (binding: Binding): Binding =>
    records.has(binding) || members?.bindings.includes(binding) || !binding.via
      ? binding
      : anchorOf(binding.via.parent);
  const anchors = inDeclaredOrder([...targets, ...alsoKeep].map(anchorOf)).filter(
    (anchor) => !records.has(anchor),
  );
  if (!members || anchors.length === 0) return joinBindings(records, targets);

  const start = new Map(records);
  const member = variable('member');
  const columns = anchors.map((anchor) => {
    const record = variable('record');
    start.set(anchor, record);
    return cypher`${member}[${literalCount(members.bindings.indexOf(anchor))}] AS ${record}`;
  });
  const kept = carry(records);
  for (const [binding, record] of kept.records) start.set(binding, record);
  const joined = joinBindings(start, targets);
  const unwind = cypher`UNWIND ${members.list} AS ${member} WITH DISTINCT ${commas([...kept.columns, ...columns])}`;
  return { clauses: lines([unwind, joined.clauses]), records: joined.records };
}

/** Columns that take records through a `WITH`. They get new names: a subquery cannot redeclare its imports. */
export function carry(records: Iterable<readonly [Binding, Cypher]>): {
  columns: Cypher[];
  records: Records;
} {
  const renamed = [...records].map(([binding, record]) => ({ binding, record, name: variable('record') }));
  return {
    columns: renamed.map(({ record, name }) => cypher`${record} AS ${name}`),
    records: new Map(renamed.map(({ binding, name }) => [binding, name])),
  };
}

/** A column that gathers the combinations of `records` in each group. */
export function gather(records: Iterable<readonly [Binding, Cypher]>): {
  column: Cypher;
  members: RowScope['members'];
} {
  const entries = [...records];
  const list = variable('members');
  return {
    column: cypher`collect([${commas(entries.map(([, record]) => record))}]) AS ${list}`,
    members: { list, bindings: entries.map(([binding]) => binding) },
  };
}

/** Makes one row of each distinct combination of `single`; the other joined records become its members. */
export function groupByRecords(
  records: Records,
  single: readonly Binding[],
  needsMembers: boolean,
): { clause: Cypher; scope: RowScope } {
  const kept = carry([...records].filter(([binding]) => single.includes(binding)));
  const others = [...records].filter(([binding]) => !single.includes(binding));
  if (!needsMembers || others.length === 0) {
    return { clause: cypher`WITH DISTINCT ${commas(kept.columns)}`, scope: { records: kept.records } };
  }
  const { column, members } = gather(others);
  return {
    clause: cypher`WITH ${commas([...kept.columns, column])}`,
    scope: { records: kept.records, members },
  };
}
