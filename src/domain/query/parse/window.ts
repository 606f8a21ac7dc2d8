import { isPresent } from '../../../common/collections.js';
import type { Maybe } from '../../../common/json.js';
import type { Limits } from '../../../common/limits.js';
import type { TypedValue } from '../../values/infer.js';
import type { Paging, SortKey } from '../plan/expression.js';
import type { Branch } from '../plan/plan.js';
import type { RecordSortKey } from '../plan/search.js';
import { type NeighbourInput, parseBranch } from './branch.js';
import { readKeysetCursor } from './cursor.js';
import { DEFAULT_LIMIT, parseLimit } from './paging.js';

/** Relay's arguments for a page of a connection. */
export interface WindowInput {
  readonly first?: Maybe<number>;
  readonly after?: Maybe<string>;
  readonly last?: Maybe<number>;
  readonly before?: Maybe<string>;
}

export type Window = Pick<Paging, 'after' | 'before' | 'fromEnd'> & { readonly limit: number };

export function parseWindow({ first, after, last, before }: WindowInput, order: readonly SortKey[]): Window {
  const [head, tail] = [parseLimit(first, 'first'), parseLimit(last, 'last')];
  const bound = (cursor: Maybe<string>, path: string): TypedValue[] | undefined =>
    isPresent(cursor) ? readKeysetCursor(cursor, cursorKeys(order), path) : undefined;
  return {
    after: bound(after, 'after'),
    before: bound(before, 'before'),
    fromEnd: head === undefined && tail !== undefined,
    limit: head ?? tail ?? DEFAULT_LIMIT,
  };
}

/** The sort keys as a cursor names them. A position is named with NUL, which no property's name can hold. */
export function cursorKeys(order: readonly SortKey[]): RecordSortKey[] {
  return order.map(({ by, descending, ignoresCase }) => ({
    subject: by.kind === 'field' ? by.subject : { kind: 'property', name: '\0position' },
    descending,
    ignoresCase,
  }));
}

/** One page of each record's neighbours, with one more than was asked for to tell whether more follow. */
export function parseEdges(input: NeighbourInput, window: WindowInput, limits: Limits): Branch {
  // With a limit, it gets its full order.
  const branch = parseBranch('records', { ...input, limit: 0 }, limits);
  const cut = parseWindow(window, branch.order);
  const { first, after, last, before } = window;
  return {
    ...branch,
    ...cut,
    limit: cut.limit + 1,
    yields: 'edges',
    key: JSON.stringify([branch.key, first, after, last, before]),
  };
}
