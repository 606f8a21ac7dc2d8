import neo4j, { type DateTime } from 'neo4j-driver';
import { type Instant, parseInstant } from '../common/instant.js';
import { getOwn, isList, type Json } from '../common/json.js';
import {
  encodeRecord,
  encodeRelationship,
  type Properties,
  type PropertyType,
  type Relationship,
  type StoredRecord,
  typeOf,
} from './document.js';
import { keys } from './layout.js';
import { projectStanding } from './standing.js';

export type NativeProperties = Record<string, unknown>;

/** A node's properties: the document that reads return, and its values for Cypher to search. */
export function projectRecord(project: string, record: StoredRecord): NativeProperties {
  const node = { __project: project, __id: record.id, __label: record.label, __doc: encodeRecord(record) };
  return addValues(node, record);
}

export interface Rewrite {
  readonly record: StoredRecord;
  /** As it is stored when this is applied. */
  readonly previous: StoredRecord;
  /** The `changedNames` of the two. Only those are sent. */
  readonly names: readonly string[];
}

/** What to merge into the node of `previous` to make it that of `record`. A null removes its key. */
export function projectChange({ record, previous, names }: Rewrite): NativeProperties {
  const change: NativeProperties = { __doc: encodeRecord(record) };
  for (const key of Object.keys(addValues({}, previous, names))) change[key] = null;
  if (record.label === previous.label) return addValues(change, record, names);
  // Another label may have text indexes, whose words are taken from the values that are sent.
  return addValues({ ...change, __label: record.label }, record);
}

export function projectRelationship(relationship: Relationship): NativeProperties {
  const native = { __doc: encodeRelationship(relationship), ...projectStanding(relationship) };
  return addValues(native, relationship);
}

/** The keys that one property is projected under. */
export function projectedKeys(properties: Properties, name: string): string[] {
  return Object.keys(addValues({}, properties, [name]));
}

function addValues(
  target: NativeProperties,
  properties: Properties,
  names: readonly string[] = Object.keys(properties.data),
): NativeProperties {
  for (const name of names) {
    const value = getOwn(properties.data, name);
    if (value === undefined) continue;
    const type = typeOf(properties, name);
    if (type === 'json') target[keys.json(name)] = JSON.stringify(value);
    else if (type !== 'null') target[keys.value(name)] = nativeValue(value, type);
    if (type === 'datetime') target[keys.spelling(name)] = value;
    if (type === 'json' || type === 'null' || type === 'vector' || (isList(value) && value.length === 0)) {
      target[keys.type(name)] = type;
    }
  }
  return target;
}

export function nativeValue(value: Json, type: PropertyType): unknown {
  if (isList(value)) return value.map((item) => nativeValue(item, type));
  // JSON has no negative zero, and Neo4j would sort it apart from zero.
  if (typeof value !== 'string') return value === 0 ? 0 : value;
  const instant = type === 'datetime' ? parseInstant(value) : undefined;
  return instant ? nativeInstant(instant) : nativeText(value);
}

export function nativeInstant({ epochSeconds, nanoseconds }: Instant): unknown {
  const utc = new Date(epochSeconds * 1000);
  return new neo4j.types.DateTime(
    utc.getUTCFullYear(),
    utc.getUTCMonth() + 1,
    utc.getUTCDate(),
    utc.getUTCHours(),
    utc.getUTCMinutes(),
    utc.getUTCSeconds(),
    nanoseconds,
    0,
  );
}

/** Milliseconds since 1970, if the value is an instant that they give exactly. */
export function millisecondsOf(native: unknown): number | undefined {
  if (!(native instanceof neo4j.types.DateTime)) return undefined;
  const { year, month, day, hour, minute, second, nanosecond } = native as DateTime<number>;
  // `Date.UTC` takes an earlier year for one of the 1900s.
  if (year < 100 || nanosecond % 1e6 !== 0) return undefined;
  return Date.UTC(year, month - 1, day, hour, minute, second, nanosecond / 1e6);
}

const ABOVE_SURROGATES = /[\uE000-\uFFFF]/g;
const SHIFTED = /\u{10FFFF}(?=[\uE000-\uFFFF])/gu;

/**
 * Neo4j orders stored text by code point but other text by UTF-16 unit, as JavaScript does. The two
 * differ only for U+E000 to U+FFFF, so those are put behind the last code point, where both agree.
 */
export function nativeText(text: string): string {
  return text.search(ABOVE_SURROGATES) < 0 ? text : text.replace(ABOVE_SURROGATES, '\u{10FFFF}$&');
}

export function plainText(native: string): string {
  return native.replace(SHIFTED, '');
}
