import type { RecordgateError } from '../common/errors.js';
import { type Limits, timedOut } from '../common/limits.js';

/** How long a statement may take, and what the caller is told when it takes longer. */
export interface Deadline {
  readonly ms: number;
  readonly error: () => RecordgateError;
}

/** A deadline, and all else that can hold a statement back or end it early. */
export interface Bounds extends Deadline {
  /** Whose share of the connections it uses. */
  readonly project?: string;
  /** Fires when nobody wants the answer any more. */
  readonly signal?: AbortSignal;
  /** How much of its time it may spend waiting for locks. */
  readonly lockWaitMs?: number;
  /** Hears the size of each row as it arrives, and ends the statement by throwing. */
  readonly onFetch?: (characters: number) => void;
}

/** The bounds of a statement that may take as long as one of these limits says. */
export function boundsUnder(
  limits: Limits,
  limit: 'readMs' | 'writeMs',
  project?: string,
  onFetch?: Bounds['onFetch'],
): Bounds {
  return { ms: limits[limit], error: () => timedOut(limits, limit), project, onFetch };
}

/** Neo4j gets this long to end a statement at its own time-out before we stop waiting for it. */
export const SERVER_GRACE_MS = 3000;

/** What is left of a deadline that began at `start`. Never 0, which to Neo4j means no time-out. */
export function since<Kind extends Deadline>(start: number, deadline: Kind): Kind {
  return { ...deadline, ms: Math.max(1, Math.ceil(deadline.ms - (performance.now() - start))) };
}

/** Stops waiting at the deadline or signal. The caller must then close the session, which ends the statement. */
export async function within<T>(work: PromiseLike<T>, { ms, error, signal }: Bounds): Promise<T> {
  let timer: NodeJS.Timeout | undefined;
  let giveUp = (): void => {};
  try {
    return await new Promise((resolve, reject) => {
      work.then(resolve, reject);
      timer = setTimeout(() => reject(error()), ms);
      giveUp = () => reject(signal?.reason);
      if (signal?.aborted) giveUp();
      signal?.addEventListener('abort', giveUp);
    });
  } finally {
    clearTimeout(timer);
    signal?.removeEventListener('abort', giveUp);
  }
}
