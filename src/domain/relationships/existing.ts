import type { Maybe } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import {
  type Direction,
  type Relationship,
  type RelationshipEnds,
  relationshipKey,
} from '../../store/document.js';
import type { RelationshipSelection } from '../query/plan/plan.js';
import { read } from '../read/read.js';
import { readRelationships } from '../read/relationships.js';
import { mergeProperties } from '../values/properties.js';
import type { Writer } from '../write/writer.js';

/** Writes relationships between locked records. Where one exists already, their data and places are merged. */
export async function mergeRelationships(
  writer: Writer,
  relationships: readonly Relationship[],
): Promise<Relationship[]> {
  const { writtenRelationships } = writer;
  const unknown = relationships.filter((relationship) => !writtenRelationships.knows(relationship));
  const stored = byEnds(await relationshipsBetween(writer, unknown));

  return relationships.map((relationship) => {
    const existing = writtenRelationships.knows(relationship)
      ? writtenRelationships.find(relationship)
      : stored.get(relationshipKey(relationship));
    if (!existing) {
      writer.addRelationship(relationship);
      return relationship;
    }
    const { data, types } = mergeProperties(existing, relationship);
    const merged = {
      ...relationship,
      ...existing,
      data,
      types,
      places: [...existing.places, ...relationship.places],
    };
    writer.rewriteRelationship(existing, merged);
    return merged;
  });
}

export async function relationshipsToChange(
  writer: Writer,
  selection: RelationshipSelection,
): Promise<Relationship[]> {
  const { limits } = writer.project;
  const limit = limits.importRecords + 1;
  const items = await readRelationships(writer, selection, limit);
  if (items.length === limit)
    throw limitExceeded(limits, 'importRecords', 'Change fewer relationships at a time.');
  return items;
}

/** The relationships of any type from the source to the target of each of these pairs of locked records. */
export async function relationshipsBetween(
  writer: Writer,
  ends: readonly Pick<Relationship, 'source' | 'target'>[],
): Promise<Relationship[]> {
  const pairs = new Map(
    ends.map(({ source, target }) => [`${source}\0${target}`, [source, target] as const]),
  );
  return pairs.size === 0 ? [] : read(writer, { kind: 'between', pairs: [...pairs.values()] });
}

export function byEnds<T extends RelationshipEnds>(relationships: readonly T[]): Map<string, T> {
  return new Map(relationships.map((relationship) => [relationshipKey(relationship), relationship]));
}

/** The true ends of a relationship that was described from `source`'s side. */
export function oriented(
  source: string,
  target: string,
  direction: Maybe<Direction>,
): Pick<Relationship, 'source' | 'target'> {
  return direction === 'in' ? { source: target, target: source } : { source, target };
}
