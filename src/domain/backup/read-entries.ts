import { z } from 'zod';
import { badInput, preview } from '../../common/errors.js';
import { getOwn, isObject, type Json, type JsonObject } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import {
  ENTRY_FORMS,
  evidentType,
  isPropertyType,
  type Properties,
  type PropertyType,
  type Relationship,
  type StoredRecord,
} from '../../store/document.js';
import { checkJson } from '../values/check-json.js';
import { isOfType } from '../values/convert.js';
import { checkId, checkName, isReservedKey } from '../values/names.js';
import { PropertiesBuilder } from '../values/properties.js';
import { DUMP_FORMAT } from './entries.js';

/** Zod's own records would drop a `__proto__` key. */
const anObject = z.custom<JsonObject>(isObject, 'expected an object');

const PROCEDURE = z.strictObject({
  name: z.string(),
  description: z.string().optional(),
  params: z.array(z.string()),
  operations: z.array(z.unknown()),
  readsClaims: z.boolean().optional(),
});

const ENTRY = z.discriminatedUnion('kind', [
  z.strictObject({
    kind: z.literal('header'),
    format: z.literal(DUMP_FORMAT),
    models: z.array(z.unknown()),
    indexes: z.array(z.unknown()),
    procedures: z.array(PROCEDURE),
    rules: anObject.optional(),
  }),
  z.strictObject({
    kind: z.literal('record'),
    id: z.string(),
    label: z.string(),
    version: z.int32().min(1),
    data: anObject,
    types: anObject,
  }),
  z.strictObject({
    kind: z.literal('relationship'),
    source: z.string(),
    type: z.string().min(1),
    target: z.string(),
    places: z.array(
      z.strictObject({
        key: z.string(),
        position: z.int32().min(0),
        inList: z.boolean(),
        entry: z.enum(ENTRY_FORMS).optional(),
      }),
    ),
    ranks: z.strictObject({ out: z.int().min(1).optional(), in: z.int().min(1).optional() }).optional(),
    data: anObject,
    types: anObject,
  }),
  z.strictObject({ kind: z.literal('end'), entries: z.int() }),
]);

type ParsedEntry = z.infer<typeof ENTRY>;
export type Header = Extract<ParsedEntry, { kind: 'header' }>;
export type Located<T> = T & { readonly path: string };

/** A page of a dump, checked as far as it can be without the database. */
export interface RestorePage {
  readonly size: number;
  header?: Header;
  readonly records: Located<StoredRecord>[];
  readonly relationships: Located<Relationship>[];
  end?: Located<{ readonly entries: number }>;
}

/** A dump is a file that anyone may have edited, so nothing in it is trusted. */
export function readEntries(entries: readonly unknown[], limits: Limits): RestorePage {
  if (entries.length > limits.importRecords)
    throw limitExceeded(limits, 'importRecords', 'Send fewer entries at a time.', 'entries');
  const page: RestorePage = { size: entries.length, records: [], relationships: [] };
  for (const [i, given] of entries.entries()) {
    const path = `entries[${i}]`;
    const entry = parseEntry(unquoted(given, path), path);
    if (page.end) throw badInput(path, 'follows the end of the dump. Restore one dump into one project.');
    switch (entry.kind) {
      case 'header':
        if (i > 0) throw badInput(path, 'a header must be the first entry of a restore.');
        page.header = entry;
        break;
      case 'record':
        checkId(entry.id, `${path}.id`);
        checkName(entry.label, `${path}.label`);
        page.records.push({ ...entry, ...checkProperties(entry, path, limits), path });
        break;
      case 'relationship':
        checkId(entry.source, `${path}.source`);
        checkId(entry.target, `${path}.target`);
        checkName(entry.type, `${path}.type`);
        for (const [j, { key }] of entry.places.entries()) checkName(key, `${path}.places[${j}].key`);
        page.relationships.push({ ...entry, ...checkProperties(entry, path, limits), path });
        break;
      case 'end':
        page.end = { ...entry, path };
    }
  }
  return page;
}

function unquoted(given: unknown, path: string): unknown {
  if (!isObject(given) || given.kind !== 'quoted') return given;
  try {
    return JSON.parse(given.entry as string);
  } catch {
    throw badInput(`${path}.entry`, 'must be the JSON text of an entry.');
  }
}

function parseEntry(given: unknown, path: string): ParsedEntry {
  // The format is checked before the shape, which a newer format may have changed.
  if (isObject(given) && typeof given.format === 'number' && given.format > DUMP_FORMAT) {
    const problem = `the dump is in format ${given.format}, but this gateway reads up to format ${DUMP_FORMAT}.`;
    throw badInput(`${path}.format`, `${problem} Upgrade Recordgate.`);
  }
  const { data, error } = ENTRY.safeParse(given);
  if (data) return data;
  const [issue] = error.issues;
  const trail = z.core.toDotPath(issue?.path ?? []);
  throw badInput(trail ? `${path}.${trail}` : path, `is not as a dump writes it. ${issue?.message}.`);
}

function checkProperties(
  entry: Record<keyof Properties, JsonObject>,
  path: string,
  limits: Limits,
): Properties {
  const { data, types } = entry;
  checkJson(data, `${path}.data`, limits);
  checkJson(types, `${path}.types`, limits);
  const stray = Object.keys(types).find((name) => !Object.hasOwn(data, name));
  if (stray !== undefined) throw badInput(`${path}.types.${stray}`, 'names no property of data.');

  const properties = new PropertiesBuilder();
  for (const [name, value] of Object.entries(data)) {
    const place = `${path}.data.${name}`;
    if (isReservedKey(checkName(name, place))) throw badInput(place, 'cannot be the name of a property.');
    const type = getOwn(types, name) ?? evidentType(value);
    if (!isPropertyType(type) || !fits(value, type))
      throw badInput(place, `${preview(value)} is not of the type ${preview(type)}.`);
    properties.set(name, { value, type });
  }
  return properties;
}

function fits(value: Json, type: PropertyType): boolean {
  return value === null ? type === 'null' : type === 'json' || isOfType(value, type);
}
