import { getOrAdd } from '../common/collections.js';
import { RecordgateError } from '../common/errors.js';
import { type Bounds, since, within } from './deadline.js';
import { overloaded } from './failures.js';

/**
 * A project gets another slot only while it holds fewer than this many times the free ones. So by
 * itself it can take three quarters of them, and a second busy project three quarters of the rest.
 */
const SHARE = 3;
const MAX_WAITING = 10_000;

interface Line {
  held: number;
  /** In the order of arrival. */
  readonly waiting: Set<() => void>;
}

/** Connections that projects share. Each waits in a line of its own, and no longer than its deadline. */
export class Slots {
  #free: number;
  readonly #lines = new Map<string | undefined, Line>();

  constructor(slots: number) {
    this.#free = slots;
  }

  /** @param task Gets the bounds, less the time that it has waited. */
  async run<T>(bounds: Bounds, task: (left: Bounds) => Promise<T>): Promise<T> {
    const line = getOrAdd(this.#lines, bounds.project, () => ({ held: 0, waiting: new Set<() => void>() }));
    const start = performance.now();
    const mustWait = !this.#mayTake(line);
    if (mustWait) await this.#wait(line, bounds);
    else this.#take(line);
    try {
      return await task(mustWait ? since(start, bounds) : bounds);
    } finally {
      this.#release(line);
    }
  }

  async #wait(line: Line, bounds: Bounds): Promise<void> {
    if (line.waiting.size >= MAX_WAITING)
      throw overloaded(
        'waiting requests',
        `${MAX_WAITING} of this project's requests are waiting for the database. ${ADVICE}`,
      );
    let admit = (): void => {};
    const admitted = new Promise<void>((resolve) => {
      admit = resolve;
    });
    line.waiting.add(admit);
    await within(admitted, { ...bounds, error: () => waitedTooLong(bounds) }).catch((error: unknown) => {
      // Its turn may have come just as it gave up.
      if (!line.waiting.delete(admit)) this.#release(line);
      throw error;
    });
  }

  #mayTake({ held }: Line): boolean {
    return held < SHARE * this.#free;
  }

  #take(line: Line): void {
    line.held++;
    this.#free--;
  }

  /** The slot goes to the waiting project that holds the fewest. */
  #release(line: Line): void {
    line.held--;
    this.#free++;
    let next: Line | undefined;
    for (const other of this.#lines.values())
      if (other.waiting.size > 0 && (!next || other.held < next.held)) next = other;
    const [admit] = next?.waiting ?? [];
    if (!next || !admit || !this.#mayTake(next)) return;
    next.waiting.delete(admit);
    this.#take(next);
    admit();
  }
}

const ADVICE = 'Send fewer requests at a time.';

function waitedTooLong(bounds: Bounds): RecordgateError {
  const { code, details } = bounds.error();
  return new RecordgateError(
    code,
    `The time ran out while waiting for a connection to the database. ${ADVICE}`,
    details,
  );
}
