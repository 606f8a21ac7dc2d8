import type { RecordgateError } from '../common/errors.js';

/** How long a statement may take, and what the caller is told when it takes longer. */
export interface Deadline {
  readonly ms: number;
  readonly error: () => RecordgateError;
}

/** Neo4j gets this long to end a statement at its own time-out before we stop waiting for it. */
export const SERVER_GRACE_MS = 3000;

/** Stops waiting at the deadline. The caller must then close the session, which ends the statement. */
export function within<T>(work: PromiseLike<T>, { ms, error }: Deadline): Promise<T> {
  return new Promise((resolve, reject) => {
    const timer = setTimeout(() => reject(error()), ms);
    work.then(
      (value) => {
        clearTimeout(timer);
        resolve(value);
      },
      (failure: unknown) => {
        clearTimeout(timer);
        reject(failure);
      },
    );
  });
}
