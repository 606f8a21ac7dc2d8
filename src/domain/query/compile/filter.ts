import { distinct } from '../../../common/collections.js';
import {
  type Cypher,
  commas,
  cypher,
  identifier,
  join,
  lines,
  literalCount,
  NOTHING,
  variable,
} from '../../../store/cypher.js';
import { hasPlaceUnder, relationshipEnds } from '../../../store/layout.js';
import {
  ALWAYS,
  allOf,
  type Block,
  blocksIn,
  conjuncts,
  type Filter,
  isTraversal,
  leavesOf,
  type Relation,
  type Step,
} from '../plan/filter.js';
import { foldAlike } from './alike.js';
import { compileComparison } from './comparison.js';
import { compileWords } from './words.js';

/** Label blocks that earlier clauses have tested, and the variable that holds each answer. */
type Answers = ReadonlyMap<Filter, Cypher>;

/**
 * A predicate that is true where the filter holds, and otherwise false or null. `WHERE`, `AND` and
 * `OR` treat those two alike, so only negation and counting have to make the logic two-valued.
 */
export function compileFilter(entity: Cypher, filter: Filter, answers?: Answers): Cypher {
  switch (filter.kind) {
    case 'all':
    case 'any':
    case 'one':
      return compileLogic(entity, filter.kind, filter.filters, answers);
    case 'not':
      return cypher`NOT coalesce(${compileFilter(entity, filter.filter, answers)}, false)`;
    case 'related':
      return answers?.get(filter) ?? cypher`EXISTS { ${matchBlock(entity, filter)} RETURN 1 }`;
    case 'cycle':
      return cypher`EXISTS { MATCH ${compileRelation(entity, filter.relation, entity)} }`;
    case 'words':
      return compileWords(entity, filter, (inner) => compileFilter(entity, inner));
    default:
      return compileComparison(entity, filter);
  }
}

function compileLogic(
  entity: Cypher,
  kind: 'all' | 'any' | 'one',
  filters: readonly Filter[],
  answers: Answers | undefined,
): Cypher {
  if (filters.length === 0) return kind === 'all' ? cypher`true` : cypher`false`;
  const predicates = filters.map((part) => compileFilter(entity, part, answers));
  const { singles, tables } = answers ? { singles: predicates, tables: [] } : foldAlike(predicates);
  const tests = tables.map(({ row, rows, predicate }) => cypher`${row} IN ${rows} WHERE ${predicate}`);
  switch (kind) {
    case 'all':
      return cypher`(${join([...singles, ...tests.map((test) => cypher`all(${test})`)], ' AND ')})`;
    case 'any':
      // The planner expands a bare OR of ANDs into every combination, and splits it into unions.
      return cypher`coalesce(${join([...singles, ...tests.map((test) => cypher`any(${test})`)], ' OR ')}, false)`;
    case 'one': {
      const held = [cypher`holds IN [${commas(singles)}] WHERE holds`, ...tests];
      return cypher`${join(
        held.map((test) => cypher`size([${test}])`),
        ' + ',
      )} = 1`;
    }
  }
}

/**
 * Clauses that give a row if the block has a record. The time to plan an `EXISTS` multiplies with each
 * that encloses it, so a block within that has blocks of its own is answered by a subquery instead.
 * That must not count: a filter may stand inside an aggregate, where Neo4j allows no other.
 */
function matchBlock(from: Cypher, { step }: Block): Cypher {
  const to = variable('other');
  // A rule's block can stand in a filter twice: for the record, and for one of its properties.
  const deep = distinct(blocksIn(step.filter)).filter((block) => blocksIn(block.step.filter).length > 0);
  if (deep.length === 0) return cypher`MATCH ${compileStep(from, step, to)}`;

  const answers = new Map<Filter, Cypher>(deep.map((block) => [block, variable('found')]));
  const needsAnswers = (part: Filter): boolean => blocksIn(part).some((block) => answers.has(block));
  const parts = conjuncts(step.filter);
  return lines([
    cypher`MATCH ${compileStep(from, { ...step, filter: allOf(parts.filter((part) => !needsAnswers(part))) }, to)}`,
    ...deep.map(
      (block) =>
        cypher`OPTIONAL CALL (*) { ${matchBlock(to, block)} RETURN true AS ${answers.get(block)} LIMIT 1 }`,
    ),
    cypher`WITH * WHERE ${compileFilter(to, allOf(parts.filter(needsAnswers)), answers)}`,
  ]);
}

/** The filter as the tail of a `WHERE` that has begun. */
export function andFilter(entity: Cypher, filter: Filter): Cypher {
  return filter === ALWAYS ? NOTHING : cypher` AND ${compileFilter(entity, filter)}`;
}

/**
 * The pattern and condition that bind `to`. Relationships never leave a project.
 * @param relationship A name for the relationship, if the step is a single hop.
 */
export function compileStep(from: Cypher, step: Step, to: Cypher, relationship?: Cypher): Cypher {
  return cypher`${compileRelation(from, step.relation, to, relationship)} WHERE ${hasLabelOf(step, to)}${andFilter(to, step.filter)}`;
}

/** The planner is never shown a label, so that it always walks out from the known record. */
function hasLabelOf({ label, nodeLabel }: Step, node: Cypher): Cypher {
  if (nodeLabel !== undefined) return cypher`coalesce(${node}:${identifier(nodeLabel)}, false)`;
  return label === undefined ? cypher`true` : cypher`${node}.__label = ${label}`;
}

export function compileRelation(
  from: Cypher,
  relation: Relation,
  to: Cypher,
  name: Cypher = variable('r'),
): Cypher {
  const { type, direction, hops, key, through = ALWAYS, except = [] } = relation;
  const typed = type === undefined ? NOTHING : cypher`:${identifier(type)}`;
  const arrow = (inside: Cypher): Cypher =>
    cypher`${direction === 'in' ? cypher`<` : NOTHING}-[${inside}]-${direction === 'out' ? cypher`>` : NOTHING}`;
  const excepted = except.map(({ source, type: itsType, target }) => [source, itsType, target]);
  const tests = [
    ...(key === undefined ? [] : [hasPlaceUnder(name, key)]),
    ...(except.length === 0 ? [] : [cypher`NOT [${commas(relationshipEnds(name))}] IN ${excepted}`]),
  ];
  const hop = arrow(
    cypher`${name}${typed}${tests.length === 0 ? NOTHING : cypher` WHERE ${join(tests, ' AND ')}`}`,
  );
  if (!hops || hops.max === 1) return cypher`(${from})${hop}(${to})`;

  const [min, max] = [literalCount(hops.min), literalCount(hops.max)];
  if (tests.length === 0 && through === ALWAYS)
    return cypher`(${from})${arrow(cypher`${typed}*${min}..${max}`)}(${to})`;
  // ANY makes Neo4j search breadth-first for one path to each end, instead of listing them all.
  const via = variable('via');
  const onward = cypher`((${via})${hop}() WHERE ${compileFilter(via, through)})`;
  if (hops.min > 1 || !leavesOf(through).some(isTraversal))
    return cypher`ANY (${from})${onward}{${min},${max}}(${to})`;
  // Neo4j 5.26 turns that pattern into its older shortestPath, where a subquery loses `via`. It leaves one of two parts alone.
  const first = compileRelation(from, { ...relation, hops: undefined }, NOTHING);
  return cypher`ANY ${first}${onward}{0,${literalCount(hops.max - 1)}}(${to})`;
}
