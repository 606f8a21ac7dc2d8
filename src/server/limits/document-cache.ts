import type { DocumentNode } from 'graphql';

/** A parsed document takes up to 200 times the memory of its text, and its compiled form more. */
const TOTAL_CHARACTERS = 256 * 1024;
const LONGEST = TOTAL_CHARACTERS / 8;
/** What any entry costs beside its text, so that there are never more than 1,024. */
const OVERHEAD = 256;

interface Cache<T> {
  get(source: string): T | undefined;
  set(source: string, value: T): void;
}

/** Yoga's own cache counts entries, so it would hold a thousand documents of 32 MB each. */
export class DocumentCache implements Cache<DocumentNode> {
  /** Oldest first. One that was used since it was last looked at gets another turn. */
  readonly #entries = new Map<string, { document: DocumentNode; wasUsed: boolean }>();
  #characters = 0;

  get(source: string): DocumentNode | undefined {
    const entry = source.length <= LONGEST ? this.#entries.get(source) : undefined;
    if (entry) entry.wasUsed = true;
    return entry?.document;
  }

  set(source: string, document: DocumentNode): void {
    if (source.length > LONGEST || this.#entries.has(source)) return;
    this.#characters += source.length + OVERHEAD;
    for (const [oldest, entry] of this.#entries) {
      if (this.#characters <= TOTAL_CHARACTERS) break;
      this.#entries.delete(oldest);
      if (entry.wasUsed) this.#entries.set(oldest, { ...entry, wasUsed: false });
      else this.#characters -= oldest.length + OVERHEAD;
    }
    this.#entries.set(source, { document, wasUsed: false });
  }
}

/** For Yoga's `parserAndValidationCache`. Syntax errors hold their source too, and are not worth keeping. */
export function boundedCaches(): { documentCache: DocumentCache; errorCache: Cache<unknown> } {
  return { documentCache: new DocumentCache(), errorCache: { get: () => undefined, set: () => {} } };
}
