import { Latch } from '../../common/latch.js';
import type { ChangePage } from './feed.js';
import { type Run, retryPause, type Subscription } from './subscription.js';

/**
 * Runs the operation for the page after this cursor or, without one, for the page that its own arguments
 * name. It does not throw.
 */
export type RunPage<Answer> = (after: string | undefined) => Promise<Run<Answer> & { page?: ChangePage }>;

/**
 * A subscription to the feed's pages. The log itself is the queue, so a slow reader loses nothing.
 * @param news Is set whenever the log may have grown.
 */
export function followFeed<Answer>(
  run: RunPage<Answer>,
  news: Latch,
  onClose: () => void,
): Subscription<Answer> {
  let last: ChangePage | undefined;
  let isOver = false;
  /** While the page is to be tried again: why, and how often that has happened in a row. */
  let setback: { outcome: 'unavailable' | 'busy'; repeats: number } | undefined;
  const closing = new Latch();
  return {
    async next() {
      while (!isOver) {
        // News shows that an outage is over, but not that the load is.
        if (setback)
          await (setback.outcome === 'busy' ? closing : news).wait(
            retryPause(setback.outcome, setback.repeats),
          );
        else if (last && !last.hasMore) await news.wait();
        if (isOver) break;
        const { answer, outcome, page } = await run(last?.cursor);
        if (isOver) break;
        if (outcome === 'unavailable' || outcome === 'busy') {
          setback = { outcome, repeats: setback?.outcome === outcome ? setback.repeats + 1 : 0 };
          if (outcome === 'busy') return answer;
          continue;
        }
        setback = undefined;
        // To go on past a page that was not delivered whole would lose entries.
        isOver = outcome !== 'answered';
        const hasMoved = page?.cursor !== last?.cursor;
        last = page;
        if (hasMoved || isOver) return answer;
      }
      return undefined;
    },
    close() {
      isOver = true;
      news.set();
      closing.set();
      onClose();
    },
  };
}
