import { type Link, type LinkEnds, linkKey } from '../../store/document.js';

/**
 * A record that a writer created has no relationships but those the writer gave it. Knowing them
 * lets a batch attach its new records without asking Neo4j what is already there.
 */
export class WrittenLinks {
  readonly #newRecords = new Set<string>();
  readonly #byKey = new Map<string, Link>();
  /** Indexed only on demand: an import adds links by the hundred thousand and never looks one up. */
  #unindexed: Link[] = [];

  noteNewRecord(id: string): void {
    this.#newRecords.add(id);
  }

  note(link: Link): void {
    this.#unindexed.push(link);
  }

  /** Whether `find` is the whole truth about these ends. */
  knows({ source, target }: LinkEnds): boolean {
    return this.#newRecords.has(source) || this.#newRecords.has(target);
  }

  find(ends: LinkEnds): Link | undefined {
    for (const link of this.#unindexed) this.#byKey.set(linkKey(link), link);
    this.#unindexed = [];
    return this.#byKey.get(linkKey(ends));
  }

  forget(): void {
    this.#newRecords.clear();
    this.#byKey.clear();
    this.#unindexed = [];
  }
}
