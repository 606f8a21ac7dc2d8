import { RecordgateError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import type { Grant } from '../auth/grant.js';
import { tokenExpired } from '../auth/tokens.js';

/** Proxies drop a connection that is silent for a minute or so. */
export const HEARTBEAT_MS = 15_000;
const LONGEST_TIMER_MS = 2 ** 31 - 1;

export type End = (reason: RecordgateError) => void;

/** The connections that stay open. Each ends when the gateway stops, or when its token expires. */
export class Lifetimes {
  readonly #open = new Set<End>();
  #hasStopped = false;

  /** Registers a connection, and gives a function to call when it has ended by itself. */
  add(end: End, { expiresAt }: Pick<Grant, 'expiresAt'> = {}): () => void {
    if (this.#hasStopped) throw stopping();
    let timer: NodeJS.Timeout | undefined;
    const watch = (at: number): void => {
      const wait = Math.min(at - Date.now(), LONGEST_TIMER_MS);
      timer = setTimeout(() => (Date.now() >= at ? end(tokenExpired()) : watch(at)), wait).unref();
    };
    if (expiresAt !== undefined) watch(expiresAt);
    this.#open.add(end);
    return () => {
      clearTimeout(timer);
      this.#open.delete(end);
    };
  }

  stop(): void {
    this.#hasStopped = true;
    for (const end of this.#open) end(stopping());
  }
}

function stopping(): RecordgateError {
  return new RecordgateError('UNAVAILABLE', 'The gateway is stopping. Subscribe again.');
}

export function tooSlow(limits: Limits): RecordgateError {
  return limitExceeded(limits, 'slowClientMs', 'Read sooner.');
}
