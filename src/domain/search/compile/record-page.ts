import { isList } from '../../../common/json.js';
import { type Cypher, cypher, NOTHING } from '../../../store/cypher.js';
import { RECORD } from '../../../store/layout.js';
import { nativeValue } from '../../../store/projection.js';
import type { Project } from '../../project/project.js';
import type { RecordSortKey, Search } from '../query.js';
import { subjectValue } from './comparison.js';
import { andFilter } from './filter.js';
import { neverNullTerm, orderAndCut, recordSortTerms, sortsAfter } from './order.js';
import { isIndexed, matchIndexed, matchNarrowly, matchSelection } from './source.js';

/** Clauses that bind `node` to the records of one page, in order. */
export function matchPage(
  project: Project,
  search: Search,
  order: readonly RecordSortKey[],
  node: Cypher,
): Cypher {
  const narrow = matchNarrowly(project, search, node);
  const [first] = order;
  if (!narrow && first?.subject.kind === 'id' && search.limit !== undefined) {
    return matchInIdOrder(project, search, first.descending, node, search.limit);
  }
  const after = search.after
    ? cypher`\nWITH ${node} WHERE ${sortsAfter(node, order, search.after)}`
    : NOTHING;
  return cypher`${narrow ?? matchSelection(project, search, node)}${after}
WITH ${node}${orderAndCut(recordSortTerms(node, order), search.skip, search.limit)}`;
}

/**
 * Reads the page off an index on the first sort key, if there is one. That misses the records which
 * lack the key, and misplaces lists, so the answer holds only for a full page without lists.
 */
export function matchPageByIndex(
  project: Project,
  search: Search,
  order: readonly RecordSortKey[],
  node: Cypher,
): Cypher | undefined {
  const [first, ...rest] = order;
  if (first?.subject.kind !== 'property' || search.limit === undefined) return undefined;
  if (!isIndexed(project, search, first.subject.name) || matchNarrowly(project, search, node))
    return undefined;
  const value = subjectValue(node, first.subject);
  let start = cypher`${value} IS NOT NULL`;
  if (search.after) {
    const [last] = search.after;
    if (!last || last.value === null || isList(last.value)) return undefined;
    const from = first.descending ? cypher`<=` : cypher`>=`;
    start = cypher`${value} ${from} ${nativeValue(last.value, last.type)} AND ${sortsAfter(node, order, search.after)}`;
  }
  const terms = [neverNullTerm(value, first.descending), ...recordSortTerms(node, rest)];
  return cypher`${matchIndexed(project, search, first.subject.name, node)} WHERE ${start}${andFilter(node, search.filter)}
WITH ${node}${orderAndCut(terms, search.skip, search.limit)}`;
}

/** Walks an index in id order and stops at the page's end. Neo4j does so only if sorted by all its keys. */
function matchInIdOrder(
  project: Project,
  search: Search,
  descending: boolean,
  node: Cypher,
  limit: number,
): Cypher {
  const { labels, skip } = search;
  const last = search.after?.[0]?.value;
  const start = last === undefined ? cypher`IS NOT NULL` : descending ? cypher`< ${last}` : cypher`> ${last}`;
  const term = (key: Cypher): Cypher => neverNullTerm(cypher`${node}.${key}`, descending);
  const rest = cypher`${node}.__id ${start}${andFilter(node, search.filter)}`;

  if (labels.length === 0) {
    return cypher`MATCH (${node}:${RECORD}) USING INDEX ${node}:${RECORD}(__project, __id)
WHERE ${node}.__project = ${project.name} AND ${rest}
WITH ${node}${orderAndCut([cypher`__project`, cypher`__id`].map(term), skip, limit)}`;
  }
  const ofLabel = (label: Cypher | string | undefined, skipped: number, taken: number): Cypher =>
    cypher`MATCH (${node}:${RECORD}) USING INDEX ${node}:${RECORD}(__project, __label, __id)
WHERE ${node}.__project = ${project.name} AND ${node}.__label = ${label} AND ${rest}
WITH ${node}${orderAndCut([cypher`__project`, cypher`__label`, cypher`__id`].map(term), skipped, taken)}`;

  if (labels.length === 1) return ofLabel(labels[0], skip, limit);
  return cypher`UNWIND ${labels} AS label
CALL (label) { ${ofLabel(cypher`label`, 0, skip + limit)} RETURN ${node} }
WITH ${node}${orderAndCut([term(cypher`__id`)], skip, limit)}`;
}
