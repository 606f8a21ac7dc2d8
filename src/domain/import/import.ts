import { isPresent } from '../../common/collections.js';
import type { Maybe } from '../../common/json.js';
import type { Session, Work } from '../project/session.js';
import type { Writer } from '../project/writer.js';
import { parseMerge } from '../upsert/options.js';
import { checkRelationshipType } from '../values/names.js';
import { insertDrafts } from './insert.js';
import { mergeDrafts } from './merge/merge.js';
import type { ImportOptions } from './options.js';
import type { ImportResult } from './result.js';
import { type Source, walk } from './walk.js';

export interface Incoming {
  readonly roots: readonly Source[];
  readonly allowsNesting: boolean;
  readonly warnings: readonly string[];
}

/** What every import does once its input is objects. */
export async function importObjects(
  writer: Writer,
  incoming: Incoming,
  given: Maybe<ImportOptions>,
): Promise<ImportResult> {
  const options = given ?? {};
  const type = checkRelationshipType(options.relationshipType, 'options.relationshipType');
  const drafts = walk(writer, incoming.roots, options, incoming.allowsNesting);
  const isUpsert = isPresent(options.mergeBy) || isPresent(options.mergeStrategy);
  const stored = isUpsert
    ? await mergeDrafts(writer, drafts, parseMerge(options), type)
    : insertDrafts(writer, drafts, type);
  // Still before the commit: a result that cannot be returned must not be written.
  if (options.returnResult) writer.budget.ensureRoom(stored.records.length);
  return {
    ...stored,
    records: options.returnResult ? stored.records : [],
    warnings: incoming.warnings,
    isDryRun: options.dryRun === true,
  };
}

/** Runs an import as a mutation of its own, which is the only place for `dryRun`. */
export function runImport(
  session: Session,
  options: Maybe<ImportOptions>,
  work: Work<ImportResult>,
): Promise<ImportResult> {
  return options?.dryRun ? session.rehearse(work) : session.write(work);
}
