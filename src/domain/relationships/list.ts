import type { Maybe } from '../../common/json.js';
import { type Cypher, cypher, NOTHING } from '../../store/cypher.js';
import { decodeLink, type Link, type LinkRow } from '../../store/document.js';
import { linkRow } from '../../store/layout.js';
import { listOf, onlyValue, returnList } from '../../store/results.js';
import type { Project } from '../project/project.js';
import type { Reader } from '../project/reader.js';
import { andFilter, compileFilter } from '../search/compile/filter.js';
import { orderAndCut } from '../search/compile/order.js';
import { matchNarrowly, matchSelection, withLabels } from '../search/compile/source.js';
import { DEFAULT_LIMIT, parseLimit, parseSkip } from '../search/parse/paging.js';
import { parseSelection, type SelectionInput } from '../search/parse/search.js';
import { parseDataWhere } from '../search/parse/where.js';
import { checkLabel } from '../values/names.js';

export interface LinkFilter {
  readonly types?: Maybe<readonly string[]>;
  readonly source?: Maybe<SelectionInput>;
  readonly target?: Maybe<SelectionInput>;
  readonly where?: unknown;
}

export interface RelationshipQuery extends LinkFilter {
  readonly skip?: Maybe<number>;
  readonly limit?: Maybe<number>;
}

export interface RelationshipResult {
  total(): Promise<number>;
  links(): Promise<Link[]>;
}

export const LINK_ORDER: readonly Cypher[] = [
  cypher`startNode(r).__id`,
  cypher`type(r)`,
  cypher`endNode(r).__id`,
];

export function searchRelationships(reader: Reader, query: Maybe<RelationshipQuery>): RelationshipResult {
  const match = matchLinks(reader.project, query ?? {});
  const page = orderAndCut(LINK_ORDER, parseSkip(query?.skip), parseLimit(query?.limit) ?? DEFAULT_LIMIT);
  return {
    total: async () => onlyValue<number>(await reader.read(cypher`${match}\nRETURN count(r)`)),
    links: async () => {
      const result = await reader.read(cypher`${match}\nWITH r${page} ${returnList(linkRow(cypher`r`))}`);
      return listOf<LinkRow>(result).map(decodeLink);
    },
  };
}

/** Clauses that bind `r` to each matching relationship once. */
export function matchLinks(project: Project, filter: LinkFilter): Cypher {
  const [a, b] = [cypher`a`, cypher`b`];
  const types = (filter.types ?? []).map((type, i) => checkLabel(type, `types[${i}]`));
  const source = parseSelection(filter.source, 'source', project.limits);
  const target = parseSelection(filter.target, 'target', project.limits);
  const data = parseDataWhere(filter.where, 'where', project.limits);

  const fromTarget = matchNarrowly(project, source, a) ? undefined : matchNarrowly(project, target, b);
  const otherEnd = fromTarget ? compileFilter(a, withLabels(source)) : compileFilter(b, withLabels(target));
  return cypher`${fromTarget ?? matchSelection(project, source, a)}
MATCH (a)-[r]->(b) WHERE ${otherEnd}${types.length === 0 ? NOTHING : cypher` AND type(r) IN ${types}`}${andFilter(cypher`r`, data)}`;
}
