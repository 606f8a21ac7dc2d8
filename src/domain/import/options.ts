import { badInput, type RecordgateError } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import type { MergeOptions } from '../upsert/options.js';
import type { WriteOptions } from '../values/infer.js';

export interface ImportOptions extends WriteOptions, MergeOptions {
  readonly capitalizeLabels?: Maybe<boolean>;
  readonly relationshipType?: Maybe<string>;
  readonly returnResult?: Maybe<boolean>;
  readonly dryRun?: Maybe<boolean>;
}

export function dryRunRefused(): RecordgateError {
  return badInput(
    'options.dryRun',
    'is not possible inside a transaction or batch. Run the import by itself.',
  );
}
