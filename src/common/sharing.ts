/** Jobs that are small enough to share a statement. */
export interface Sharers<Job, Outcome> {
  /** Does them all at once, and gives their outcomes in order. Undefined sends each to do its own. */
  together(jobs: readonly Job[]): Promise<readonly (Outcome | Promise<Outcome>)[] | undefined>;
  /** A group starts as soon as its sizes add up to this. */
  readonly most: number;
  /** By default 1. */
  sizeOf?(job: Job): number;
}

interface Waiting<Job, Outcome> {
  readonly job: Job;
  readonly alone: () => Promise<Outcome>;
  readonly settle: (outcome: Outcome | Promise<Outcome>) => void;
}

/** A job that is held up, say by a lock, must not hold up the others. */
const LONGEST_WAIT_MS = 20;

/**
 * Lets the jobs that arrive while one is running go together in the next. One that arrives when
 * nothing runs waits for nothing, and none ever joins work that began before it came.
 */
export class Sharing<Job, Outcome> {
  #waiting: Waiting<Job, Outcome>[] = [];
  #waitingSize = 0;
  #running = 0;
  #overdue: NodeJS.Timeout | undefined;

  constructor(private readonly sharers: Sharers<Job, Outcome>) {}

  run(job: Job, alone: () => Promise<Outcome>): Promise<Outcome> {
    return new Promise((settle) => {
      this.#waiting.push({ job, alone, settle });
      this.#waitingSize += this.sharers.sizeOf?.(job) ?? 1;
      if (this.#running === 0 || this.#waitingSize >= this.sharers.most) void this.#start();
      else this.#overdue ??= setTimeout(() => void this.#start(), LONGEST_WAIT_MS);
    });
  }

  async #start(): Promise<void> {
    const group = this.#waiting;
    this.#waiting = [];
    this.#waitingSize = 0;
    clearTimeout(this.#overdue);
    this.#overdue = undefined;
    this.#running++;
    const shared = group.length > 1 ? this.sharers.together(group.map(({ job }) => job)) : undefined;
    const outcomes = group.map(({ alone, settle }, i) => {
      const outcome = shared
        ? shared.then((all) => (all ? (all[i] as Outcome | Promise<Outcome>) : alone()))
        : alone();
      settle(outcome);
      return outcome;
    });
    await Promise.allSettled(outcomes);
    this.#running--;
    if (this.#waiting.length > 0) void this.#start();
  }
}
