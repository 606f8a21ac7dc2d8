import {
  type Cypher,
  cypher,
  identifier,
  join,
  literalCount,
  NOTHING,
  variable,
} from '../../../store/cypher.js';
import { ALWAYS, type Filter, type Relation, type Step } from '../filter.js';
import { compileComparison } from './comparison.js';

/**
 * A predicate that is true where the filter holds, and otherwise false or null. `WHERE`, `AND` and
 * `OR` treat those two alike, so only negation and counting have to make the logic two-valued.
 */
export function compileFilter(entity: Cypher, filter: Filter): Cypher {
  const each = (filters: readonly Filter[]): Cypher[] => filters.map((part) => compileFilter(entity, part));
  switch (filter.kind) {
    case 'all':
      return filter.filters.length === 0 ? cypher`true` : cypher`(${join(each(filter.filters), ' AND ')})`;
    case 'any':
      // The planner expands a bare OR of ANDs into every combination, and splits it into unions.
      return filter.filters.length === 0
        ? cypher`false`
        : cypher`coalesce(${join(each(filter.filters), ' OR ')}, false)`;
    case 'one': {
      const counts = each(filter.filters).map((part) => cypher`CASE WHEN ${part} THEN 1 ELSE 0 END`);
      return cypher`(${join(counts, ' + ')}) = 1`;
    }
    case 'not':
      return cypher`NOT coalesce(${compileFilter(entity, filter.filter)}, false)`;
    case 'related':
      return cypher`EXISTS { MATCH ${compileStep(entity, filter.step, variable('other'))} }`;
    case 'cycle':
      return cypher`EXISTS { MATCH (${entity})${compileRelation(filter.relation)}(${entity}) }`;
    default:
      return compileComparison(entity, filter);
  }
}

/** The filter as the tail of a `WHERE` that has begun. */
export function andFilter(entity: Cypher, filter: Filter): Cypher {
  return filter === ALWAYS ? NOTHING : cypher` AND ${compileFilter(entity, filter)}`;
}

/**
 * The pattern and condition that bind `to`. The label is tested as a value: the planner then always
 * walks out from the known record, and all projects share the plan. Relationships never leave a project.
 */
export function compileStep(from: Cypher, { label, relation, filter }: Step, to: Cypher): Cypher {
  return cypher`(${from})${compileRelation(relation)}(${to}) WHERE ${to}.__label = ${label}${andFilter(to, filter)}`;
}

export function compileRelation({ type, direction, hops }: Relation, name: Cypher = NOTHING): Cypher {
  const typed = type === undefined ? NOTHING : cypher`:${identifier(type)}`;
  const length =
    hops && hops.max > 1 ? cypher`*${literalCount(hops.min)}..${literalCount(hops.max)}` : NOTHING;
  const line = cypher`-[${name}${typed}${length}]-`;
  if (direction === undefined) return line;
  return direction === 'out' ? cypher`${line}>` : cypher`<${line}`;
}
