import { chunks, getOrAdd } from '../../common/collections.js';
import type { Direction, Relationship } from '../../store/document.js';
import type { ModelRelation } from '../catalog/catalog.js';
import { ALWAYS } from '../query/plan/filter.js';
import type { Reader } from './reader.js';
import { readRelationships, relationshipsOf } from './relationships.js';

/** Ids go to Neo4j this many at a time. */
const IDS_PER_STATEMENT = 5000;

/** The relationships that make up a relation, each with the id at its far end, by the record's id. */
export async function readRelation(
  reader: Reader,
  ids: readonly string[],
  relation: ModelRelation,
): Promise<Map<string, Tie[]>> {
  const ties = new Map<string, Tie[]>();
  for (const direction of relation.direction ? [relation.direction] : (['out', 'in'] as const)) {
    for (const some of chunks(ids, IDS_PER_STATEMENT)) {
      const items = await readRelationships(reader, {
        ...relationshipsOf(some, direction),
        to: { labels: [relation.label], filter: ALWAYS },
        types: relation.type === undefined ? undefined : [relation.type],
      });
      for (const relationship of items) {
        const { source, target } = relationship;
        const [near, far] = direction === 'out' ? [source, target] : [target, source];
        // Either way round, a relationship from a record to itself is the same one.
        if (relation.direction || direction === 'out' || near !== far)
          getOrAdd(ties, near, () => []).push({ relationship, far, direction });
      }
    }
  }
  return ties;
}

export interface Tie {
  readonly relationship: Relationship;
  readonly far: string;
  /** Seen from the record at hand. */
  readonly direction: Direction;
}

/** Those of these records that have more than one related record. */
export async function withSeveral(
  reader: Reader,
  ids: readonly string[],
  relation: ModelRelation,
): Promise<string[]> {
  const ties = await readRelation(reader, ids, relation);
  return ids.filter((id) => ties.get(id)?.some(({ far }, _, [first]) => far !== first?.far));
}
