import type { Direction } from '../../../store/document.js';
import { type Binding, type Guarded, type Paging, type Readable, ROOT } from './expression.js';
import type { Filter, NamesWhere, Property, Step } from './filter.js';
import type { Search, Selection } from './search.js';

/** A nested read: what is fetched for each record of the level above it. */
export interface Branch extends Paging {
  /** Equal for branches that give the same answers, whatever is nested in them. */
  readonly key: string;
  /** `edges` are records with their sort values, and `children` records with their places, for a tree. The two ends are those of relationships. */
  readonly yields: 'records' | 'edges' | 'count' | 'relationships' | 'children' | 'source' | 'target';
  /** The neighbours, one step from `ROOT`. Relationships are sorted as if they were these records. */
  readonly of: Binding;
  readonly branches: readonly Branch[];
}

interface Nesting {
  readonly branches: readonly Branch[];
}

/** Relationships between the records of `from` and those of `to`. */
export interface RelationshipSelection {
  readonly from: Selection;
  readonly to: Selection;
  /** Seen from `from`. */
  readonly direction: Direction;
  /** Missing means any. */
  readonly types?: readonly string[];
  /** Also those of other types that hold an imported child. */
  readonly orImported?: boolean;
  /** On their own properties. */
  readonly filter: Filter;
}

/** Where a page of a dump must end. */
export interface DumpRoom {
  readonly entries: number;
  readonly bytes: number;
}

/** Every read that there is, as plain data. `most` cuts a read short, so that its caller can refuse it. */
export type Plan =
  | ({ readonly kind: 'page'; readonly from: Search & { readonly limit: number } } & Nesting)
  | ({ readonly kind: 'explanation'; readonly from: Search & { readonly limit: number } } & Nesting)
  | { readonly kind: 'total'; readonly from: Search }
  /** In no order. With `locks`, they are locked in id order before they are read. */
  | ({
      readonly kind: 'records';
      readonly from: Selection;
      readonly most?: number;
      readonly locks?: boolean;
    } & Nesting)
  /** Only what is nested, for records that the caller has already. */
  | ({ readonly kind: 'nested'; readonly from: Selection } & Nesting)
  | { readonly kind: 'ids'; readonly from: Selection | Search; readonly most: number }
  /** Each record that has the key, with its values. */
  | { readonly kind: 'keys'; readonly from: Selection; readonly key: Readable; readonly most: number }
  | ({ readonly kind: 'relationships' } & RelationshipSelection & Paging & Nesting)
  | ({ readonly kind: 'relationshipTotal' } & RelationshipSelection)
  /** All from the first to the second of each pair of records that a write has locked. */
  | { readonly kind: 'between'; readonly pairs: readonly (readonly [string, string])[] }
  | { readonly kind: 'labels'; readonly from: Selection }
  /** With `only`, a record has just the properties that the entries which it matches name. */
  | { readonly kind: 'properties'; readonly from: Search; readonly only?: readonly NamesWhere[] }
  /** Which of these filters each record matches. */
  | { readonly kind: 'verdicts'; readonly from: Selection; readonly filters: readonly Filter[] }
  | {
      readonly kind: 'values';
      readonly from: Search;
      readonly of: Property | Guarded;
      readonly limit: number;
    }
  /** The next `size` records of each label, after an id of its own. */
  | {
      readonly kind: 'scan';
      readonly after: readonly (readonly [label: string, id: string])[];
      readonly size: number;
      readonly withNeighbours: boolean;
    }
  | { readonly kind: 'dumpRecords'; readonly afterId: string; readonly room: DumpRoom }
  /** From the sources after `source`, and from itself if `after` names the last of its own that was dumped. */
  | {
      readonly kind: 'dumpRelationships';
      readonly source: string;
      readonly after?: string;
      readonly room: DumpRoom;
    };

export type PlanOf<Kind extends Plan['kind']> = Extract<Plan, { kind: Kind }>;

export const UNPAGED: Paging = { order: [], skip: 0, limit: undefined };

/** The records one step from `ROOT`. */
export function neighbours(step: Step): Binding {
  return { id: ROOT.id + 1, via: { parent: ROOT, ...step } };
}
