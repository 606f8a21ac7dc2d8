import { unavailable } from './failures.js';

const TICK_MS = 250;
/** A read that has waited this long makes us ask whether Neo4j is there at all. */
const TICKS_BEFORE_ASKING = 3;
const TICKS_FOR_AN_ANSWER = 14;

/**
 * Tells a slow read from a Neo4j that has gone silent without closing its connections, as after a
 * power cut. Time is counted in ticks, so a busy spell of our own is not held against Neo4j.
 */
export class Pulse {
  #asking: Promise<boolean> | undefined;

  /** @param ping Resolves once Neo4j has answered on another connection. */
  constructor(private readonly ping: () => Promise<unknown>) {}

  /** Settles as `work` does, unless Neo4j is found silent first. */
  watch<T>(work: PromiseLike<T>): Promise<T> {
    return new Promise((resolve, reject) => {
      const timer = setInterval(async () => {
        if (await this.#isAlive()) return;
        clearInterval(timer);
        reject(unavailable());
      }, TICKS_BEFORE_ASKING * TICK_MS).unref();
      work.then(
        (value) => {
          clearInterval(timer);
          resolve(value);
        },
        (error: unknown) => {
          clearInterval(timer);
          reject(error);
        },
      );
    });
  }

  #isAlive(): Promise<boolean> {
    let timer: NodeJS.Timeout;
    this.#asking ??= new Promise<boolean>((resolve) => {
      let ticks = 0;
      timer = setInterval(() => ++ticks === TICKS_FOR_AN_ANSWER && resolve(false), TICK_MS).unref();
      this.ping().then(
        () => resolve(true),
        () => resolve(false),
      );
    }).finally(() => {
      clearInterval(timer);
      this.#asking = undefined;
    });
    return this.#asking;
  }
}
