import { setImmediate as letItLeave } from 'node:timers/promises';
import { distinct } from '../../common/collections.js';
import type { Change } from './change.js';

interface Sent {
  readonly answer: Promise<unknown>;
  /** The changes that the statement holds, or is a part of. */
  readonly run: readonly Change[];
}

/** Lets each statement of changes be encoded and sent while Neo4j is still writing the one before. */
export class Pipeline {
  #last: Sent | undefined;

  /** @param explain Gives the error to throw for a failure that one of these changes may have caused. */
  constructor(private readonly explain: (error: unknown, changes: readonly Change[]) => unknown) {}

  /** Takes a statement that has been sent, and waits for the one before it. */
  async add(sent: Sent): Promise<void> {
    sent.answer.catch(() => {});
    const before = this.#last;
    this.#last = sent;
    await (before ? this.#answered(before, sent) : letItLeave());
  }

  /** Waits for the last. */
  async drain(): Promise<void> {
    const last = this.#last;
    this.#last = undefined;
    if (last) await this.#answered(last, last);
  }

  /** A failure ends the transaction, so a statement can also fail for the fault of the next. */
  async #answered({ answer, run }: Sent, next: Sent): Promise<void> {
    await answer.catch((error: unknown) => {
      throw this.explain(error, distinct([run, next.run]).flat());
    });
  }
}
