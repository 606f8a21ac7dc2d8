import { isPresent } from '../../common/collections.js';
import type { StoredRecord } from '../../store/document.js';
import type { Sorted } from '../query/compile/branches.js';
import { keysetCursor } from '../query/parse/cursor.js';
import type { SearchInput } from '../query/parse/keys.js';
import { parseSearch } from '../query/parse/search.js';
import { cursorKeys, parseWindow, type WindowInput } from '../query/parse/window.js';
import type { SortKey } from '../query/plan/expression.js';
import { type RecordSortKey, recordOrder } from '../query/plan/search.js';
import type { PageInfo } from './page.js';
import type { Lookahead } from './read.js';
import type { Reader } from './reader.js';
import { SearchResult } from './search.js';

export class Edge {
  constructor(
    private readonly sorted: Sorted,
    private readonly keys: readonly RecordSortKey[],
  ) {}

  get node(): StoredRecord {
    return this.sorted.record;
  }

  get cursor(): string {
    return keysetCursor(this.keys, this.sorted.sortValues);
  }
}

export interface ConnectionPage extends PageInfo {
  readonly edges: readonly Edge[];
}

/** A page as Relay describes it. Its parts are fetched once, and only if asked for. */
export interface Connection {
  page(): ConnectionPage | Promise<ConnectionPage>;
  total(): number | Promise<number>;
}

export function searchConnection(
  reader: Reader,
  query: SearchInput,
  window: WindowInput,
  lookahead: Lookahead,
): Connection {
  const search = parseSearch(query, reader.project.limits);
  // Keys after the id never decide anything, and cursors leave them out.
  const order = search.order.slice(0, recordOrder(search)?.length);
  const result = new SearchResult(reader, { ...search, ...parseWindow(window, order) }, lookahead);
  let page: Promise<ConnectionPage> | undefined;
  return {
    page: () =>
      (page ??= result
        .page()
        .then(({ sorted, hasNextPage }) => connectionPage(sorted, hasNextPage, order, window))),
    total: () => result.total(),
  };
}

/**
 * A cursor counts as a sign that there are records beyond it, which saves asking.
 * @param found As they were fetched: from the end, if the window has only `last`.
 */
export function connectionPage(
  found: readonly Sorted[],
  hasMore: boolean,
  order: readonly SortKey[],
  { first, after, last, before }: WindowInput,
): ConnectionPage {
  const fromEnd = !isPresent(first) && isPresent(last);
  const dropped = isPresent(last) ? Math.max(0, found.length - last) : 0;
  const keys = cursorKeys(order);
  const edges = (fromEnd ? found.toReversed() : found.slice(dropped)).map((sorted) => new Edge(sorted, keys));
  return {
    edges,
    hasNextPage: fromEnd ? isPresent(before) : hasMore,
    hasPreviousPage: fromEnd ? hasMore : isPresent(last) ? dropped > 0 : isPresent(after),
    startCursor: edges[0]?.cursor ?? null,
    endCursor: edges.at(-1)?.cursor ?? null,
  };
}
