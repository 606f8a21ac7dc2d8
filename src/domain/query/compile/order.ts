import { isList } from '../../../common/json.js';
import { type Cypher, commas, cypher, integer, NOTHING, variable } from '../../../store/cypher.js';
import { relationshipEnds } from '../../../store/layout.js';
import { nativeValue } from '../../../store/projection.js';
import type { TypedValue } from '../../values/infer.js';
import { isSystem, type Paging, type Readable } from '../plan/expression.js';
import { type RecordSortKey, rootSortKeys } from '../plan/search.js';
import { foldedKey, withValue } from './fold.js';
import { compileField } from './value.js';

/** A sort key with its value in Cypher. */
export interface SortValue {
  readonly value: Cypher;
  readonly descending: boolean;
  readonly ignoresCase?: boolean;
  /** It costs too much to be printed, and worked out, more than once. */
  readonly isComputed?: boolean;
  readonly system?: 'id' | 'label';
}

/** Whether reading it takes more than fetching a property. */
export function isCostly(subject: Readable): boolean {
  return subject.kind !== 'property' && !isSystem(subject);
}

export function sortValuesOf(node: Cypher, order: readonly RecordSortKey[]): SortValue[] {
  return order.map(({ subject, descending, ignoresCase }) => ({
    value: compileField(node, subject).native,
    descending,
    ignoresCase,
    isComputed: isCostly(subject),
    system: isSystem(subject) ? subject.kind : undefined,
  }));
}

/** Nulls come last both ways. Neo4j sorts null above all values and a map below them. */
export function sortTerms(keys: readonly SortValue[], fromEnd = false): Cypher[] {
  return keys.map(({ value, descending, ignoresCase, system }) => {
    if (system) return neverNullTerm(value, descending !== fromEnd);
    const key = ignoresCase ? foldedKey(value) : value;
    return neverNullTerm(descending ? cypher`coalesce(${key}, {})` : key, descending !== fromEnd);
  });
}

/** The tail of a `WHERE` that has begun, which keeps the records between a page's cursors. */
export function andBetween(
  keys: readonly SortValue[],
  { after, before }: Pick<Paging, 'after' | 'before'>,
): Cypher {
  const id = keys.findIndex(({ system }) => system === 'id');
  return cypher`${after ? cypher` AND ${sortsAfter(keys, after)}` : NOTHING}${
    before
      ? cypher` AND NOT ${sortsAfter(keys, before)} AND ${keys[id]?.value} <> ${before[id]?.value}`
      : NOTHING
  }`;
}

export function recordSortTerms(node: Cypher, order: readonly RecordSortKey[], fromEnd = false): Cypher[] {
  return sortTerms(sortValuesOf(node, order), fromEnd);
}

export function neverNullTerm(value: Cypher, descending: boolean): Cypher {
  return descending ? cypher`${value} DESC` : value;
}

/** The tail of a `WITH` or `RETURN` that sorts and cuts. */
export function orderAndCut(terms: readonly Cypher[], skip: number, limit: number | undefined): Cypher {
  const order = terms.length === 0 ? NOTHING : cypher` ORDER BY ${commas(terms)}`;
  const skipped = skip === 0 ? NOTHING : cypher` SKIP ${integer(skip)}`;
  return cypher`${order}${skipped}${limit === undefined ? NOTHING : cypher` LIMIT ${integer(limit)}`}`;
}

/** So few rows can each count a list, and picking them is quicker than sorting all. */
const FEW_ROWS = 11;

/**
 * The same as `orderAndCut`, for a `WITH` whose rows can see a long list, as any in a subquery can. Neo4j
 * would join the sort and the limit into one step, which counts the list's memory again for each row that it keeps.
 */
export function orderAndCutBesideLists(
  terms: readonly Cypher[],
  skip: number,
  limit: number | undefined,
): Cypher {
  if (terms.length === 0 || limit === undefined || skip + limit <= FEW_ROWS)
    return orderAndCut(terms, skip, limit);
  return cypher` ORDER BY ${commas(terms)} SKIP ${integer(skip)} WITH * LIMIT ${integer(limit)}`;
}

/**
 * Outside a subquery, distinct rows can leave their list behind instead, before `kept` of them are picked.
 * Only an aggregate makes Neo4j forget a variable.
 */
export function leaveLists(columns: Cypher, kept = Number.POSITIVE_INFINITY): Cypher {
  return kept <= FEW_ROWS ? NOTHING : cypher` WITH ${columns}, count(*) AS ${variable('once')}`;
}

