import type { StoredRecord } from '../../store/document.js';

/** What storing an import's drafts came to. */
export interface Stored {
  readonly roots: readonly StoredRecord[];
  /** Breadth-first, each once. */
  readonly records: readonly StoredRecord[];
  readonly created: readonly StoredRecord[];
  readonly updated: number;
  readonly relationships: number;
}

export interface ImportResult extends Stored {
  /** Empty without `returnResult`. */
  readonly records: readonly StoredRecord[];
  readonly warnings: readonly string[];
  readonly isDryRun: boolean;
}
