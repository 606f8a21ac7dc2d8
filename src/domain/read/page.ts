import { isPresent } from '../../common/collections.js';
import { RecordgateError } from '../../common/errors.js';
import type { JsonObject } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import type { Sorted } from '../query/compile/branches.js';
import { type FoundRow, sortValues } from '../query/compile/search.js';
import { keysetCursor, offsetCursor } from '../query/parse/cursor.js';
import { MAX_LIMIT } from '../query/parse/paging.js';
import { recordOrder, type Search } from '../query/plan/search.js';
import { flatRecord } from '../values/properties.js';
import { type Lookahead, NO_LOOKAHEAD, read } from './read.js';
import type { Reader } from './reader.js';

export interface PageInfo {
  readonly hasNextPage: boolean;
  readonly hasPreviousPage: boolean;
  readonly startCursor: string | null;
  readonly endCursor: string | null;
}

/** One page of a search's answer. */
export class Page implements PageInfo {
  constructor(
    private readonly search: Search,
    private readonly found: readonly FoundRow[],
    readonly hasNextPage: boolean,
  ) {}

  /** Each row's root record. Groups have none. */
  get records(): StoredRecord[] {
    return this.found.map(({ record }) => record).filter(isPresent);
  }

  get rows(): JsonObject[] {
    return this.found.map(({ record, selected }) => selected ?? flatRecord(record as StoredRecord));
  }

  /** How many records `rows` holds, with those collected inside them. */
  get weight(): number {
    return this.found.reduce((total, { weight }) => total + weight, 0);
  }

  get hasPreviousPage(): boolean {
    return this.search.skip > 0 || this.search.after !== undefined;
  }

  get startCursor(): string | null {
    return this.#cursorAt(0);
  }

  get endCursor(): string | null {
    return this.#cursorAt(this.found.length - 1);
  }

  /** Each record with what it was sorted by, where every row is one record. */
  get sorted(): Sorted[] {
    const order = recordOrder(this.search) ?? [];
    return this.found.map((row) => ({
      record: row.record as StoredRecord,
      sortValues: sortValues(order, row),
    }));
  }

  #cursorAt(index: number): string | null {
    const row = this.found[index];
    if (!row) return null;
    const order = recordOrder(this.search);
    return order && row.record
      ? keysetCursor(order, sortValues(order, row))
      : offsetCursor(this.search.skip + index + 1);
  }
}

/**
 * The search with room for one row more than it may give, which tells whether more follow. Without a limit
 * of its own, that row is an error.
 */
export function withOneMore({ budget }: Reader, search: Search): Search & { limit: number } {
  const wanted = search.limit ?? (search.projection?.kind === 'groups' ? MAX_LIMIT : budget.room);
  return { ...search, limit: Math.min(wanted, budget.room) + 1 };
}

export async function fetchPage(
  reader: Reader,
  search: Search,
  { branches, keep }: Lookahead = NO_LOOKAHEAD,
): Promise<Page> {
  const from = withOneMore(reader, search);
  const { items: found, reached } = await read(reader, { kind: 'page', from, branches });
  keep(reached);

  const cap = from.limit - 1;
  const hasMore = found.length > cap;
  if (hasMore && cap !== search.limit) {
    if (search.limit !== undefined || cap < MAX_LIMIT || search.projection?.kind !== 'groups')
      throw reader.budget.exceeded();
    const message = `The query has more than ${MAX_LIMIT} groups. Narrow it, or page through it with limit.`;
    throw new RecordgateError('LIMIT_EXCEEDED', message, { limit: 'grouped rows' });
  }
  return new Page(search, hasMore ? found.slice(0, cap) : found, hasMore);
}
