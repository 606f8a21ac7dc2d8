import { afterEach, beforeEach, expect, test, vi } from 'vitest';
import { Latch } from '../../src/common/latch.js';
import { followFeed } from '../../src/domain/live/follow-feed.js';

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

/** Reads a feed whose runs end like this, the last again and again, while a write comes every 10 ms. */
async function runsWithin(ms: number, outcomes: readonly ('busy' | 'unavailable')[]) {
  const news = new Latch();
  let runs = 0;
  const run = async () => ({ answer: 'error', outcome: outcomes[runs++] ?? outcomes.at(-1) });
  const feed = followFeed(run, news, () => {});
  const reading = (async () => {
    while (await feed.next());
  })();
  setInterval(() => news.set(), 10);
  await vi.advanceTimersByTimeAsync(ms);
  feed.close();
  await reading;
  return runs;
}

test('a feed that meets load tries less and less often, however many writes come', async () => {
  expect(await runsWithin(60_000, ['busy'])).toBeOneOf([7, 8]);
});

test('a long outage does not lengthen its first pause for load', async () => {
  expect(await runsWithin(1000, [...Array(20).fill('unavailable'), 'busy'])).toBeGreaterThan(21);
});
