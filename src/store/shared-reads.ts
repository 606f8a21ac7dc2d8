import { getOrAdd } from '../common/collections.js';
import { Sharing } from '../common/sharing.js';
import type { Cypher, Statement } from './cypher.js';
import { type Bounds, since, within } from './deadline.js';
import type { Result } from './results.js';
import { charactersIn } from './send.js';

export interface Read {
  readonly cypher: Cypher;
  /** The same, printed. */
  readonly statement: Statement;
  readonly bounds: Bounds;
}

export type RunRead = (read: Read) => Promise<Result>;

/** A way in which one statement can answer several reads. */
export interface Likeness {
  readonly mostReads: number;
  /** Equal for reads that can share. Undefined sends a read by itself. */
  keyOf(read: Read): string | undefined;
  /** Gives a result for each read, from one `run` within these bounds. */
  answer(reads: readonly Read[], bounds: Bounds, run: RunRead): Promise<Result[]>;
}

/** The same statement with the same values. A user's rules and claims are part of those. */
export const SAME_READS: Likeness = {
  mostReads: 256,
  keyOf: ({ statement }) => JSON.stringify(statement.parameters, keepingInfinity) + statement.text,
  async answer(reads, bounds, run) {
    const result = await run({ ...(reads[0] as Read), bounds });
    return reads.map(() => result);
  },
};

/** A larger answer is not shared, so that each reader's own limit can end its fetch early. */
const MOST_CHARACTERS = 8 * 2 ** 20;

/** Lets like reads that arrive together share one run. Nothing is kept, so no answer is older than its request. */
export function sharingReads(likeness: Likeness, run: RunRead): RunRead {
  const underWay = new Map<string, { readers: number; sharing: Sharing<Read, Result> }>();
  const sharers = {
    most: likeness.mostReads,
    together: (all: readonly Read[]) => runAll(all, likeness, run),
  };
  let running = 0;

  const share = async (read: Read, key: string): Promise<Result> => {
    const { bounds } = read;
    const alike = getOrAdd(underWay, key, () => ({
      readers: 0,
      sharing: new Sharing<Read, Result>(sharers),
    }));
    const start = performance.now();
    const mayWait = alike.readers++ > 0;
    const answer = alike.sharing.run(read, async () => {
      bounds.signal?.throwIfAborted();
      return run({ ...read, bounds: since(start, bounds) });
    });
    try {
      return await (mayWait ? within(answer, bounds) : answer);
    } finally {
      if (--alike.readers === 0) underWay.delete(key);
    }
  };

  return async (read) => {
    // A lone read has nothing to share with, so it is spared the making of a key.
    const key = running++ === 0 ? undefined : likeness.keyOf(read);
    try {
      return await (key === undefined ? run(read) : share(read, key));
    } finally {
      running--;
    }
  };
}

/** Runs under the first reader's bounds. If anything ends it, each reader runs alone and meets just its own. */
async function runAll(
  reads: readonly Read[],
  likeness: Likeness,
  run: RunRead,
): Promise<Promise<Result>[] | undefined> {
  let fetched = 0;
  const onFetch = (characters: number): void => {
    fetched += characters;
    if (fetched > MOST_CHARACTERS) throw new RangeError('The answer is too large to share.');
  };
  const bounds = { ...(reads[0] as Read).bounds, onFetch };
  const results = await likeness.answer(reads, bounds, run).catch(() => undefined);
  const sizes = new Map<Result, number>();
  return results?.map(async (result, i) => {
    const size = getOrAdd(sizes, result, () =>
      result.records.reduce((sum, row) => sum + charactersIn(row), 0),
    );
    reads[i]?.bounds.onFetch?.(size);
    return result;
  });
}

/** JSON would write it as null. */
function keepingInfinity(_key: string, value: unknown): unknown {
  return typeof value === 'number' && !Number.isFinite(value) ? { infinite: String(value) } : value;
}
