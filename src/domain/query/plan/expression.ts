import { distinct } from '../../../common/collections.js';
import type { JsonPrimitive } from '../../../common/json.js';
import type { TypedValue } from '../../values/infer.js';
import type { Filter, Step, Subject, Words } from './filter.js';

/** A role that records play in a query: the root, or the matches of a label block or `$collect`. */
export interface Binding {
  /** Rises in the order of declaration. */
  readonly id: number;
  /** How its records are reached. The root has none. */
  readonly via?: Step & { readonly parent: Binding };
}

export const ROOT: Binding = { id: 0 };

export type ArithmeticOperator = '$add' | '$subtract' | '$multiply' | '$divide';
export type AggregateFunction = '$count' | '$sum' | '$avg' | '$min' | '$max';
export const TIME_UNITS = ['second', 'minute', 'hour', 'day', 'week', 'month', 'quarter', 'year'] as const;
export type TimeUnit = (typeof TIME_UNITS)[number];

/** A value to sort by: the record's own property if `hasOwn` holds, and otherwise its first child's or neighbour's. */
export interface Path {
  readonly kind: 'path';
  readonly name: string;
  readonly hasOwn: Filter;
  readonly toChild: Step;
  readonly ofChild: Readable;
}

/** A property that reads as absent unless its record matches a filter. */
export interface Guarded {
  readonly kind: 'guarded';
  readonly name: string;
  readonly guard: Filter;
}

export const SCORE = '$score';

/** How well a record's own text fits the words of a search. */
export interface Relevance {
  readonly kind: 'relevance';
  readonly name: typeof SCORE;
  readonly parts: readonly {
    readonly words: Words;
    /** The part counts only for a record that matches this. */
    readonly guard: Filter;
    /** A text index keeps the words of its property, so the text need not be folded. */
    readonly isStored?: boolean;
  }[];
}

/** The cosine similarity of a property to the vector of `nearest`. */
export interface Closeness {
  readonly kind: 'closeness';
  readonly name: typeof SCORE;
  readonly property: string;
  readonly to: readonly number[];
}

export type Score = Relevance | Closeness;

export type Readable = Subject | Path | Guarded | Score;

export interface Field {
  readonly kind: 'field';
  readonly of: Binding;
  readonly subject: Readable;
  readonly path: string;
}

export type Reference = Field | { readonly kind: 'record'; readonly of: Binding; readonly path: string };

export interface TimeBucket {
  readonly kind: 'timeBucket';
  readonly field: Field;
  readonly unit: TimeUnit;
  readonly size: number;
  readonly timeZone: string;
}

export interface Similarity {
  readonly kind: 'similarity';
  readonly field: Field;
  readonly to: readonly number[];
  readonly metric: 'cosine' | 'euclidean';
}

export interface Aggregate {
  readonly kind: 'aggregate';
  readonly fn: AggregateFunction;
  readonly operand: Expression;
  readonly distinctValues: boolean;
}

export type Expression =
  | Reference
  | TimeBucket
  | Similarity
  | Aggregate
  /** Where an import put a record under the one that it was reached from. */
  | { readonly kind: 'position'; readonly of: Binding }
  | { readonly kind: 'constant'; readonly value: JsonPrimitive }
  | {
      readonly kind: 'arithmetic';
      readonly operator: ArithmeticOperator;
      readonly operands: readonly Expression[];
    }
  | { readonly kind: 'round'; readonly operand: Expression; readonly digits: number };

export interface Collect extends Paging {
  readonly kind: 'collect';
  readonly of: Binding;
  readonly filter: Filter;
  readonly item:
    | { readonly kind: 'record' }
    | {
        readonly kind: 'entries';
        readonly entries: readonly Entry[];
        /** The entries are added to the flat record. */
        readonly besideRecord?: boolean;
        /** Equal items come once. */
        readonly distinct?: boolean;
      }
    | { readonly kind: 'value'; readonly field: Field; readonly distinct: boolean };
}

export interface Entry {
  readonly key: string;
  readonly value: Expression | Collect;
}

export interface SortKey {
  readonly by: Expression;
  readonly descending: boolean;
  /** Json values all sort as null. With this their text sorts them, so that a group's rows stay together. */
  readonly separatesJson?: boolean;
  /** Text sorts without regard to its case and accents. */
  readonly ignoresCase?: boolean;
}

export interface Paging {
  /** A total order: the parser ends it with the keys that break ties. */
  readonly order: readonly SortKey[];
  readonly skip: number;
  readonly limit: number | undefined;
  /** The sort values of the records that the page lies between. Only where each row is one record. */
  readonly after?: readonly TypedValue[];
  readonly before?: readonly TypedValue[];
  /** It is cut from the end, and comes last row first. */
  readonly fromEnd?: boolean;
}

/** An id or a label: text that is never null, and that Neo4j sorts by code point. */
export function isSystem(subject: Readable): subject is Extract<Subject, { kind: 'id' | 'label' }> {
  return subject.kind === 'id' || subject.kind === 'label';
}

export function isScore(subject: Readable): subject is Score {
  return subject.kind === 'relevance' || subject.kind === 'closeness';
}

export function fieldOf(of: Binding, subject: Readable, path = ''): Field {
  return { kind: 'field', of, subject, path };
}

/** The expressions directly inside one, not looking into aggregates. */
export function partsOf(expression: Expression): readonly Expression[] {
  switch (expression.kind) {
    case 'arithmetic':
      return expression.operands;
    case 'round':
      return [expression.operand];
    case 'timeBucket':
    case 'similarity':
      return [expression.field];
    default:
      return [];
  }
}

export function aggregatesIn(expression: Expression): Aggregate[] {
  return expression.kind === 'aggregate' ? [expression] : partsOf(expression).flatMap(aggregatesIn);
}

/** The expressions of a select, not looking into its collects. */
export function expressionsOf(entries: readonly Entry[]): Expression[] {
  return entries.map(({ value }) => value).filter((value) => value.kind !== 'collect');
}

export function aggregatesOfEntries(entries: readonly Entry[]): Aggregate[] {
  return expressionsOf(entries).flatMap(aggregatesIn);
}

/** The references that stand outside any aggregate. */
export function referencesIn(expression: Expression): Reference[] {
  if (expression.kind === 'field' || expression.kind === 'record') return [expression];
  return partsOf(expression).flatMap(referencesIn);
}

export function inDeclaredOrder(bindings: readonly Binding[]): Binding[] {
  return distinct(bindings).sort((a, b) => a.id - b.id);
}

/** The bindings whose distinct combinations an aggregate ranges over. */
export function rangeOf({ operand }: Aggregate): Binding[] {
  const named = inDeclaredOrder(referencesIn(operand).map(({ of }) => of));
  return named.length > 0 ? named : [ROOT];
}

/** Equal for expressions that mean the same. */
export function signature(expression: Expression): string {
  return JSON.stringify(expression, (key, value: unknown) => {
    if (key === 'path' || key === 'parent') return undefined;
    return key === 'of' ? (value as Binding).id : value;
  });
}
