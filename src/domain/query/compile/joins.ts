import {
  type Cypher,
  commas,
  cypher,
  lines,
  literalCount,
  NOTHING,
  variable,
} from '../../../store/cypher.js';
import { type Binding, inDeclaredOrder } from '../plan/expression.js';
import { type Column, column, declare } from './compiled.js';
import { compileStep } from './filter.js';

export type Records = ReadonlyMap<Binding, Cypher>;

/** A list of combinations of records, with a place in each for every one of `bindings`. */
export interface Members {
  readonly list: Cypher;
  readonly bindings: readonly Binding[];
}

/**
 * What one row of the answer stands for: the records it has one of, and the members it has many of.
 * Each aggregate joins out from these on its own, so none inflates another.
 */
export interface RowBasis {
  readonly records: Records;
  readonly members?: Members;
}

export interface Joined {
  readonly clauses: Cypher;
  readonly records: Records;
  /** The last step of an inner join, whose relationship later clauses can still read. */
  readonly last?: JoinStep;
}

/** A row for each distinct way to `targets` from the records at hand, with nulls where there is none. */
export function leftJoin(start: Records, targets: readonly Binding[]): Joined {
  const { steps, records } = stepsTo(start, targets);
  // Not OPTIONAL MATCH, where Neo4j loses matches if the condition has an EXISTS with a subquery in it.
  return { clauses: lines(steps.map((step) => cypher`OPTIONAL ${distinctly(step)}`)), records };
}

/** Inside a subquery of one row: the ways that its records lead to `targets`. The same one may repeat. */
export function joinFromRow(
  { records, members }: RowBasis,
  targets: readonly Binding[],
  alsoKeep: readonly Binding[] = [],
): Joined {
  const isAtHand = (binding: Binding): boolean =>
    records.has(binding) || !!members?.bindings.includes(binding);
  const anchors = anchorsOf([...targets, ...alsoKeep], isAtHand).filter((anchor) => !records.has(anchor));
  if (!members || anchors.length === 0) return innerJoin(records, targets);

  const member = variable('member');
  const placeOf = (anchor: Binding): Cypher => literalCount(members.bindings.indexOf(anchor));
  const start = carry([
    ...records,
    ...anchors.map((anchor) => [anchor, cypher`${member}[${placeOf(anchor)}]`] as const),
  ]);
  const joined = innerJoin(start.records, targets);
  const unwind = cypher`UNWIND ${members.list} AS ${member} WITH DISTINCT ${declare(start.columns)}`;
  return { ...joined, clauses: lines([unwind, joined.clauses]) };
}

/** The bindings at hand from which `targets` are reached: for each, itself or its nearest enclosing block. */
export function anchorsOf(targets: readonly Binding[], isAtHand: (binding: Binding) => boolean): Binding[] {
  const anchorOf = (binding: Binding): Binding =>
    isAtHand(binding) || !binding.via ? binding : anchorOf(binding.via.parent);
  return inDeclaredOrder(targets.map(anchorOf));
}

/** Columns that take records through a `WITH`. They get new names: a subquery cannot redeclare its imports. */
export function carry(records: Iterable<readonly [Binding, Cypher]>): {
  columns: Column[];
  records: Records;
} {
  const columns = [...records].map(([binding, record]) => ({ binding, ...column('record', record) }));
  return { columns, records: new Map(columns.map(({ binding, name }) => [binding, name])) };
}

/** A column that gathers the combinations of `records` in each group. */
export function gather(
  records: Iterable<readonly [Binding, Cypher]>,
  { distinct = false } = {},
): { column: Column; members: Members } {
  const entries = [...records];
  const combination = cypher`[${commas(entries.map(([, record]) => record))}]`;
  const list = column('members', cypher`collect(${distinct ? cypher`DISTINCT ` : NOTHING}${combination})`);
  return { column: list, members: { list: list.name, bindings: entries.map(([binding]) => binding) } };
}

/** The columns of a row for each distinct combination of `single`. The other records become its members. */
export function groupByRecords(
  records: Records,
  single: readonly Binding[],
  needsMembers: boolean,
): { columns: Column[]; basis: RowBasis } {
  const kept = carry([...records].filter(([binding]) => single.includes(binding)));
  const others = [...records].filter(([binding]) => !single.includes(binding));
  if (!needsMembers || others.length === 0)
    return { columns: kept.columns, basis: { records: kept.records } };
  const { column: list, members } = gather(others);
  return { columns: [...kept.columns, list], basis: { records: kept.records, members } };
}

export interface JoinStep {
  readonly parent: Cypher;
  readonly relationship: Cypher;
  readonly record: Cypher;
  readonly pattern: Cypher;
}

function stepsTo(start: Records, targets: readonly Binding[]): { steps: JoinStep[]; records: Records } {
  const records = new Map(start);
  const steps: JoinStep[] = [];
  const bind = (binding: Binding): Cypher => {
    const bound = records.get(binding);
    if (bound) return bound;
    if (!binding.via) throw new Error('The root is not in scope.');
    const parent = bind(binding.via.parent);
    const [relationship, record] = [variable('r'), variable('record')];
    steps.push({
      parent,
      relationship,
      record,
      pattern: compileStep(parent, binding.via, record, relationship),
    });
    records.set(binding, record);
    return record;
  };
  targets.forEach(bind);
  return { steps, records };
}

/**
 * Duplicate rows would multiply along a chain, so each step drops its own. The last step need not, and is
 * quicker to plan without that.
 */
function innerJoin(start: Records, targets: readonly Binding[]): Joined {
  const { steps, records } = stepsTo(start, targets);
  const clauses = steps.map((step) =>
    step === steps.at(-1) ? cypher`MATCH ${step.pattern}` : distinctly(step),
  );
  return { clauses: lines(clauses), records, last: steps.at(-1) };
}

function distinctly({ parent, record, pattern }: JoinStep): Cypher {
  return cypher`CALL (${parent}) { MATCH ${pattern} RETURN DISTINCT ${record} }`;
}
