import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Latch } from '../../common/latch.js';
import type { Touch } from '../log/touch.js';
import { Footprint } from './footprint.js';
import { type Run, retryPause, type Subscription } from './subscription.js';

/** Runs the query as its caller would now, and tells the footprint what it reads. It does not throw. */
export type RunQuery<Answer> = (footprint: Footprint, signal: AbortSignal) => Promise<Run<Answer>>;

/** If more changes than this arrive during one run, they are not kept, and the query simply runs again. */
const MOST_MISSED = 1000;

interface Latest<Answer> extends Run<Answer> {
  readonly digest: string;
}

/** One query of one caller, kept current for any number of subscribers. */
export class LiveQuery<Answer> {
  readonly #subscribers = new Set<Latch>();
  readonly #stop = new AbortController();
  #latest: Latest<Answer> | undefined;
  /** The footprint of the latest answer. It is undefined while a run is under way or due. */
  #footprint: Footprint | undefined;
  /** The changes since the run began, which only its finished footprint can judge. */
  #missed: Touch[] | 'any' = [];
  /** How many runs in a row found the database too busy. */
  #busyRuns = 0;
  #retry: NodeJS.Timeout | undefined;

  constructor(
    private readonly run: RunQuery<Answer>,
    private readonly onUnused: () => void,
  ) {
    void this.#refresh();
  }

  subscribe(): Subscription<Answer> {
    const latch = new Latch();
    this.#subscribers.add(latch);
    // A new subscriber gets the latest answer at once, unless a run is under way, which it then waits for.
    if (this.#footprint) latch.set();
    let sent: Latest<Answer> | undefined;
    return {
      next: async () => {
        while (sent?.outcome !== 'refused' && this.#subscribers.has(latch)) {
          await latch.wait();
          if (!this.#subscribers.has(latch) || this.#latest?.digest === sent?.digest) continue;
          sent = this.#latest;
          return sent?.answer;
        }
        return undefined;
      },
      close: () => {
        if (!this.#subscribers.delete(latch)) return;
        latch.set();
        if (this.#subscribers.size > 0) return;
        this.#stop.abort();
        clearTimeout(this.#retry);
        this.onUnused();
      },
    };
  }

  /** @param touches Undefined if anything may have changed. */
  hear(touches: readonly Touch[] | undefined): void {
    const footprint = this.#footprint;
    if (footprint) {
      if (touches?.some((touch) => footprint.isMovedBy(touch)) ?? true) void this.#refresh();
    } else if (this.#missed === 'any' || !touches || this.#missed.length + touches.length > MOST_MISSED) {
      this.#missed = 'any';
    } else {
      this.#missed.push(...touches);
    }
  }

  async #refresh(): Promise<void> {
    const { signal } = this.#stop;
    this.#footprint = undefined;
    clearTimeout(this.#retry);
    for (let failures = 0; !signal.aborted; ) {
      const footprint = new Footprint();
      const began = performance.now();
      this.#missed = [];
      const run = await this.run(footprint, signal);
      if (run.outcome === 'unavailable') {
        await sleep(retryPause(run.outcome, failures++), undefined, { ref: false });
        continue;
      }
      if (run.outcome !== 'answered') footprint.noteEverything();
      this.#latest = { ...run, digest: hash('sha1', JSON.stringify(run.answer)) };
      for (const latch of this.#subscribers) latch.set();
      if (run.outcome !== 'busy') this.#busyRuns = 0;
      if (!this.#hasMissed(footprint)) {
        this.#footprint = footprint;
        if (run.outcome === 'busy')
          this.#retry = setTimeout(() => this.#refresh(), retryPause('busy', this.#busyRuns++)).unref();
        return;
      }
      // Under a stream of writes, a query rests for as long as it has run.
      await sleep(performance.now() - began, undefined, { ref: false });
    }
  }

  #hasMissed(footprint: Footprint): boolean {
    const missed = this.#missed;
    this.#missed = [];
    return missed === 'any' || missed.some((touch) => footprint.isMovedBy(touch));
  }
}
