import { LRUCache } from 'lru-cache';
import { type Limits, limitExceeded } from '../../common/limits.js';

interface Bucket {
  tokens: number;
  filledAt: number;
}

/**
 * More callers than a gateway can serve in a second. A bucket that is dropped has thus been idle for a second
 * and is full, just as a new one would be.
 */
const MOST_BUCKETS = 50_000;

/** A token bucket for each caller, which holds one second's worth of requests. */
export class RateLimit {
  readonly #buckets = new LRUCache<object | string, Bucket>({
    maxSize: MOST_BUCKETS,
    sizeCalculation: () => 1,
  });

  constructor(
    private readonly limits: Limits,
    private readonly name: 'requestsPerSecond' | 'userRequestsPerSecond' = 'requestsPerSecond',
  ) {}

  /** @param caller Anything that stands for one key, user or address. */
  admit(caller: object | string, now: number): void {
    const rate = this.limits[this.name];
    if (rate === Number.POSITIVE_INFINITY) return;
    const bucket = this.#buckets.get(caller) ?? { tokens: rate, filledAt: now };
    this.#buckets.set(caller, bucket);
    bucket.tokens = Math.min(rate, bucket.tokens + ((now - bucket.filledAt) * rate) / 1000);
    bucket.filledAt = now;
    if (bucket.tokens < 1) throw limitExceeded(this.limits, this.name, 'Wait a second, and slow down.');
    bucket.tokens--;
  }
}
