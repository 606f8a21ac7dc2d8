/** Counts the requests being answered. A request runs on even if its client has gone. */
export class RunningRequests {
  count: number = 0;
  readonly #waiting: (() => void)[] = [];

  enter(): void {
    this.count++;
  }

  leave(): void {
    if (--this.count > 0) return;
    while (this.#waiting.length > 0) this.#waiting.pop()?.();
  }

  async none(): Promise<void> {
    if (this.count > 0) await new Promise<void>((resolve) => this.#waiting.push(resolve));
  }
}
