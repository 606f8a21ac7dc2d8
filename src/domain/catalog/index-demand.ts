import { LRUCache } from 'lru-cache';
import type { IndexTarget } from '../../store/property-indexes.js';

/** An index that a gateway made by itself. */
export interface AutomaticIndex extends IndexTarget {
  /** `unfit`: a value was too long for it, so it is gone and is not made again for a while. */
  readonly state: 'wanted' | 'filling' | 'online' | 'unfit';
  /** When it was last known to be used, or was found unfit, in ms since 1970. */
  readonly at: number;
}

const SCANS_WORTH_AN_INDEX = 5;
/**
 * Scans are counted for this long. An index is wished for at most once in that time, so Neo4j is seldom
 * asked about a label that is too small for one.
 */
const WINDOW_MS = 30_000;

export function sameTarget(a: IndexTarget, b: IndexTarget): boolean {
  return a.label === b.label && a.property === b.property;
}

/** What one gateway's reads of a project have asked of automatic indexes. */
export class IndexDemand {
  /** Those that reads keep scanning for. */
  readonly wishes: IndexTarget[] = [];
  /** Those that have served a read since this was last emptied. */
  readonly used: IndexTarget[] = [];
  readonly #scans = new LRUCache<string, { count: number; since: number }>({
    maxSize: 1000,
    sizeCalculation: () => 1,
  });

  constructor(
    readonly isOn: boolean,
    private readonly onWish: () => void,
  ) {}

  noteUse(index: IndexTarget): void {
    if (!this.used.some((one) => sameTarget(one, index))) this.used.push(index);
  }

  /** A read has scanned for want of this index. */
  noteScan({ label, property }: IndexTarget): void {
    const key = `${label}\0${property}`;
    const now = performance.now();
    const known = this.#scans.get(key);
    const scans = known && now - known.since < WINDOW_MS ? known : { count: 0, since: now };
    this.#scans.set(key, scans);
    if (++scans.count !== SCANS_WORTH_AN_INDEX) return;
    this.wishes.push({ label, property });
    this.onWish();
  }
}
