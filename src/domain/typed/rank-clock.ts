import { getOrAdd } from '../../common/collections.js';

/**
 * Hands out ranks, which say where a record stands in a list. They follow the time of day, so a record
 * can join the end of a list without the list being read.
 */
export class RankClock {
  #last = 0;

  next(): number {
    this.#last = Math.max(this.#last + 1, Date.now() * 1000);
    return this.#last;
  }

  /** Makes every later rank greater than a stored one, which a gateway with a fast clock may have given. */
  advanceTo(rank: number): void {
    this.#last = Math.max(this.#last, rank);
  }
}

const clocks = new Map<string, RankClock>();

/** Each project has its own, so that ranks from the future in one do not disturb the lists of another. */
export function rankClockOf(project: string): RankClock {
  return getOrAdd(clocks, project, () => new RankClock());
}
