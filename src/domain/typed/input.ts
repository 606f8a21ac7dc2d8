import type { JsonObject } from '../../common/json.js';
import type { ModelRelation } from '../catalog/catalog.js';

// A typed write's input, once its names are those of the model.

export interface TypedInput {
  readonly id?: string;
  readonly data: JsonObject;
  readonly edits: readonly RelationEdit[];
  readonly path: string;
}

/** A record that an input refers to. */
export interface Named {
  readonly id: string;
  readonly path: string;
}

/** Changes to one relation. They apply in the order of these fields. */
export interface RelationEdit {
  readonly relation: ModelRelation;
  /** The records to keep, in their new order. A single relation's `connect`, `create` and `disconnect` all set it. */
  readonly set?: readonly Named[];
  readonly disconnect: readonly Named[];
  readonly connect: readonly Named[];
  readonly create: readonly TypedInput[];
  /**
   * Where `connect` and `create` put their records: before this one or, if null, at the end. With it,
   * `connect` also moves a record that the list has already.
   */
  readonly before?: Named | null;
  readonly path: string;
}

/** Every stored record that the inputs name, at any depth, so that all can be locked at once. */
export function idsNamedIn(inputs: readonly Pick<TypedInput, 'edits'>[]): string[] {
  return inputs
    .flatMap(({ edits }) => edits)
    .flatMap(({ set = [], disconnect, connect, create, before }) => [
      ...[...set, ...disconnect, ...connect, ...(before ? [before] : [])].map(({ id }) => id),
      ...idsNamedIn(create),
    ]);
}
