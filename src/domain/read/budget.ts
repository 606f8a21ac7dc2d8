import type { RecordgateError } from '../../common/errors.js';
import { areForUsers, type LimitName, type Limits, limitExceeded } from '../../common/limits.js';

/**
 * How many more records one response may hold, and how much more may be fetched and written for it.
 * Reads fetch at most one record more than there is room for.
 */
export class ResponseBudget {
  #room: number;
  #statements = 0;
  #fetched = 0;
  #written = { record: 0, relationship: 0 };
  #error: RecordgateError | undefined;

  constructor(private readonly limits: Limits) {
    this.#room = limits.responseRecords;
  }

  get room(): number {
    return Math.max(0, this.#room);
  }

  /** Fails unless `count` more records would fit. After one failure, so does all further fetching. */
  ensureRoom(count: number): void {
    if (this.#error || count > this.#room) throw this.exceeded();
  }

  /** Counts records as they go into the response, where one record may stand many times. */
  spend(count: number): void {
    this.ensureRoom(count);
    this.#room -= count;
  }

  /** Counts a read as it joins the queue, so that too many are refused before the first have run. */
  countStatement(): void {
    if (++this.#statements <= this.limits.readStatements) return;
    const advice =
      'A search under each of many records takes its own statements. Use related, or one search.';
    throw this.#fail('readStatements', advice);
  }

  /** A key's request may write any amount, one write at a time. */
  countWritten(kind: 'record' | 'relationship'): void {
    if (++this.#written[kind] <= this.limits.userWrittenRecords || !areForUsers(this.limits)) return;
    throw limitExceeded(this.limits, 'userWrittenRecords', `Write fewer ${kind}s at a time.`);
  }

  /** Gives a way back to this point, for a write that is run again. */
  mark(): () => void {
    const [fetched, written] = [this.#fetched, { ...this.#written }];
    return () => {
      this.#fetched = fetched;
      this.#written = { ...written };
    };
  }

  readonly onFetch = (characters: number): void => {
    this.#fetched += characters;
    if (this.#fetched <= this.limits.fetchedCharacters) return;
    throw this.#fail('fetchedCharacters', 'Read or change fewer records at a time.');
  };

  exceeded(): RecordgateError {
    return this.#fail('responseRecords', 'Ask for fewer, with limit or depth.');
  }

  #fail(limit: LimitName, advice: string): RecordgateError {
    this.#error ??= limitExceeded(this.limits, limit, advice);
    return this.#error;
  }
}
