import type { Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { Direction, Relationship } from '../../store/document.js';
import { type NeighbourInput, parseRelationshipPaging } from '../query/parse/branch.js';
import { DEFAULT_LIMIT } from '../query/parse/paging.js';
import { parseSelection, type SelectionInput } from '../query/parse/search.js';
import { parseDataWhere } from '../query/parse/where.js';
import { ALWAYS } from '../query/plan/filter.js';
import { type RelationshipSelection, UNPAGED } from '../query/plan/plan.js';
import { byIds } from '../query/plan/search.js';
import { checkLabel } from '../values/names.js';
import { type Lookahead, read } from './read.js';
import type { Reader } from './reader.js';

export interface RelationshipFilter {
  readonly types?: Maybe<readonly string[]>;
  readonly source?: Maybe<SelectionInput>;
  readonly target?: Maybe<SelectionInput>;
  readonly where?: unknown;
}

export interface RelationshipQuery
  extends RelationshipFilter,
    Pick<NeighbourInput, 'orderBy' | 'skip' | 'limit'> {}

export interface RelationshipResult {
  total(): Promise<number>;
  relationships(): Promise<Relationship[]>;
}

export function searchRelationships(
  reader: Reader,
  query: Maybe<RelationshipQuery>,
  { branches, keep }: Lookahead,
): RelationshipResult {
  const selection = parseRelationships(query ?? {}, reader.project.limits);
  const { order, skip, limit = DEFAULT_LIMIT } = parseRelationshipPaging(query ?? {}, reader.project.limits);
  return {
    total: () => read(reader, { kind: 'relationshipTotal', ...selection }),
    async relationships() {
      const { items, reached } = await read(reader, {
        kind: 'relationships',
        ...selection,
        order,
        skip,
        limit,
        branches,
      });
      keep(reached);
      return items;
    },
  };
}

export function parseRelationships(
  { types, source, target, where }: RelationshipFilter,
  limits: Limits,
): RelationshipSelection {
  return {
    types: types?.length ? types.map((type, i) => checkLabel(type, `types[${i}]`)) : undefined,
    from: parseSelection(source, 'source', limits),
    to: parseSelection(target, 'target', limits),
    direction: 'out',
    filter: parseDataWhere(where, 'where', limits),
  };
}

/** All the relationships that leave these records, or that reach them. */
export function relationshipsOf(ids: readonly string[], direction: Direction): RelationshipSelection {
  return { from: byIds(ids), to: { labels: [], filter: ALWAYS }, direction, filter: ALWAYS };
}

/** In no order, and with nothing nested. */
export async function readRelationships(
  reader: Reader,
  selection: RelationshipSelection,
  limit?: number,
): Promise<Relationship[]> {
  return (await read(reader, { kind: 'relationships', ...selection, ...UNPAGED, limit, branches: [] })).items;
}
