import { badInput } from '../../../common/errors.js';
import type { Collect, Expression } from './expression.js';
import { allOf, besides, conjuncts, type Filter, type Words } from './filter.js';
import { MAX_UNITED, rootOrder, type Search, type Selection, type Source } from './search.js';

/** The text and vector indexes that a read may use. */
export interface SearchIndexes {
  hasTextIndex(label: string, property: string): boolean;
  /** Those of the property's vector index, if it has one. */
  dimensionsOf(label: string, property: string): number | undefined;
  /** True only outside any transaction. A vector index lacks a transaction's own writes. */
  readonly standsAlone?: boolean;
}

/** Starts from a text index, or from one for each side of an `$or`, where every match must have its words. */
export function fromWords({ labels, filter }: Selection, indexes: SearchIndexes): Source | undefined {
  const [label] = labels;
  if (label === undefined || labels.length > 1) return undefined;
  for (const part of conjuncts(filter)) {
    const property = indexedProperty(part, label, indexes);
    if (property !== undefined)
      return { kind: 'words', label, property, terms: (part as Words).terms, rest: besides(filter, [part]) };
    if (part.kind !== 'any' || part.filters.length > MAX_UNITED) continue;
    const parts = part.filters.map((one) => ({
      labels,
      filter: one,
      source: fromWords({ labels, filter: one }, indexes),
    }));
    if (parts.every(({ source }) => source)) return { kind: 'union', parts, rest: besides(filter, [part]) };
  }
  return undefined;
}

function indexedProperty(filter: Filter, label: string, indexes: SearchIndexes): string | undefined {
  if (filter.kind !== 'words' || filter.subject.kind !== 'property') return undefined;
  return indexes.hasTextIndex(label, filter.subject.name) ? filter.subject.name : undefined;
}

/**
 * Lets a search that starts from a text index count its score in the words that the index keeps.
 * Should that index be gone, and the words with it, the statement fails rather than miscounts.
 */
export function withStoredWords(search: Search, indexes: SearchIndexes): Search {
  const { labels, source, order, projection } = search;
  const isWords = (one: Source | undefined): boolean =>
    one?.kind === 'words' || (one?.kind === 'union' && one.parts.some((part) => isWords(part.source)));
  // Grouping matches expressions by their signatures, which marking only some of them would break.
  if (!isWords(source) || labels.length !== 1 || projection?.kind === 'groups') return search;

  const marked = <Value extends Expression | Collect>(value: Value): Value => {
    if (value.kind !== 'field' || value.subject.kind !== 'relevance') return value;
    const parts = value.subject.parts.map((part) => ({
      isStored: indexedProperty(part.words, labels[0] as string, indexes) !== undefined,
      ...part,
    }));
    return { ...value, subject: { ...value.subject, parts } };
  };
  return {
    ...search,
    order: order.map((key) => ({ ...key, by: marked(key.by) })),
    projection: projection && {
      ...projection,
      entries: projection.entries.map((entry) => ({ ...entry, value: marked(entry.value) })),
    },
  };
}

/**
 * With a vector index, every write has checked that the vector's items are in range. So a search can skip
 * that test, which is most of its work on each vector.
 */
export function withCheckedVectors<S extends Selection>(selection: S, indexes: SearchIndexes): S {
  const { labels, filter } = selection;
  const isChecked = (part: Filter): boolean =>
    part.kind === 'vector' &&
    labels.length > 0 &&
    labels.every((label) => indexes.dimensionsOf(label, part.name));
  if (!conjuncts(filter).some(isChecked)) return selection;
  const parts = conjuncts(filter).map((part) => (isChecked(part) ? { ...part, isInRange: true } : part));
  return { ...selection, filter: allOf(parts) };
}

/** The source with a vector index as its shortcut, if the search has `nearest` and one would help. */
export function withNearest(source: Source, search: Search, indexes: SearchIndexes): Source {
  const { labels, filter, order } = search;
  const score = rootOrder(order)?.[0]?.subject;
  const [label] = labels;
  if (score?.kind !== 'closeness' || label === undefined || labels.length > 1) return source;
  const { property, to } = score;
  const dimensions = indexes.dimensionsOf(label, property);
  if (dimensions === undefined) return source;
  if (dimensions !== to.length)
    throw badInput(
      'nearest.to',
      `has ${to.length} numbers, but the vectors of ${property} have ${dimensions}.`,
    );
  if (!indexes.standsAlone || source.kind === 'ids' || source.kind === 'descendants') return source;

  // The index holds only vectors that can be compared, so the filter need not test that.
  const rest = besides(
    filter,
    conjuncts(filter).filter(({ kind }) => kind === 'vector'),
  );
  return { ...source, nearest: { index: { label, property, kind: 'vector', dimensions }, to, rest } };
}
