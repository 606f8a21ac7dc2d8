import { badInput, preview } from '../../common/errors.js';
import { notOneOf } from '../../common/expect.js';
import { isObject, type Json } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import { PROPERTY_TYPES } from '../../store/document.js';
import { checkJson } from '../values/check-json.js';
import type { Action } from './operation.js';

/**
 * The form of each action's input. GraphQL checks it for a mutation, but a procedure's operations
 * are plain JSON, and a placeholder can put any value anywhere.
 */
export type Shape =
  | 'text'
  | 'integer'
  | 'boolean'
  /** A boolean that is left out when false, so that a request from before it existed keeps its digest. */
  | 'switch'
  | 'json'
  | 'bytes'
  | { readonly oneOf: readonly string[] }
  | { readonly listOf: Shape }
  | { readonly fields: Readonly<Record<string, Shape>>; readonly required?: readonly string[] };

const texts: Shape = { listOf: 'text' };
const direction: Shape = { oneOf: ['out', 'in'] };
const writeOptions = {
  suggestTypes: 'boolean',
  convertNumericValuesToNumbers: 'boolean',
  castNumberArraysToVectors: 'boolean',
} as const;
const upsertOptions = {
  ...writeOptions,
  mergeBy: texts,
  mergeStrategy: { oneOf: ['append', 'rewrite', 'sync'] },
} as const;
const importOptions: Shape = {
  fields: {
    ...upsertOptions,
    capitalizeLabels: 'boolean',
    relationshipType: 'text',
    returnResult: 'boolean',
    dryRun: 'boolean',
    shared: 'json',
    maps: texts,
    extendedJson: 'switch',
    keepMixedLists: 'switch',
    types: 'json',
    useRelations: 'switch',
  },
};
const drafts: Shape = {
  listOf: {
    fields: { name: 'text', type: { oneOf: PROPERTY_TYPES }, value: 'json', valueSeparator: 'text' },
    required: ['name', 'type'],
  },
};
const query: Shape = {
  fields: {
    labels: texts,
    where: 'json',
    select: 'json',
    aggregate: 'json',
    groupBy: texts,
    orderBy: 'json',
    ignoreCase: 'switch',
    nearest: { fields: { property: 'text', to: 'json' }, required: ['property', 'to'] },
    skip: 'integer',
    limit: 'integer',
    after: 'text',
  },
};
const values = { data: 'json', options: { fields: writeOptions } } as const;
const record = { ...values, label: 'text', properties: drafts } as const;
const patch = { increment: 'json', decrement: 'json', unset: texts, add: 'json', remove: 'json' } as const;
const ends = { source: 'text', targets: texts, direction, relation: 'text' } as const;

export const SHAPES: Readonly<Record<Action, Shape>> = {
  create: { fields: { ...record, parentId: 'text', relationshipType: 'text' }, required: ['label'] },
  createMany: {
    fields: { label: 'text', data: 'json', options: importOptions },
    required: ['label', 'data'],
  },
  upsert: { fields: { ...record, options: { fields: upsertOptions } } },
  update: {
    fields: { ...record, ...patch, id: 'text', ifVersion: 'integer' },
    required: ['id'],
  },
  updateMany: { fields: { ...values, ...patch, query, all: 'boolean', max: 'integer' }, required: ['query'] },
  set: { fields: { ...record, id: 'text', ifVersion: 'integer' }, required: ['id'] },
  delete: { fields: { ids: texts, query, all: 'boolean', max: 'integer', cascade: 'boolean' } },
  importJson: {
    fields: { label: 'text', data: 'json', file: 'bytes', encoding: 'text', options: importOptions },
  },
  attach: { fields: { ...ends, type: 'text', data: 'json' }, required: ['source', 'targets'] },
  detach: { fields: { ...ends, types: texts }, required: ['source', 'targets'] },
  find: query,
  assert: { fields: { query, min: 'integer', max: 'integer', message: 'text' }, required: ['query'] },
  call: { fields: { name: 'text', params: 'json' }, required: ['name'] },
};

export const ACTIONS = Object.keys(SHAPES) as Action[];

const SCALARS: Readonly<
  Record<Exclude<Shape, object | 'json'>, { name: string; fits: (value: unknown) => boolean }>
> = {
  text: { name: 'text', fits: (value) => typeof value === 'string' },
  integer: { name: 'a whole number', fits: Number.isSafeInteger },
  boolean: { name: 'true or false', fits: (value) => typeof value === 'boolean' },
  switch: { name: 'true or false', fits: (value) => typeof value === 'boolean' },
  bytes: { name: 'an uploaded file', fits: (value) => value instanceof Uint8Array },
};

/**
 * Checks an action's input, and gives it with enum values in the domain's lower case.
 * @param isOpen Tells the values that are yet to be filled in, which pass for now.
 */
export function checkInput(
  action: Action,
  input: unknown,
  limits: Limits,
  isOpen: (value: unknown) => boolean = () => false,
): unknown {
  const check = (shape: Shape, value: unknown, path: string): unknown => {
    if (isOpen(value)) return value;
    if (shape === 'json') return checkJson(value, path, limits);
    if (typeof shape === 'string') {
      if (!SCALARS[shape].fits(value))
        throw badInput(path, `must be ${SCALARS[shape].name}, not ${preview(value)}.`);
      return value;
    }
    if ('oneOf' in shape) {
      const name = typeof value === 'string' ? value.toLowerCase() : '';
      if (!shape.oneOf.includes(name))
        throw notOneOf(
          value as Json,
          path,
          shape.oneOf.map((option) => option.toUpperCase()),
        );
      return name;
    }
    // As in GraphQL, one value stands for a list of one.
    if ('listOf' in shape)
      return (Array.isArray(value) ? value : [value]).map((item, i) =>
        check(shape.listOf, item, `${path}[${i}]`),
      );

    if (!isObject(value)) throw badInput(path || action, `must be an object, not ${preview(value)}.`);
    const place = (key: string): string => (path ? `${path}.${key}` : key);
    const checked: Record<string, unknown> = {};
    for (const key of Object.keys(value)) {
      const item = value[key];
      if (!Object.hasOwn(shape.fields, key)) throw notOneOf(key, place(key), Object.keys(shape.fields));
      const field = shape.fields[key] as Shape;
      if (item === null || item === undefined || (field === 'switch' && item === false)) continue;
      checked[key] = check(field, item, place(key));
    }
    const missing = shape.required?.find((key) => checked[key] === undefined);
    if (missing) throw badInput(place(missing), 'is required.');
    return checked;
  };
  return check(SHAPES[action], input, '');
}
