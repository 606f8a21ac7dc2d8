/** A transaction's two clocks: its idle time, which stands still while it is in use, and its lifetime. */
export class Expiry {
  #users = 0;
  #idleUntil = 0;
  #timer: NodeJS.Timeout | undefined;
  #isStopped = false;

  constructor(
    private readonly idleMs: number,
    private readonly endOfLife: number,
    private readonly expire: () => void,
  ) {
    this.#restart();
  }

  /** When it expires unless it is used again. */
  get at(): Date {
    const idleUntil = this.#users > 0 ? Date.now() + this.idleMs : this.#idleUntil;
    return new Date(Math.min(idleUntil, this.endOfLife));
  }

  beginUse(): void {
    this.#users++;
    this.#restart();
  }

  endUse(): void {
    this.#users--;
    this.#restart();
  }

  stop(): void {
    this.#isStopped = true;
    clearTimeout(this.#timer);
  }

  #restart(): void {
    if (this.#isStopped) return;
    const now = Date.now();
    this.#idleUntil = now + this.idleMs;
    const due = this.#users > 0 ? this.endOfLife : Math.min(this.#idleUntil, this.endOfLife);
    clearTimeout(this.#timer);
    this.#timer = setTimeout(this.expire, Math.max(0, due - now)).unref();
  }
}
