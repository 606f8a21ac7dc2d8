import { isPresent } from '../../common/collections.js';
import { badInput, errorAt, preview } from '../../common/errors.js';
import { expectInteger } from '../../common/expect.js';
import type { Maybe } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import type { StoredRecord } from '../../store/document.js';
import { TransientFailure } from '../../store/failures.js';
import type { SearchInput } from '../query/parse/keys.js';
import { alongPath } from '../query/parse/paths.js';
import { parseMatches } from '../query/parse/search.js';
import { ALWAYS, allOf, blocksIn, type Filter, hasId } from '../query/plan/filter.js';
import type { Search, Selection } from '../query/plan/search.js';
import { read } from '../read/read.js';
import type { Writer } from '../write/writer.js';

/** With a limit, a match lost to another writer is replaced by the next, this many times over. */
const MAX_ROUNDS = 50;

/** Locks a search's matches. A match can go stale while we wait, so the search runs again under the locks. */
export async function lockMatches(writer: Writer, search: Search): Promise<StoredRecord[]> {
  await refuseEmptyBlocks(writer, search);
  const isPaged = search.limit !== undefined || search.skip > 0;
  let ids = await matchingIds(writer, search);
  for (let round = 1; round <= (isPaged ? MAX_ROUNDS : 1) && ids.some((id) => !writer.held(id)); round++) {
    await writer.lock(ids);
    const filter = isPaged ? search.filter : allOf([hasId(ids), search.filter]);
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
  const ids = await read(writer, { kind: 'ids', from: search, most: most + 1 });
  if (ids.length > most)
    throw limitExceeded(project.limits, 'importRecords', 'Give the query a limit, and repeat it.');
  return ids;
}

/** The query of a bulk write. An undefined variable drops its key, so a `where` can empty by accident. */
export function parseBulkQuery(query: SearchInput, all: Maybe<boolean>, limits: Limits): Search {
  const search = parseMatches(query, limits);
  if (search.filter === ALWAYS && !all) {
    throw badInput(
      'where',
      'is absent or always true, so every record would be touched. If that is meant, pass all: true.',
    );
  }
  return search;
}

/**
 * `{sku: {$in: undefined}}` arrives as `{sku: {}}`, which asks for a related record labelled `sku`.
 * Under `$not` that is true of everything. So a write refuses it where only a property has that name.
 */
export async function refuseEmptyBlocks(writer: Writer, { labels, filter }: Selection): Promise<void> {
  const anyMatches = async (from: Selection): Promise<boolean> =>
    (await read(writer, { kind: 'ids', from, most: 1 })).length > 0;
  const isFilled = (name: string): Filter => ({ kind: 'exists', name, butNotEmpty: true });

  for (const { step, emptyAt } of blocksIn(filter)) {
    const name = step.label;
    if (name === undefined) continue;
    if (emptyAt === undefined) await refuseEmptyBlocks(writer, { labels: [name], filter: step.filter });
    else if (
      !(await anyMatches({ labels: [name], filter: ALWAYS })) &&
      (await anyMatches({ labels, filter: alongPath(name, isFilled, writer.project.limits.nesting) }))
    )
      throw badInput(
        emptyAt,
        `holds no condition, and ${preview(name)} is a property, not a label. Give it one, such as $in, or remove it.`,
      );
  }
}

/** Fails a bulk write that has more matches than its caller expects. */
export function withinMax<Match>(matches: Match[], max: Maybe<number>): Match[] {
  if (!isPresent(max) || matches.length <= expectInteger(max, 'max', 0)) return matches;
  throw errorAt(
    'ASSERTION_FAILED',
    'max',
    `expected at most ${max} matching records, but found ${matches.length}.`,
  );
}
