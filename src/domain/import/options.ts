import type { Maybe } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import type { MergeOptions } from '../upsert/options.js';
import type { WriteOptions } from '../values/infer.js';

export interface ImportOptions extends WriteOptions, MergeOptions {
  readonly capitalizeLabels?: Maybe<boolean>;
  readonly relationshipType?: Maybe<string>;
  readonly returnResult?: Maybe<boolean>;
  readonly dryRun?: Maybe<boolean>;
}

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
