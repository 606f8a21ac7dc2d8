import { createHash } from 'node:crypto';

/** Repeatable choices: each is drawn from a hash of the seed and a counter. */
export class Random {
  private draws = 0;

  constructor(private readonly seed: number | string) {}

  private fraction(): number {
    return (
      createHash('sha256')
        .update(`${this.seed}/${this.draws++}`)
        .digest()
        .readUInt32BE() /
      2 ** 32
    );
  }

  chance(probability: number): boolean {
    return this.fraction() < probability;
  }

  /** Both ends included. */
  int(min: number, max: number): number {
    return min + Math.floor(this.fraction() * (max - min + 1));
  }

  pick<T>(items: readonly T[]): T {
    if (items.length === 0) throw new Error('Nothing to pick from');
    return items[this.int(0, items.length - 1)] as T;
  }

  /** Up to `count` of the items, in random order. */
  sample<T>(items: readonly T[], count: number): T[] {
    const left = [...items];
    return items.slice(0, count).flatMap(() => left.splice(this.int(0, left.length - 1), 1));
  }

  list<T>(min: number, max: number, make: (index: number) => T): T[] {
    return Array.from({ length: this.int(min, max) }, (_, index) => make(index));
  }

  /** Runs one of the choices, in proportion to their whole-number weights. */
  oneOf<T>(...choices: [weight: number, make: () => T][]): T {
    return this.pick(choices.flatMap(([weight, make]) => Array<() => T>(weight).fill(make)))();
  }

  /** The object or `{}`, to spread into another. */
  maybe<T extends object>(probability: number, make: () => T): Partial<T> {
    return this.chance(probability) ? make() : {};
  }
}
