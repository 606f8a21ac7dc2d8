import { z } from 'zod';
import type { Maybe } from '../../common/json.js';
import { PROPERTY_TYPES } from '../../store/document.js';
import { INDEX_KINDS } from '../../store/property-indexes.js';
import { closedObject } from '../values/check-shape.js';
import type { ModelInput } from './check.js';
import type { IndexInput } from './check-index.js';

/** How a kind of file writes definitions. */
interface Spelling {
  choice<const Value extends string>(values: readonly Value[]): z.ZodType<Value>;
  /** For a key that the catalog stores only at times. */
  optional<Value>(shape: z.ZodType<Value>): z.ZodType<Maybe<Value>>;
  /** For a key that the catalog always stores. */
  stored<Value>(shape: z.ZodType<Value>): z.ZodType<Maybe<Value>>;
  list<Item>(item: z.ZodType<Item>): z.ZodType<Item[]>;
}

/** In a dump, all is as the catalog stores it. A key that is missing there shows damage. */
export const AS_STORED: Spelling = {
  choice: (values) => z.enum(values),
  optional: (shape) => shape.optional(),
  stored: (shape) => shape,
  list: (item) => z.array(item),
};

/** A definitions file is written as GraphQL's inputs are, and may leave out what has a default. */
export const AS_WRITTEN: Spelling = {
  choice: <Value extends string>(values: readonly Value[]) =>
    z.enum(values.map((value) => value.toUpperCase())).transform((value) => value.toLowerCase() as Value),
  optional: (shape) => shape.nullish(),
  stored: (shape) => shape.nullish(),
  list: (item) => z.array(item).default([]),
};

export function modelShapes({ choice, optional, stored, list }: Spelling): {
  models: z.ZodType<ModelInput[]>;
  indexes: z.ZodType<IndexInput[]>;
} {
  const [text, flag] = [z.string(), z.boolean()];
  const names = { name: text, apiName: stored(text) };
  const field = closedObject({
    ...names,
    type: choice(PROPERTY_TYPES),
    required: stored(flag),
    unique: stored(flag),
    indexed: stored(flag),
    multiple: stored(flag),
    default: z.unknown().optional(),
    values: optional(z.array(text)),
    integer: optional(flag),
    provisional: optional(flag),
  });
  const relation = closedObject({
    ...names,
    label: text,
    type: optional(text),
    direction: optional(choice(['out', 'in'])),
    multiple: stored(flag),
    enforced: optional(flag),
    onDelete: optional(choice(['detach', 'cascade', 'restrict'])),
  });
  const model = closedObject({
    label: text,
    typeName: stored(text),
    strict: stored(flag),
    fields: list(field),
    relations: list(relation),
  });
  const index = closedObject({
    label: text,
    property: text,
    kind: optional(choice(INDEX_KINDS)),
    dimensions: optional(z.number()),
  });
  return { models: list(model), indexes: list(index) };
}
