import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import { Semaphore } from '../common/semaphore.js';

/** Largest first. Each lets in enough to keep both this process and Neo4j busy. */
const LANES = [
  { fromBytes: 128 * 1024, atOnce: 3 },
  { fromBytes: 32 * 1024, atOnce: 6 },
] as const;
/** A request that takes longer, say because it waits for a lock, stops holding up the others. */
const LONGEST_TURN_MS = 1000;
const LONGEST_WAIT_MS = 5000;

/**
 * Large requests take turns. Parsed, a body takes ten times its size or more, and many at once would
 * only make each other slow: their garbage would live long enough to be costly to collect.
 */
export class LargeRequests {
  readonly #lanes = LANES.map(({ fromBytes, atOnce }) => ({ fromBytes, turns: new Semaphore(atOnce) }));

  /** Resolves when a body of this size may be parsed. Its turn lasts until it is answered. */
  admit(bytes: number, response: ServerResponse): Promise<void> | undefined {
    const lane = this.#lanes.find(({ fromBytes }) => bytes >= fromBytes);
    if (!lane) return undefined;
    return new Promise((begin) => {
      const impatience = setTimeout(begin, LONGEST_WAIT_MS);
      void lane.turns.run(async () => {
        clearTimeout(impatience);
        begin();
        if (response.closed) return;
        await once(response, 'close', { signal: AbortSignal.timeout(LONGEST_TURN_MS) }).catch(() => {});
      });
    });
  }
}
