import { isPresent } from '../../../common/collections.js';
import { badInput } from '../../../common/errors.js';
import { expectInteger } from '../../../common/expect.js';
import type { Maybe } from '../../../common/json.js';
import type { Limits } from '../../../common/limits.js';
import { stringifyLosslessJson } from '../../../common/lossless-json.js';
import type { Direction } from '../../../store/document.js';
import { checkJson } from '../../values/check-json.js';
import { checkLabel } from '../../values/names.js';
import { type Binding, type Paging, ROOT } from '../plan/expression.js';
import { ALWAYS } from '../plan/filter.js';
import { type Branch, neighbours, UNPAGED } from '../plan/plan.js';
import { rootSortKeys } from '../plan/search.js';
import { byId, parseLimit, parseOrder, parseSkip } from './paging.js';
import { parseWhere } from './where.js';

export interface NeighbourInput {
  readonly label?: Maybe<string>;
  readonly type?: Maybe<string>;
  readonly direction?: Maybe<Direction>;
  readonly where?: unknown;
  readonly orderBy?: unknown;
  readonly ignoreCase?: Maybe<boolean>;
  readonly skip?: Maybe<number>;
  readonly limit?: Maybe<number>;
}

/** A tree may go on below what one statement fetches. Each further level costs a little to plan. */
const TREE_LEVELS_PER_STATEMENT = 6;

const TO_CHILDREN = neighbours({ relation: { direction: 'out' }, filter: ALWAYS });

/** Unless sorted otherwise, records come as imported children by position, and then the rest oldest first. */
export function parseBranch(
  yields: 'records' | 'count' | 'relationships',
  input: NeighbourInput,
  limits: Limits,
): Branch {
  const { label, type, direction, where } = input;
  const of = neighbours({
    label: isPresent(label) ? checkLabel(label, 'label') : undefined,
    relation: {
      type: isPresent(type) ? checkLabel(type, 'type') : undefined,
      direction: direction ?? undefined,
    },
    filter: parseWhere(where, 'where', limits),
  });
  const paging =
    yields === 'relationships'
      ? parseRelationshipPaging(input, limits)
      : parseRecordPaging(input, of, limits);
  return { key: stringifyLosslessJson([yields, input]), yields, of, ...paging, branches: [] };
}

function parseRecordPaging(
  { orderBy, ignoreCase, skip, limit }: NeighbourInput,
  of: Binding,
  limits: Limits,
): Paging {
  const order = parseOrder(checkJson(orderBy ?? null, 'orderBy', limits), 'orderBy', {
    record: of,
    entries: [],
    limits,
    ignoresCase: ignoreCase === true,
  });
  const cut = { skip: parseSkip(skip), limit: parseLimit(limit) };
  if (order.length === 0 && cut.skip === 0 && cut.limit === undefined) return UNPAGED;
  return { order: [...order, { by: { kind: 'position', of }, descending: false }, byId(of, false)], ...cut };
}

/** A relationship's id, to sort by, is its source, type and target. */
export function parseRelationshipPaging(
  { orderBy, skip, limit }: Pick<NeighbourInput, 'orderBy' | 'skip' | 'limit'>,
  limits: Limits,
): Paging {
  // With no levels a dotted name is no path: a relationship has no children.
  const sortable = { record: ROOT, entries: [], limits: { ...limits, nesting: 0 } };
  const order = parseOrder(checkJson(orderBy ?? null, 'orderBy', limits), 'orderBy', sortable);
  if (rootSortKeys(order).some(({ subject }) => subject.kind === 'label'))
    throw badInput('orderBy.__label', 'a relationship has no label. Sort by its properties.');
  return { order: [...order, byId(ROOT, false)], skip: parseSkip(skip), limit: parseLimit(limit) };
}

export function parseDepth(depth: Maybe<number>): number {
  return isPresent(depth) ? expectInteger(depth, 'depth', 0) : Number.POSITIVE_INFINITY;
}

/** The first levels of a tree. */
export function treeBranches(levels: number): Branch[] {
  if (levels === 0) return [];
  const branches = treeBranches(Math.min(levels, TREE_LEVELS_PER_STATEMENT) - 1);
  return [{ key: 'children', yields: 'children', of: TO_CHILDREN, ...UNPAGED, branches }];
}

export function endBranch(end: 'source' | 'target'): Branch {
  return { key: end, yields: end, of: ROOT, ...UNPAGED, branches: [] };
}
