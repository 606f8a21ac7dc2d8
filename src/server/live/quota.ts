import { type Limits, limitExceeded } from '../../common/limits.js';

/** Counts things that stay open, for the gateway and for each person. */
export class Quota {
  readonly #byPerson = new Map<string, number>();
  #count = 0;

  constructor(private readonly limits: Limits) {}

  get count(): number {
    return this.#count;
  }

  /** Takes one place, and gives a function that frees it. Calling that twice is harmless. */
  take(person: string | undefined): () => void {
    const own = person === undefined ? 0 : (this.#byPerson.get(person) ?? 0);
    if (own >= this.limits.userSubscriptions)
      throw limitExceeded(this.limits, 'userSubscriptions', 'Close one.');
    if (this.#count >= this.limits.subscriptions)
      throw limitExceeded(this.limits, 'subscriptions', 'Try later.');
    this.#add(person, 1);
    let isHeld = true;
    return () => {
      if (isHeld) this.#add(person, -1);
      isHeld = false;
    };
  }

  #add(person: string | undefined, step: number): void {
    this.#count += step;
    if (person === undefined) return;
    const own = (this.#byPerson.get(person) ?? 0) + step;
    if (own > 0) this.#byPerson.set(person, own);
    else this.#byPerson.delete(person);
  }
}
