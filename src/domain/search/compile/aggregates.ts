import { groupBy } from '../../../common/collections.js';
import { type Cypher, commas, cypher, lines, variable } from '../../../store/cypher.js';
import { type Aggregate, rangeOf, signature } from '../expression.js';
import { carry, joinFromRow, type Records, type RowScope } from './joins.js';
import { asNumber, compileValue, plainValue, recordIn, type Value } from './value.js';

/**
 * One subquery for each set of records that the aggregates range over. It adds their values to
 * `computed`, and passes over those that are there already.
 */
export function computeAggregates(
  scope: RowScope,
  aggregates: readonly Aggregate[],
  computed: Map<string, Value>,
): Cypher[] {
  const byRange = groupBy(uncomputed(aggregates, computed), (aggregate) =>
    rangeOf(aggregate)
      .map(({ id }) => id)
      .join(),
  );
  return [...byRange.values()].map((alike) => {
    const range = rangeOf(alike[0] as Aggregate);
    const joined = joinFromRow(scope, range);
    const distinct = carry(range.map((binding) => [binding, recordIn(joined, binding)]));
    const columns = aggregateColumns(alike, distinct.records, computed);
    return cypher`CALL (*) {
${lines([joined.clauses, cypher`WITH DISTINCT ${commas(distinct.columns)}`])}
RETURN ${commas(columns)}
}`;
  });
}

/** The columns that compute aggregates over rows which are already distinct in `records`. */
export function aggregateColumns(
  aggregates: readonly Aggregate[],
  records: Records,
  computed: Map<string, Value>,
): Cypher[] {
  const columns: Cypher[] = [];
  const column = (call: Cypher): Cypher => {
    const name = variable('aggregate');
    columns.push(cypher`${call} AS ${name}`);
    return name;
  };
  for (const aggregate of uncomputed(aggregates, computed)) {
    computed.set(signature(aggregate), compileAggregate(aggregate, records, column));
  }
  return columns;
}

function uncomputed(aggregates: readonly Aggregate[], computed: ReadonlyMap<string, Value>): Aggregate[] {
  const bySignature = new Map(aggregates.map((aggregate) => [signature(aggregate), aggregate]));
  return [...bySignature].filter(([key]) => !computed.has(key)).map(([, aggregate]) => aggregate);
}

function compileAggregate(
  { fn, operand, distinctValues }: Aggregate,
  records: Records,
  column: (call: Cypher) => Cypher,
): Value {
  const value = compileValue(operand, { records });
  switch (fn) {
    case '$count': {
      const counted = operand.kind === 'record' ? recordIn({ records }, operand.of) : value.identity;
      const count = column(distinctValues ? cypher`count(DISTINCT ${counted})` : cypher`count(${counted})`);
      return plainValue(cypher`toFloat(${count})`, true);
    }
    case '$sum':
      return plainValue(cypher`toFloat(${column(cypher`sum(${asNumber(value)})`)})`, true);
    case '$avg': {
      // Neo4j's avg keeps a running mean, whose error can tip a rounding that an exact sum would not.
      const [sum, count] = [cypher`sum`, cypher`count`].map((call) =>
        column(cypher`${call}(${asNumber(value)})`),
      );
      return plainValue(cypher`(toFloat(${sum}) / nullIf(${count}, 0))`, true);
    }
    case '$min':
    case '$max': {
      const isComparable = cypher`${value.native} IS :: FLOAT NOT NULL | STRING NOT NULL | ZONED DATETIME NOT NULL`;
      const pair = cypher`CASE WHEN ${isComparable} THEN [${value.native}, ${value.spelling ?? cypher`null`}] END`;
      const best = column(fn === '$min' ? cypher`min(${pair})` : cypher`max(${pair})`);
      return { ...plainValue(cypher`${best}[0]`, value.isNumber && 'maybe'), spelling: cypher`${best}[1]` };
    }
  }
}
