/** One run of a subscription's operation. */
export interface Run<Answer> {
  readonly answer: Answer;
  /**
   * When a run that was not answered may fare better. `unavailable`: soon, so nobody is told. `busy`: when
   * there is less load. `failed`: after a change. `refused`: never.
   */
  readonly outcome: 'answered' | 'unavailable' | 'busy' | 'failed' | 'refused';
}

/** Answers that are made or kept only as the subscriber asks for them, so a slow one has no queue. */
export interface Subscription<Answer> {
  /** Undefined once it has ended. One call at a time. */
  next(): Promise<Answer | undefined>;
  close(): void;
}

/** A query that is too heavy makes the database look busy every time, so its runs must become rare. */
const RETRY_MS = { unavailable: { first: 100, most: 2000 }, busy: { first: 500, most: 300_000 } };

/** How many ms to wait before trying again. It is random, so that the subscriptions do not all return at once. */
export function retryPause(outcome: keyof typeof RETRY_MS, failures: number): number {
  const { first, most } = RETRY_MS[outcome];
  return Math.min(first * 2 ** failures, most) * (0.5 + Math.random());
}
