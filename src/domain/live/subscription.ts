/** One run of a subscription's operation. */
export interface Run<Answer> {
  readonly answer: Answer;
  /** `unavailable`: it is worth trying again soon. `refused`: no later run would fare better. */
  readonly outcome: 'answered' | 'failed' | 'unavailable' | 'refused';
}

/** Answers that are made or kept only as the subscriber asks for them, so a slow one has no queue. */
export interface Subscription<Answer> {
  /** Undefined once it has ended. One call at a time. */
  next(): Promise<Answer | undefined>;
  close(): void;
}

/**
 * How many ms to wait before trying again while Neo4j is away. It is random, so that the subscriptions do not
 * all return at once.
 */
export function retryPause(failures: number): number {
  return Math.min(100 * 2 ** failures, 2000) * (0.5 + Math.random());
}
