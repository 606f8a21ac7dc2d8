import type { QueryResult } from 'neo4j-driver';
import { getOrAdd } from '../common/collections.js';
import { Sharing } from '../common/sharing.js';
import type { Statement } from './cypher.js';
import { type Bounds, since, within } from './deadline.js';

type Read = (statement: Statement, bounds: Bounds) => Promise<QueryResult>;

const MOST_READERS = 256;
/** A larger answer is not shared, so that each reader's own limit can end its fetch early. */
const MOST_CHARACTERS = 8 * 2 ** 20;

/**
 * Lets reads that arrive together share one run, if they are the same statement with the same values.
 * A user's rules and claims are part of those. Nothing is kept, so no answer is older than its request.
 */
export class SameReads {
  readonly #underWay = new Map<string, { readers: number; sharing: Sharing<Bounds, QueryResult> }>();
  #reads = 0;

  constructor(private readonly read: Read) {}

  async run(statement: Statement, bounds: Bounds): Promise<QueryResult> {
    // A lone read has nothing to share with, so it is spared the making of a key.
    const isLone = this.#reads++ === 0;
    try {
      return await (isLone ? this.read(statement, bounds) : this.#share(statement, bounds));
    } finally {
      this.#reads--;
    }
  }

  async #share(statement: Statement, bounds: Bounds): Promise<QueryResult> {
    const key = JSON.stringify(statement.parameters, keepingInfinity) + statement.text;
    const same = getOrAdd(this.#underWay, key, () => ({
      readers: 0,
      sharing: new Sharing<Bounds, QueryResult>({
        most: MOST_READERS,
        together: (all) => this.#readFor(all, statement),
      }),
    }));
    const start = performance.now();
    const mayWait = same.readers++ > 0;
    const answer = same.sharing.run(bounds, async () => {
      bounds.signal?.throwIfAborted();
      return this.read(statement, since(start, bounds));
    });
    try {
      return await (mayWait ? within(answer, bounds) : answer);
    } finally {
      if (--same.readers === 0) this.#underWay.delete(key);
    }
  }

  /** Runs under the first reader's bounds. If anything ends it, each reader runs alone and meets just its own. */
  async #readFor(all: readonly Bounds[], statement: Statement): Promise<Promise<QueryResult>[] | undefined> {
    let fetched = 0;
    const onFetch = (characters: number): void => {
      fetched += characters;
      if (fetched > MOST_CHARACTERS) throw new RangeError('The answer is too large to share.');
    };
    const result = await this.read(statement, { ...(all[0] as Bounds), onFetch }).catch(() => undefined);
    return (
      result &&
      all.map(async (bounds) => {
        bounds.onFetch?.(fetched);
        return result;
      })
    );
  }
}

/** JSON would write it as null. */
function keepingInfinity(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value) ? { infinite: String(value) } : value;
}