/** True of the records that sort after the one whose sort values are `last`. */
function sortsAfter(keys: readonly SortValue[], last: readonly TypedValue[]): Cypher {
  return keys.reduceRight<Cypher>(
    (afterByLaterKeys, { value, descending, ignoresCase, isComputed, system }, i) => {
      const typed = last[i] as TypedValue;
      if (typed.value === null) return cypher`(${value} IS NULL AND ${afterByLaterKeys})`;
      if (system) {
        const isBeyond = beyondByCodePoint(value, typed.value as string, descending);
        return system === 'id'
          ? isBeyond
          : cypher`CASE WHEN ${value} = ${typed.value} THEN ${afterByLaterKeys} ELSE ${isBeyond} END`;
      }
      const beyond = descending ? cypher`<` : cypher`>`;
      const stored = cypher`${nativeValue(typed.value, typed.type)}`;
      // Values of different types do not compare, though they sort.
      const isAfter = (key: Cypher, bound: Cypher): Cypher =>
        cypher`CASE WHEN ${key} IS NULL THEN true WHEN ${key} = ${bound} THEN ${afterByLaterKeys}
  ELSE coalesce(${key} ${beyond} ${bound}, ${typeRank(key)} ${beyond} ${rankOf(typed)}) END`;
      if (!ignoresCase && !isComputed) return isAfter(value, stored);
      const keyOf = ignoresCase ? foldedKey : (native: Cypher) => native;
      return withValue(keyOf(value), (key) => withValue(keyOf(stored), (bound) => isAfter(key, bound)));
    },
    cypher`false`,
  );
}

const SORTED_TYPES = ['datetime', 'string', 'boolean', 'number'];

function typeRank(value: Cypher): Cypher {
  return cypher`CASE ${value} WHEN IS TYPED LIST<ZONED DATETIME> THEN 0 WHEN IS TYPED LIST<STRING> THEN 1
    WHEN IS TYPED LIST<BOOLEAN> THEN 2 WHEN IS TYPED LIST<FLOAT> THEN 3 WHEN IS TYPED ZONED DATETIME THEN 4
    WHEN IS TYPED STRING THEN 5 WHEN IS TYPED BOOLEAN THEN 6 ELSE 7 END`;
}

function rankOf({ value, type }: TypedValue): number {
  const rank = SORTED_TYPES.indexOf(type === 'vector' ? 'number' : type);
  return isList(value) ? rank : SORTED_TYPES.length + rank;
}

/** UTF-16 puts the second of these before the first. */
const ABOVE_SURROGATES = '[\uE000-\uFFFF]';
const ASTRAL = '[\u{10000}-\u{10FFFF}]';

/**
 * True where an id or a label sorts beyond `bound`. Neo4j sorts them by code point but compares them
 * with a parameter by UTF-16 unit, so the characters on which the two disagree are decided here.
 */
function beyondByCodePoint(value: Cypher, bound: string, descending: boolean): Cypher {
  const plain = descending ? cypher`${value} < ${bound}` : cypher`${value} > ${bound}`;
  const prefixesBefore = (characters: string): string[] =>
    [...bound.matchAll(new RegExp(characters, 'gu'))].map(({ index }) => bound.slice(0, index));
  const [beforeLow, beforeHigh] = [prefixesBefore(ABOVE_SURROGATES), prefixesBefore(ASTRAL)];
  if (beforeLow.length + beforeHigh.length === 0) return plain;

  const goesOn = (prefixes: string[], characters: string): Cypher =>
    cypher`any(prefix IN ${prefixes} WHERE ${value} STARTS WITH prefix AND substring(${value}, size(prefix), 1) =~ ${characters})`;
  return cypher`CASE WHEN ${goesOn(beforeLow, ASTRAL)} THEN ${!descending}
  WHEN ${goesOn(beforeHigh, ABOVE_SURROGATES)} THEN ${descending} ELSE ${plain} END`;
}

/** In place of an id, a relationship has its source, type and target. */
export function relationshipSortTerms(relationship: Cypher, { order }: Paging): Cypher[] {
  return rootSortKeys(order).flatMap((key) =>
    isSystem(key.subject)
      ? relationshipEnds(relationship).map((part) => neverNullTerm(part, key.descending))
      : recordSortTerms(relationship, [key]),
  );
}
