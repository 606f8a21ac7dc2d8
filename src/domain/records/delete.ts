import { distinct, isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import type { SearchInput } from '../query/parse/keys.js';
import type { Writer } from '../write/writer.js';
import { lockOrphans } from './cascade.js';
import { lockMatches, parseBulkQuery, withinMax } from './matches.js';

export interface DeleteInput {
  readonly ids?: Maybe<readonly string[]>;
  readonly query?: Maybe<SearchInput>;
  readonly all?: Maybe<boolean>;
  readonly max?: Maybe<number>;
  readonly cascade?: Maybe<boolean>;
}

/** Gives the records that it really deleted. */
export async function deleteRecords(writer: Writer, input: DeleteInput): Promise<StoredRecord[]> {
  const named = withinMax(await lockNamed(writer, input), input.max);
  const doomed = input.cascade ? [...named, ...(await lockOrphans(writer, named))] : named;
  return writer.delete(doomed);
}

async function lockNamed(writer: Writer, { ids, query, all }: DeleteInput): Promise<StoredRecord[]> {
  if (query && !ids) return lockMatches(writer, parseBulkQuery(query, all, writer.project.limits));
  if (!ids || query) throw badInput('ids', 'give either ids or query.');
  await writer.lock(ids);
  return distinct(ids)
    .map((id) => writer.held(id))
    .filter(isPresent);
}
