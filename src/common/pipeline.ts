import { setImmediate as letItLeave } from 'node:timers/promises';

/** Lets each request be prepared and sent while the one before is still being answered. */
export class Pipeline {
  #last: Promise<unknown> | undefined;

  /** Takes a request that has begun, and waits for the one before it. */
  async add(request: Promise<unknown>): Promise<void> {
    request.catch(() => {});
    const before = this.#last;
    this.#last = request;
    await (before ?? letItLeave());
  }

  /** Waits for the last. */
  async drain(): Promise<void> {
    const last = this.#last;
    this.#last = undefined;
    await last;
  }
}
