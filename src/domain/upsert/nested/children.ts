import { distinct, getOrAdd, groupBy } from '../../../common/collections.js';
import { jsonEqual } from '../../../common/json.js';
import {
  NO_PROPERTIES,
  type Place,
  placeRow,
  type Relationship,
  relationshipKey,
} from '../../../store/document.js';
import { relationshipsOf } from '../../read/relationships.js';
import type { ImportDraft } from '../../records/create.js';
import { byEnds, relationshipsToChange } from '../../relationships/existing.js';
import type { Writer } from '../../write/writer.js';
import type { MergeStrategy } from '../options.js';
import type { Target } from '../target.js';

export interface Placed extends Pick<Place, 'inList' | 'entry'> {
  readonly id: string;
  readonly type: string;
}

/** The record with this id, where the draft stands. */
export function placedAs(id: string, { type, place }: ImportDraft): Placed {
  return { id, type, inList: place?.inList === true, entry: place?.entry };
}

export interface RelationshipChanges {
  readonly added: Relationship[];
  readonly changed: [before: Relationship, after: Relationship][];
  readonly removed: Relationship[];
}

/** One record's imported children, while an upsert lays its own over them. */
export class Children {
  /** By key, in order. */
  readonly stored: ReadonlyMap<string, readonly Placed[]>;
  /** By key: the stored children, then those laid over them. They are ordered once, at the end. */
  readonly #layers = new Map<string, (readonly Placed[])[]>();
  #lastKeys: ReadonlySet<string> = new Set();

  /** @param relationships Those that hold a place, and any others of the type that the import writes. */
  constructor(
    private readonly parent: string,
    private readonly relationships: readonly Relationship[],
    private readonly strategy: MergeStrategy,
  ) {
    const placed = relationships.flatMap(({ target, type, places }) =>
      places.map((place) => ({ id: target, type, ...place })),
    );
    placed.sort((a, b) => a.position - b.position);
    this.stored = groupBy(placed, ({ key }) => key);
    for (const [key, children] of this.stored) this.#layers.set(key, [children]);
  }

  storedIds(key: string): string[] {
    return distinct((this.stored.get(key) ?? []).map(({ id }) => id));
  }

  lay(appearance: ReadonlyMap<string, readonly Placed[]>): void {
    for (const [key, children] of appearance) getOrAdd(this.#layers, key, () => []).push(children);
    this.#lastKeys = new Set(appearance.keys());
  }

  /** The keys under which the import last gave one object, and there will be several. */
  keysBecomingLists(): string[] {
    return [...this.#lastKeys].filter((key) => {
      const children = this.#final(key);
      return children.length > 1 && !children[0]?.inList;
    });
  }

  relationshipChanges(): RelationshipChanges {
    const existing = byEnds(this.relationships);
    const wanted = new Map<string, Relationship & { places: Place[] }>();
    let position = 0;
    for (const key of this.#layers.keys()) {
      for (const { id, type, inList, entry } of this.#final(key)) {
        const ends = { source: this.parent, type, target: id };
        const relationship = getOrAdd(wanted, relationshipKey(ends), () => ({
          ...NO_PROPERTIES,
          ...existing.get(relationshipKey(ends)),
          ...ends,
          places: [],
        }));
        relationship.places.push({ key, position: position++, inList, ...(entry && { entry }) });
      }
    }

    const changes: RelationshipChanges = { added: [], changed: [], removed: [] };
    for (const [key, relationship] of wanted) {
      const before = existing.get(key);
      // The import's order replaces one that a typed write gave.
      const ranks = relationship.ranks && { in: relationship.ranks.in };
      if (!before) changes.added.push(relationship);
      else if (before.ranks?.out) changes.changed.push([before, { ...relationship, ranks }]);
      else if (!jsonEqual(before.places.map(placeRow), relationship.places.map(placeRow)))
        changes.changed.push([before, relationship]);
    }
    for (const relationship of this.relationships.filter(
      (old) => old.places.length > 0 && !wanted.has(relationshipKey(old)),
    )) {
      // Under APPEND a relationship loses its places only to one of another type, and then stays without them.
      if (this.strategy === 'append') changes.changed.push([relationship, { ...relationship, places: [] }]);
      else changes.removed.push(relationship);
    }
    return changes;
  }

  #final(key: string): readonly Placed[] {
    const layers = this.#layers.get(key) ?? [];
    if (this.strategy === 'append') return newestFirst(layers, ({ id }) => id);
    return this.#lastKeys.has(key) ? (layers.at(-1) ?? []) : [];
  }
}

/** The newest layer's children, and after them those that only older layers have. */
export function newestFirst<T>(layers: readonly (readonly T[])[], identityOf: (child: T) => unknown): T[] {
  const laid = new Set<unknown>();
  return layers.toReversed().flatMap((layer) => {
    const fresh = layer.filter((child) => !laid.has(identityOf(child)));
    for (const child of fresh) laid.add(identityOf(child));
    return fresh;
  });
}

/**
 * The children of each of these parents, in one statement.
 * @param types The types of relationship that the import writes.
 */
export async function loadChildren(
  writer: Writer,
  parents: readonly Target[],
  types: readonly string[],
  strategy: MergeStrategy,
): Promise<Children[]> {
  const ids = parents.filter(({ stored }) => stored).map(({ id }) => id);
  const mayChange = { ...relationshipsOf(ids, 'out'), types, orImported: true };
  const relationships = ids.length === 0 ? [] : await relationshipsToChange(writer, mayChange);
  const byParent = groupBy(relationships, ({ source }) => source);
  return parents.map(({ id }) => new Children(id, byParent.get(id) ?? [], strategy));
}

export function changesOf(families: Iterable<Children>): RelationshipChanges {
  const changes = Array.from(families, (children) => children.relationshipChanges());
  return {
    added: changes.flatMap(({ added }) => added),
    changed: changes.flatMap(({ changed }) => changed),
    removed: changes.flatMap(({ removed }) => removed),
  };
}

export async function writeRelationships(
  writer: Writer,
  { added, changed, removed }: RelationshipChanges,
): Promise<void> {
  // Rules judge a relationship by both its ends.
  if (writer.permissions)
    await writer.lock([...changed.map(([before]) => before), ...removed].map(({ target }) => target));
  for (const relationship of added) writer.addRelationship(relationship);
  for (const [before, after] of changed) writer.rewriteRelationship(before, after);
  writer.removeRelationships(removed);
}
