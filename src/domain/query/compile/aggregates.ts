import { groupBy } from '../../../common/collections.js';
import { type Cypher, cypher, lines } from '../../../store/cypher.js';
import { type Aggregate, rangeOf, signature } from '../plan/expression.js';
import { type Column, column, declare } from './compiled.js';
import { carry, joinFromRow, type RowBasis } from './joins.js';
import {
  asNumber,
  compileValue,
  type Environment,
  numberValue,
  plainValue,
  recordIn,
  type Value,
} from './value.js';

/**
 * One subquery for each set of records that the aggregates range over. It adds their values to
 * `computed`, and passes over those that are there already.
 */
export function computeAggregates(
  basis: RowBasis,
  aggregates: readonly Aggregate[],
  computed: Map<string, Value>,
): { clauses: Cypher; columns: Column[] } {
  const byRange = groupBy(uncomputed(aggregates, computed), (aggregate) =>
    rangeOf(aggregate)
      .map(({ id }) => id)
      .join(),
  );
  const subqueries = [...byRange.values()].map((alike) => {
    const range = rangeOf(alike[0] as Aggregate);
    const joined = joinFromRow(basis, range);
    const distinct = carry(range.map((binding) => [binding, recordIn(joined, binding)]));
    const columns = aggregateColumns(alike, distinct, computed);
    const clause = cypher`CALL (*) {
${lines([joined.clauses, cypher`WITH DISTINCT ${declare(distinct.columns)}`])}
RETURN ${declare(columns)}
}`;
    return { clause, columns };
  });
  return {
    clauses: lines(subqueries.map(({ clause }) => clause)),
    columns: subqueries.flatMap(({ columns }) => columns),
  };
}

/** The columns that compute aggregates over rows which are already distinct in their records. */
export function aggregateColumns(
  aggregates: readonly Aggregate[],
  rows: Environment,
  computed: Map<string, Value>,
): Column[] {
  const columns: Column[] = [];
  const add = (call: Cypher): Cypher => {
    const added = column('aggregate', call);
    columns.push(added);
    return added.name;
  };
  for (const aggregate of uncomputed(aggregates, computed)) {
    computed.set(signature(aggregate), compileAggregate(aggregate, rows, add));
  }
  return columns;
}

function uncomputed(aggregates: readonly Aggregate[], computed: ReadonlyMap<string, Value>): Aggregate[] {
  const bySignature = new Map(aggregates.map((aggregate) => [signature(aggregate), aggregate]));
  return [...bySignature].filter(([key]) => !computed.has(key)).map(([, aggregate]) => aggregate);
}

function compileAggregate(
  { fn, operand, distinctValues }: Aggregate,
  rows: Environment,
  add: (call: Cypher) => Cypher,
): Value {
  const value = compileValue(operand, rows);
  switch (fn) {
    case '$count': {
      const counted = operand.kind === 'record' ? recordIn(rows, operand.of) : value.identity;
      const count = add(distinctValues ? cypher`count(DISTINCT ${counted})` : cypher`count(${counted})`);
      return plainValue(cypher`toFloat(${count})`, true);
    }
    case '$sum':
      return numberValue(add(cypher`sum(${asNumber(value)})`));
    case '$avg': {
      // Neo4j's avg keeps a running mean, whose error can tip a rounding that an exact sum would not.
      const [sum, count] = [cypher`sum`, cypher`count`].map((call) =>
        add(cypher`${call}(${asNumber(value)})`),
      );
      return numberValue(cypher`${sum} / toFloat(${count})`);
    }
    case '$min':
    case '$max': {
      const isComparable = cypher`${value.native} IS :: FLOAT NOT NULL | STRING NOT NULL | ZONED DATETIME NOT NULL`;
      const pair = cypher`CASE WHEN ${isComparable} THEN [${value.native}, ${value.spelling ?? cypher`null`}] END`;
      const best = add(fn === '$min' ? cypher`min(${pair})` : cypher`max(${pair})`);
      return { ...plainValue(cypher`${best}[0]`, value.isNumber && 'maybe'), spelling: cypher`${best}[1]` };
    }
  }
}

/** Clauses that give rows which are yet to be sorted and cut, and the values computed on the way. */
export interface FormedRows {
  readonly clauses: Cypher;
  readonly basis: RowBasis;
  readonly computed: Map<string, Value>;
}
