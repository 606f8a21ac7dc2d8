import { isList, type Json } from '../../../common/json.js';
import { Cypher, cypher, integer, join, NOTHING, variable } from '../../../store/cypher.js';
import { nativeValue } from '../../../store/projection.js';
import type { ValueIndex } from '../../../store/property-indexes.js';
import type { Relevance } from '../plan/expression.js';
import { ALWAYS } from '../plan/filter.js';
import {
  type NearestSource,
  type RecordSortKey,
  recordOrder,
  type Search,
  type Seek,
  type Selection,
  type WordsSource,
} from '../plan/search.js';
import { NODE } from './compiled.js';
import { andFilter } from './filter.js';
import {
  andBetween,
  leaveLists,
  neverNullTerm,
  orderAndCut,
  recordSortTerms,
  sortTerms,
  sortValuesOf,
} from './order.js';
import { matchContenders } from './ranked-words.js';
import { matchClosest } from './search-indexes.js';
import {
  indexedValue,
  matchByLabel,
  matchIndex,
  matchInProject,
  matchLists,
  matchSelection,
  matchSought,
  seeksOneValue,
  soughtValues,
  union,
} from './source.js';
import { compileField } from './value.js';

/** A page of records that is sorted by their own values. */
export interface RecordPage extends Omit<Search, 'order'> {
  readonly order: readonly RecordSortKey[];
}

type Limited = RecordPage & { readonly limit: number };

/** Clauses that bind `NODE` to the records of one page, in order. */
export function matchPage(project: string, page: RecordPage): Cypher {
  const { source, limit } = page;
  if (source?.walksIds && limit !== undefined)
    return source.kind === 'seek'
      ? walkValues(project, source, { ...page, limit })
      : walkLabels(project, { ...page, limit });
  if (source?.breaksTiesLast && limit !== undefined) return breakTiesLast(project, { ...page, limit });
  if (source?.kind === 'seek' && !source.index.isUnique && !isRanked(page))
    return sortSought(project, source, page);
  const ranked = source?.kind === 'words' && isRanked(page) ? rankFinds(project, source, page) : undefined;
  return ranked ?? cypher`${matchAfterCursor(project, page)}\n${sortAndCut(page)}`;
}

/** Where a page `isRanked`, `matchPage` binds this to each record's score. */
export const SCORE: Cypher = variable('score');

export function isRanked({ order, limit }: Pick<RecordPage, 'order' | 'limit'>): boolean {
  return order[0]?.subject.kind === 'relevance' && limit !== undefined;
}

/** A page of the default size, with the row that tells whether more follow. */
const SMALL_PAGE = 101;

/** Whether a page is a few records that an index gives for one value, with nothing left to test or to sort out. */
export function isSmall({ source, skip, limit }: Limited): boolean {
  if (source?.kind !== 'seek' || !seeksOneValue(source) || source.rest !== ALWAYS) return false;
  return source.index.isUnique || (source.walksIds === true && skip + limit <= SMALL_PAGE);
}

function sortAndCut(page: RecordPage): Cypher {
  const { order, skip, limit, fromEnd = false } = page;
  return isRanked(page)
    ? rankAndCut(page, compileField(NODE, (order[0] as RecordSortKey).subject).native)
    : cypher`WITH n${orderAndCut(recordSortTerms(NODE, order, fromEnd), skip, limit)}`;
}

/** Only the records with the best scores have their other keys read, since a word may have very many matches. */
function rankAndCut({ order, skip, limit, fromEnd = false }: RecordPage, score: Cypher): Cypher {
  const tied = variable('tied');
  const end = skip + (limit as number);
  const byScore = neverNullTerm(SCORE, order[0]?.descending !== fromEnd);
  return cypher`WITH ${score} AS ${SCORE}, collect(n) AS ${tied}${orderAndCut([byScore], 0, end)}
UNWIND ${tied} AS n${leaveLists(cypher`n, ${SCORE}`, end)}
WITH n, ${SCORE}${orderAndCut([byScore, ...recordSortTerms(NODE, order.slice(1), fromEnd)], skip, limit)}`;
}

/** Ranks only those finds of a text index that can be on the page, if its score allows that. */
function rankFinds(project: string, source: WordsSource, page: RecordPage): Cypher | undefined {
  const { order, skip, limit, fromEnd = false } = page;
  const { subject, descending } = order[0] as RecordSortKey;
  const ranking = {
    source,
    conditions: cypher`${andFilter(NODE, source.rest)}${andBetweenCursors(page)}`,
    best: descending === fromEnd ? undefined : skip + (limit as number),
  };
  const score = variable('score');
  const contenders = matchContenders(project, ranking, subject as Relevance, score);
  return contenders && cypher`${contenders}\n${rankAndCut(page, score)}`;
}

