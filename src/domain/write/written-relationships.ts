import { type Relationship, type RelationshipEnds, relationshipKey } from '../../store/document.js';
import type { Change } from './change.js';

/** Past this many it starts afresh, which only means that Neo4j is asked. */
const MOST_RECORDS = 50_000;

/**
 * A record that a writer created has no relationships but those the writer gave it. Knowing them
 * lets a batch attach its new records without asking Neo4j what is already there.
 */
export class WrittenRelationships {
  readonly #newRecords = new Set<string>();
  readonly #byKey = new Map<string, Relationship>();
  /** Indexed only on demand: an import adds relationships by the hundred thousand and never looks one up. */
  #unindexed: Relationship[] = [];

  note({ kind, before, after }: Change): void {
    const isNewRecord = kind === 'record' && !before;
    if (!after || (isNewRecord && this.#newRecords.size >= MOST_RECORDS)) {
      this.#newRecords.clear();
      this.#byKey.clear();
      this.#unindexed = [];
    } else if (kind === 'relationship') this.#unindexed.push(after);
    else if (isNewRecord) this.#newRecords.add(after.id);
  }

  /** Whether `find` is the whole truth about these ends. */
  knows({ source, target }: RelationshipEnds): boolean {
    return this.#newRecords.has(source) || this.#newRecords.has(target);
  }

  find(ends: RelationshipEnds): Relationship | undefined {
    for (const relationship of this.#unindexed) this.#byKey.set(relationshipKey(relationship), relationship);
    this.#unindexed = [];
    return this.#byKey.get(relationshipKey(ends));
  }
}
