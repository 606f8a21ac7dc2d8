import type { JsonObject } from '../../common/json.js';
import { isTooMuchToRead } from './batches.js';
import { jsonLines, print, type Write, withOutput } from './output.js';
import { type Advance, withProgress } from './terminal.js';

export interface Page {
  readonly items: readonly JsonObject[];
  readonly pageInfo: { readonly hasNextPage: boolean; readonly endCursor: string | null };
}

export type Pages = AsyncIterable<readonly JsonObject[]>;

export const PAGE_INFO = 'pageInfo { hasNextPage endCursor }';
const PAGE_SIZE = 5000;

/** Follows a cursor to its end, or for `most` items. Pages shrink until the gateway can give them. */
export async function* pagesOf(
  fetchPage: (limit: number, after: string | null) => Promise<Page>,
  most: number = Number.POSITIVE_INFINITY,
): Pages {
  let size = PAGE_SIZE;
  let after: string | null = null;
  for (let left = most; left > 0; ) {
    const limit = Math.min(size, left);
    let page: Page;
    try {
      page = await fetchPage(limit, after);
    } catch (error) {
      if (!isTooMuchToRead(error) || limit === 1) throw error;
      size = Math.floor(limit / 2);
      continue;
    }
    yield page.items;
    if (!page.pageInfo.hasNextPage) return;
    left -= page.items.length;
    after = page.pageInfo.endCursor;
  }
}

/** Has `format` write pages to a file or to standard output, and gives the number of their items. */
export function download(
  path: string | undefined,
  unit: string,
  total: number | undefined,
  pages: Pages,
  format: (pages: Pages, write: Write) => Promise<void>,
): Promise<number> {
  let done = 0;
  async function* counting(advance: Advance): Pages {
    for await (const items of pages) {
      yield items;
      done += items.length;
      advance(done);
    }
  }
  return withOutput(path, async (write) => {
    // Data on the terminal shows its own progress, and a bar would be drawn over it.
    const showsItself = write === print && process.stdout.isTTY;
    const run = (advance: Advance): Promise<void> => format(counting(advance), write);
    await (showsItself ? run(() => {}) : withProgress(unit, total, run));
    return done;
  });
}

export async function writeJsonLines(pages: Pages, write: Write): Promise<void> {
  for await (const items of pages) await write(jsonLines(items));
}
