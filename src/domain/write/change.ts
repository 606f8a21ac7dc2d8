import type { ErrorDetails } from '../../common/errors.js';
import type { Relationship, StoredRecord } from '../../store/document.js';
import type { State } from '../log/touch.js';

/** Where a change came from. It is stored later, with others, and a refusal must still point here. */
export interface Origin {
  /** Into the caller's input. It is empty where no one part of that asked for the change. */
  readonly path: string;
  readonly operation: ErrorDetails | undefined;
}

/** One step of a write. What is new has no `before`, and what is deleted has no `after`. */
interface ChangeOf<Kind, Thing> {
  readonly kind: Kind;
  readonly before?: Thing;
  readonly after?: Thing;
  readonly origin: Origin;
}

/** A rewrite, and nothing else, has the `names` of the properties that it changes. */
export type RecordChange = ChangeOf<'record', StoredRecord> &
  (
    | { readonly before: StoredRecord; readonly after: StoredRecord; readonly names: readonly string[] }
    | (({ readonly before?: never } | { readonly after?: never }) & { readonly names?: never })
  );

export interface RelationshipChange extends ChangeOf<'relationship', Relationship> {
  /** Its source and its target, as far as the write has loaded them. */
  readonly ends: readonly [State, State];
}

export type Change = RecordChange | RelationshipChange;