/** Ties are broken by the ids that the index holds, which saves reading each match's own. */
function sortSought(project: string, seek: Seek, page: RecordPage): Cypher {
  const { filter, order, skip, limit, fromEnd } = page;
  const id = variable('id');
  const keys = sortValuesOf(NODE, order).map((key) => (key.system === 'id' ? { ...key, value: id } : key));
  return cypher`${matchSought(project, seek, filter, NODE, id)}
WITH n, ${id} WHERE true${andBetween(keys, page)}
WITH n${orderAndCut(sortTerms(keys, fromEnd), skip, limit)}`;
}

/** Clauses that bind `NODE` to the matches of a search without `select`. Only paging makes them sort. */
export function matchAll(project: string, search: Selection | Search): Cypher {
  const isPaged =
    'order' in search && (search.limit !== undefined || search.skip > 0 || search.after !== undefined);
  return isPaged
    ? matchPage(project, { ...search, order: recordOrder(search) ?? [] })
    : matchSelection(project, search);
}

/** A quick way to a page, and the test of whether that was the right page. */
interface Shortcut {
  readonly match: Cypher;
  holds(firstKeys: readonly Json[]): boolean;
}

/** The shortcuts that a page's source has, quickest first. Each is made once the one before has failed. */
export function* shortcutsTo(project: string, page: Limited): Generator<Shortcut> {
  const { shortcut, nearest } = page.source ?? {};
  if (nearest) yield* widerAndWider(project, nearest, page);
  else if (shortcut) {
    // An index misses the records that lack the key, and misplaces lists.
    yield {
      match: offTheIndex(project, shortcut, page),
      holds: (values) => values.length === page.limit && !values.some(isList),
    };
  }
}

/** A vector index searches only as widely as the number that it is asked for, so it is asked for more. */
const SPARE_CANDIDATES = 50;
/** A filter that would need a search this many times as wide has so few matches that comparing them all is quicker. */
const MOST_WIDENING = 8;

/** The index knows nothing of filters, so where one leaves the page short it is asked again for more. */
function* widerAndWider(project: string, nearest: NearestSource, page: Limited): Generator<Shortcut> {
  const { skip, limit, after } = page;
  const isSifted = nearest.rest !== ALWAYS || after !== undefined;
  let count = skip + limit + SPARE_CANDIDATES;
  const most = MOST_WIDENING * count;
  let found = 0;
  const holds: Shortcut['holds'] = (values) => {
    found = values.length;
    return found === limit && !values.includes(null);
  };
  do {
    // The index is least sure of its last finds, and a filter may well leave just those.
    const candidates = matchClosest(
      project,
      nearest,
      { asked: isSifted ? 2 * count : count, kept: count },
      NODE,
    );
    yield { match: amongClosest(candidates, nearest, page), holds };
    // Going by how many passed the filter, ask for twice as many as would fill the page.
    count = Math.ceil((2 * count * limit) / found);
  } while (isSifted && count <= most);
}

/** The index's own scores pick the page, which saves fetching the other vectors. They can differ in the last digit. */
function amongClosest(candidates: Cypher, { rest }: NearestSource, page: Limited): Cypher {
  const { order, skip, limit } = page;
  return cypher`${candidates}
WITH n, closeness WHERE true${andFilter(NODE, rest)}${andBetweenCursors(page)}
WITH n${orderAndCut([cypher`closeness DESC`, cypher`n.__id DESC`], skip, limit)}
WITH n${orderAndCut(recordSortTerms(NODE, order), 0, undefined)}`;
}

function matchAfterCursor(project: string, page: RecordPage): Cypher {
  const between = page.after || page.before ? cypher`\nWITH n WHERE true${andBetweenCursors(page)}` : NOTHING;
  return cypher`${matchSelection(project, page)}${between}`;
}

function andBetweenCursors(page: RecordPage): Cypher {
  return andBetween(sortValuesOf(NODE, page.order), page);
}

function offTheIndex(project: string, index: ValueIndex, page: Limited): Cypher {
  const { order, after, filter, skip, limit } = page;
  const value = indexedValue(index, NODE);
  const descending = order[0]?.descending === true;
  const last = after?.[0];
  const start = last
    ? cypher`${value} ${descending ? cypher`<=` : cypher`>=`} ${nativeValue(last.value, last.type)}${andBetweenCursors(page)}`
    : cypher`${value} IS NOT NULL`;
  return cypher`${matchIndex(project, index, NODE, start)}${andFilter(NODE, filter)}
WITH n${orderAndCut([neverNullTerm(value, descending), ...recordSortTerms(NODE, order.slice(1))], skip, limit)}`;
}

