import type { Term } from '../../../common/words.js';
import type { IndexTarget, PropertyIndex, ValueIndex } from '../../../store/property-indexes.js';
import {
  type Binding,
  type Entry,
  type Expression,
  type Paging,
  type Readable,
  ROOT,
  type SortKey,
} from './expression.js';
import {
  allOf,
  type Comparison,
  type Filter,
  hasId,
  hasLabel,
  labelsIn,
  type Operand,
  type Relation,
} from './filter.js';

/** Which root records match. */
export interface Selection {
  /** Empty means any. */
  readonly labels: readonly string[];
  readonly filter: Filter;
  /** Only the records that a relation leads to from this one, without itself. */
  readonly under?: { readonly id: string; readonly relation: Relation };
  /** The part of the filter that the caller's rules added. Usually few records pass it. */
  readonly granted?: Filter;
  /** Where the candidates come from. `chooseSources` fills it in; without one they are scanned. */
  readonly source?: Source;
}

export type Seekable = Extract<Comparison, { kind: 'in' | 'range' }> & { subject: { kind: 'property' } };

export interface Seek {
  readonly kind: 'seek';
  readonly index: ValueIndex;
  /** One equality, or the bounds of one range. */
  readonly tests: readonly [Seekable, ...Seekable[]];
  /** What a single value that passes them must still meet. */
  readonly rest: Filter;
  /** Once a transaction has changed an index, Neo4j fails on an open range of lists in it. */
  readonly canSeekLists: boolean;
}

/** The records that a text index finds. */
export interface WordsSource extends IndexTarget {
  readonly kind: 'words';
  readonly terms: readonly Term[];
  readonly rest: Filter;
}

/** The records that a vector index finds closest to a vector. */
export interface NearestSource {
  readonly index: PropertyIndex;
  readonly to: readonly number[];
  /** What they must still meet. */
  readonly rest: Filter;
}

/** Past this many alternatives, planning a source for each takes longer than a scan. */
export const MAX_UNITED = 8;

export type Source = (
  | { readonly kind: 'scan' | 'descendants' }
  | { readonly kind: 'ids'; readonly ids: readonly Operand[]; readonly rest: Filter }
  /** One step on from other records. */
  | { readonly kind: 'step'; readonly from: Selection; readonly relation: Relation; readonly rest: Filter }
  | { readonly kind: 'union'; readonly parts: readonly Selection[]; readonly rest: Filter }
  | Seek
  | WordsSource
) & {
  /** It is read in id order, and only as far as the page goes. */
  readonly walksIds?: boolean;
  /** It is sorted by the first key alone, and ties are broken only among the leaders. */
  readonly breaksTiesLast?: boolean;
  /** A quicker way to a page that is sorted by a property. It is usually right, and can tell when it is. */
  readonly shortcut?: ValueIndex;
  /** A quicker way to the page of `nearest`. It is approximate, and gives way if it cannot fill the page. */
  readonly nearest?: NearestSource;
};

export type Projection = { readonly entries: readonly Entry[] } & (
  | { readonly kind: 'groups'; readonly dimensions: readonly Expression[] }
  /** A row per root record and distinct record of each of `aliases`. */
  | { readonly kind: 'records'; readonly aliases: readonly Binding[] }
);

export interface Search extends Selection, Paging {
  readonly projection?: Projection;
}

export function byIds(ids: readonly string[]): Selection {
  return { labels: [], filter: hasId(ids) };
}

/** A selection as one filter, for a record that is already at hand. */
export function asFilter({ labels, filter }: Selection): Filter {
  return allOf([hasLabel(labels), filter]);
}

export interface RecordSortKey {
  readonly subject: Readable;
  readonly descending: boolean;
  readonly ignoresCase?: boolean;
}

/** The order in terms of the root's own values, if each row is one root and that is all it sorts by. */
export function recordOrder({
  projection,
  order,
}: Pick<Search, 'projection' | 'order'>): RecordSortKey[] | undefined {
  if (projection && (projection.kind === 'groups' || projection.aliases.length > 0)) return undefined;
  return rootOrder(order);
}

/** The keys up to the root's id, if they are all the root's own: those after it only sort one root's rows. */
export function rootOrder(order: readonly SortKey[]): RecordSortKey[] | undefined {
  const end =
    order.findIndex(({ by }) => by.kind === 'field' && by.of === ROOT && by.subject.kind === 'id') + 1;
  const keys = rootSortKeys(order.slice(0, end));
  return end > 0 && keys.length === end ? keys : undefined;
}

export function rootSortKeys(order: readonly SortKey[]): RecordSortKey[] {
  return order.flatMap(({ by, descending, ignoresCase }) =>
    by.kind === 'field' && by.of === ROOT ? [{ subject: by.subject, descending, ignoresCase }] : [],
  );
}

/** The labels that its records can have. Undefined means any. */
export function labelsOf({ labels, filter }: Selection): readonly string[] | undefined {
  return labels.length > 0 ? labels : labelsIn(filter);
}
