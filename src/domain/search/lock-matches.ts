import { isPresent } from '../../common/collections.js';
import { limitExceeded } from '../../common/limits.js';
import { cypher, integer } from '../../store/cypher.js';
import type { StoredRecord } from '../../store/document.js';
import { TransientFailure } from '../../store/failures.js';
import { listOf, returnList } from '../../store/results.js';
import type { Writer } from '../project/writer.js';
import { matchAll } from './compile/search.js';
import { allOf, ID } from './filter.js';
import type { Search } from './query.js';

/** With a limit, a match lost to another writer is replaced by the next, this many times over. */
const MAX_ROUNDS = 50;

/** Locks a search's matches. A match can go stale while we wait, so the search runs again under the locks. */
export async function lockMatches(writer: Writer, search: Search): Promise<StoredRecord[]> {
  const isPaged = search.limit !== undefined || search.skip > 0;
  let ids = await matchingIds(writer, search);
  for (let round = 1; round <= (isPaged ? MAX_ROUNDS : 1) && ids.some((id) => !writer.held(id)); round++) {
    await writer.lock(ids);
    const filter = isPaged
      ? search.filter
      : allOf([{ kind: 'in', subject: ID, operands: ids }, search.filter]);
    ids = await matchingIds(writer, { ...search, filter });
  }
  if (isPaged && ids.some((id) => !writer.held(id))) {
    const advice = 'Other writes kept changing which records match. Nothing was written; try again.';
    throw new TransientFailure('TRANSACTION_CONFLICT', advice);
  }
  return (isPaged ? ids : ids.sort()).map((id) => writer.held(id)).filter(isPresent);
}

async function matchingIds(writer: Writer, search: Search): Promise<string[]> {
  const { project } = writer;
  const most = project.limits.importRecords;
  const ids = listOf<string>(
    await writer.read(
      cypher`${matchAll(project, search, cypher`n`)}\nWITH n LIMIT ${integer(most + 1)} ${returnList(cypher`n.__id`)}`,
    ),
  );
  if (ids.length > most)
    throw limitExceeded(project.limits, 'importRecords', 'Give the query a limit, and repeat it.');
  return ids;
}