/** How many records past a page's end may tie with it, before the page has to be sorted in full. */
const ROOM_FOR_TIES = 100;

/**
 * Reading every record's id to break ties costs more than the sort itself. This sorts the records that
 * have the first key by it alone, and breaks the ties among the leaders. If those are too few for the
 * page, or a tie runs on past them, it sorts all records in full.
 */
function breakTiesLast(project: string, page: Limited): Cypher {
  const { order, skip, limit } = page;
  const { subject, descending } = order[0] as RecordSortKey;
  const [end, most] = [skip + limit, skip + limit + ROOM_FOR_TIES];
  const match = matchAfterCursor(project, page);
  return cypher`${match}
WITH n, ${compileField(NODE, subject).native} AS key WHERE key IS NOT NULL
WITH n, key${orderAndCut([neverNullTerm(cypher`key`, descending)], 0, most)}
WITH collect(n) AS leaders, collect(key) AS keys
UNWIND CASE WHEN ${integer(end)} <= size(keys) < ${integer(most)} OR keys[${integer(end - 1)}] <> keys[-1] THEN leaders
  ELSE [null] END AS leader${leaveLists(cypher`leader`, end)}
UNWIND CASE WHEN leader IS NOT NULL THEN [leader]
  ELSE COLLECT { ${match}\n${sortAndCut({ ...page, skip: 0, limit: end })} RETURN n } END AS n
${sortAndCut(page)}`;
}

function walkLabels(project: string, page: Limited): Cypher {
  const { labels, filter, skip, limit } = page;
  const rest = cypher`${pastCursor(page)}${andFilter(NODE, filter)}`;
  if (labels.length === 0)
    return cypher`${matchInProject(project, NODE)} AND ${rest}\n${inIndexOrder(page, [cypher`n.__project`])}`;
  const ofLabel = (
    name: unknown,
    part: Limited,
  ): Cypher => cypher`${matchByLabel(project, NODE, cypher`= ${name}`)} AND ${rest}
${inIndexOrder(part, [cypher`n.__project`, cypher`n.__label`])}`;
  if (labels.length === 1) return ofLabel(labels[0], page);
  return cypher`UNWIND ${labels} AS label
CALL (label) { ${ofLabel(cypher`label`, { ...page, skip: 0, limit: skip + limit })} RETURN n }
${inIndexOrder(page, [])}`;
}

function walkValues(project: string, seek: Seek, page: Limited): Cypher {
  const { filter, skip, limit } = page;
  const value = indexedValue(seek.index, NODE);
  const singles = cypher`UNWIND ${soughtValues(seek.tests[0])} AS listed WITH DISTINCT listed AS sought
CALL (*) { ${matchIndex(project, seek.index, NODE, cypher`${value} = sought AND ${pastCursor(page)}`)}${andFilter(NODE, seek.rest)}
${inIndexOrder({ ...page, skip: 0, limit: skip + limit }, [value])} RETURN n, n.__id AS id } RETURN n, id`;
  const after = andBetweenCursors(page);
  const lists = matchLists(project, seek, filter, NODE).map(
    (match) => cypher`${match}${after} RETURN n, n.__id AS id`,
  );
  return cypher`${union([singles, ...lists])}${seeksOneValue(seek) ? NOTHING : cypher`\nWITH DISTINCT n, id`}
WITH n${orderAndCut([neverNullTerm(cypher`id`, walksDown(page))], skip, limit)}`;
}

function pastCursor({ after, before, order }: RecordPage): Cypher {
  const [low, high] = (order[0]?.descending ? [before, after] : [after, before]).map(
    (cursor) => cursor?.[0]?.value,
  );
  const bounds = [low && cypher`n.__id > ${low}`, high && cypher`n.__id < ${high}`].filter(
    (bound) => bound instanceof Cypher,
  );
  return bounds.length === 0 ? cypher`n.__id IS NOT NULL` : join(bounds, ' AND ');
}

function walksDown({ order, fromEnd = false }: RecordPage): boolean {
  return order[0]?.descending !== fromEnd;
}

/** Neo4j stops at the page's end only if it is told to sort by every key of the index. */
function inIndexOrder(page: Limited, leading: readonly Cypher[]): Cypher {
  const terms = [...leading, cypher`n.__id`].map((key) => neverNullTerm(key, walksDown(page)));
  return cypher`WITH n${orderAndCut(terms, page.skip, page.limit)}`;
}
