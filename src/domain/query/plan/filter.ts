import type { Instant } from '../../../common/instant.js';
import type { Term } from '../../../common/words.js';
import type { Direction, PropertyType, RelationshipEnds } from '../../../store/document.js';

export interface Property {
  readonly kind: 'property';
  readonly name: string;
}

/** What a condition, a sort key or a reference reads from a record. */
export type Subject = Property | { readonly kind: 'id' } | { readonly kind: 'label' };

export const ID: Subject = { kind: 'id' };

export type Operand = string | number | boolean | Instant;
export type RangeOperator = '$gt' | '$gte' | '$lt' | '$lte';
export type TextOperator = '$contains' | '$startsWith' | '$endsWith';

/** The way from one record to others. A missing type or direction means any. */
export interface Relation {
  readonly type?: string;
  readonly direction?: Direction;
  readonly hops?: { readonly min: number; readonly max: number };
  /** Only to the children that an import found under this key. */
  readonly key?: string;
  /** Over several hops: what every record on the way must match. */
  readonly through?: Filter;
  /** Relationships to treat as if they were not there. */
  readonly except?: readonly RelationshipEnds[];
}

/** The properties that a record shows if it matches a filter. */
export interface NamesWhere {
  readonly filter: Filter;
  /** Missing means all. */
  readonly names: readonly string[] | undefined;
}

/** Every term occurs in a subject's text or, with `allText`, somewhere in the record's. */
export interface Words {
  readonly kind: 'words';
  readonly subject: Subject | { readonly kind: 'allText'; readonly only?: readonly NamesWhere[] };
  /** At least one. */
  readonly terms: readonly Term[];
}

export type Comparison =
  | { readonly kind: 'in'; readonly subject: Subject; readonly operands: readonly Operand[] }
  | {
      readonly kind: 'range';
      readonly subject: Subject;
      readonly operator: RangeOperator;
      readonly operand: Operand;
    }
  | {
      readonly kind: 'text';
      readonly subject: Subject;
      readonly operator: TextOperator;
      readonly text: string;
    }
  | { readonly kind: 'exists'; readonly name: string; readonly butNotEmpty?: boolean }
  | { readonly kind: 'type'; readonly name: string; readonly type: PropertyType }
  /** It holds a vector of that length which has a cosine with others. */
  | {
      readonly kind: 'vector';
      readonly name: string;
      readonly dimensions: number;
      /** No write can have stored an item that is too large. */
      readonly isInRange?: boolean;
    }
  | Words;

/** The records that a relation leads to, and that match a filter. A missing label means any. */
export interface Step {
  readonly label?: string;
  /** The same label as Neo4j knows it. It is quicker to test, but the statement then needs a plan of its own. */
  readonly nodeLabel?: string;
  readonly relation: Relation;
  readonly filter: Filter;
}

export interface Block {
  readonly kind: 'related';
  readonly step: Step;
  /** Where the caller wrote it, if it tests nothing. It may then be what is left of a property's condition. */
  readonly emptyAt?: string;
}

export interface Cycle {
  readonly kind: 'cycle';
  readonly relation: Relation;
}

/** A parsed `where`. Every filter is true or false of every record; none is unknown. */
export type Filter =
  | Comparison
  | { readonly kind: 'all' | 'any' | 'one'; readonly filters: readonly Filter[] }
  | { readonly kind: 'not'; readonly filter: Filter }
  | Block
  | Cycle;

// The constructors fold constants, so a filter that is true by its form alone is this very object.
export const ALWAYS: Filter = { kind: 'all', filters: [] };
export const NEVER: Filter = { kind: 'any', filters: [] };

export function allOf(filters: readonly Filter[]): Filter {
  if (filters.includes(NEVER)) return NEVER;
  return combine('all', filters.flatMap(conjuncts), ALWAYS);
}

export function anyOf(filters: readonly Filter[]): Filter {
  if (filters.includes(ALWAYS)) return ALWAYS;
  return combine('any', without(filters, NEVER), NEVER);
}

export function oneOf(filters: readonly Filter[]): Filter {
  const open = without(without(filters, NEVER), ALWAYS);
  const certain = filters.filter((filter) => filter === ALWAYS).length;
  if (certain === 0) return combine('one', open, NEVER);
  return certain === 1 ? not(anyOf(open)) : NEVER;
}

export function not(filter: Filter): Filter {
  if (filter === ALWAYS) return NEVER;
  if (filter === NEVER) return ALWAYS;
  return filter.kind === 'not' ? filter.filter : { kind: 'not', filter };
}

export function hasId(ids: readonly string[]): Filter {
  return { kind: 'in', subject: ID, operands: ids };
}

/** A search for no words finds nothing, so that an empty one can widen neither a delete nor a rule. */
export function hasWords(subject: Words['subject'], terms: readonly Term[]): Filter {
  return terms.length === 0 ? NEVER : { kind: 'words', subject, terms };
}

/** No labels means any. */
export function hasLabel(labels: readonly string[]): Filter {
  return labels.length === 0 ? ALWAYS : { kind: 'in', subject: { kind: 'label' }, operands: labels };
}

/** The conditions that every match must meet. */
export function conjuncts(filter: Filter): readonly Filter[] {
  return filter.kind === 'all' ? filter.filters : [filter];
}

/** A filter without some of its conjuncts. */
export function besides(filter: Filter, used: readonly Filter[]): Filter {
  return allOf(conjuncts(filter).filter((part) => !used.includes(part)));
}

/** The label blocks of a filter, not looking into them. */
export function blocksIn(filter: Filter): Block[] {
  return leavesOf(filter).filter((leaf) => leaf.kind === 'related');
}

export type Leaf = Comparison | Block | Cycle;

/** The same logic over other leaves. */
export function mapLeaves(filter: Filter, change: (leaf: Leaf) => Filter): Filter {
  if (filter.kind === 'not') return not(mapLeaves(filter.filter, change));
  if (!('filters' in filter)) return change(filter);
  return { all: allOf, any: anyOf, one: oneOf }[filter.kind](
    filter.filters.map((part) => mapLeaves(part, change)),
  );
}

export function leavesOf(filter: Filter): Leaf[] {
  if (filter.kind === 'not') return leavesOf(filter.filter);
  return 'filters' in filter ? filter.filters.flatMap(leavesOf) : [filter];
}

/** Whether it takes other records to answer a leaf. */
export function isTraversal(leaf: Leaf): leaf is Block | Cycle {
  return leaf.kind === 'related' || leaf.kind === 'cycle';
}

/** The labels that a filter's matches can have, as far as its form shows. Undefined means any. */
export function labelsIn(filter: Filter): readonly string[] | undefined {
  const test = conjuncts(filter).find((part) => part.kind === 'in' && part.subject.kind === 'label');
  return test?.kind === 'in' ? (test.operands as string[]) : undefined;
}

export function labelsAfter({ label, filter }: Step): readonly string[] | undefined {
  return label === undefined ? labelsIn(filter) : [label];
}

function combine(kind: 'all' | 'any' | 'one', filters: readonly Filter[], whenEmpty: Filter): Filter {
  return filters.length > 1 ? { kind, filters } : (filters[0] ?? whenEmpty);
}

function without(filters: readonly Filter[], unwanted: Filter): Filter[] {
  return filters.filter((filter) => filter !== unwanted);
}
