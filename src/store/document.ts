import { getOwn, isList, type Json, type JsonObject, jsonEqual } from '../common/json.js';

export const PROPERTY_TYPES = ['string', 'number', 'boolean', 'datetime', 'null', 'vector', 'json'] as const;
export type PropertyType = (typeof PROPERTY_TYPES)[number];

export interface Properties {
  readonly data: JsonObject;
  /** Only the types that differ from `evidentType`, which for most records is none. */
  readonly types: Readonly<Record<string, PropertyType>>;
}

export interface StoredRecord extends Properties {
  readonly id: string;
  readonly label: string;
  readonly version: number;
}

/** Where an import put a child under its parent. `position` runs across all the parent's keys. */
export interface Place {
  readonly key: string;
  readonly position: number;
  readonly inList: boolean;
  /** Present if the child is an entry of a map. */
  readonly entry?: EntryForm;
}

/** The properties in which an entry of a map has its key, and its value if that is no object. */
export const ENTRY_KEY = '_key';
export const ENTRY_VALUE = 'value';

/** What of its record an entry was: the properties but for its key, the one value, or all. Stored by index. */
export const ENTRY_FORMS = ['properties', 'value', 'whole'] as const;
export type EntryForm = (typeof ENTRY_FORMS)[number];

/** The last item is `inList`, or the form of an entry. */
type PlaceRow = [key: string, position: number, form: boolean | number];

export function placeRow({ key, position, inList, entry }: Place): PlaceRow {
  return [key, position, entry ? ENTRY_FORMS.indexOf(entry) : inList];
}

/** Which way a relationship points, seen from one of its ends. */
export type Direction = 'out' | 'in';

/** What identifies a relationship: there is at most one for each of these. */
export interface RelationshipEnds {
  readonly source: string;
  readonly type: string;
  readonly target: string;
}

/** A relationship. After upserts one child can stand at several places under one parent. */
export interface Relationship extends RelationshipEnds, Properties {
  readonly places: readonly Place[];
  readonly ranks?: Ranks;
}

/** Where a typed write put it in the list at its source (`out`), and in that at its target (`in`). */
export interface Ranks {
  readonly out?: number;
  readonly in?: number;
}

/** A list holds imported children by position, then what was merely attached, and then what has a rank. */
export const UNPLACED = 2 ** 31 - 1;

export const NO_PROPERTIES: Properties = { data: {}, types: {} };

export function isPropertyType(value: unknown): value is PropertyType {
  return PROPERTY_TYPES.includes(value as PropertyType);
}

/** The type that a value has unless `types` says otherwise. */
export function evidentType(value: Json): PropertyType {
  const sample = isList(value) ? (value.length === 0 ? '' : value[0]) : value;
  const kind = typeof sample;
  if (kind === 'string' || kind === 'number' || kind === 'boolean') return kind;
  return value === null ? 'null' : 'json';
}

/** The type of a property that is present. */
export function typeOf({ data, types }: Properties, name: string): PropertyType {
  return getOwn(types, name) ?? evidentType(getOwn(data, name) ?? null);
}

/** The properties that have come, gone, or got another value or type. */
export function changedNames(before: Properties, after: Properties): string[] {
  const differs = (name: string): boolean =>
    !jsonEqual(after.data[name], getOwn(before.data, name)) ||
    getOwn(after.types, name) !== getOwn(before.types, name);
  const isGone = (name: string): boolean => !Object.hasOwn(after.data, name);
  return [...Object.keys(after.data).filter(differs), ...Object.keys(before.data).filter(isGone)];
}

export function encodeRecord({ id, label, version, data, types }: StoredRecord): string {
  return JSON.stringify([id, label, version, data, types]);
}

export function decodeRecord(document: string): StoredRecord {
  const [id, label, version, data, types] = JSON.parse(document) as [
    string,
    string,
    number,
    Properties['data'],
    Properties['types'],
  ];
  return { id, label, version, data, types };
}

/** A relationship's document leaves out its ends and type, which the graph holds, and empty data. */
export function encodeRelationship({ places, data, types, ranks }: Relationship): string {
  const placeRows = places.map(placeRow);
  if (ranks) return JSON.stringify([placeRows, data, types, ranks]);
  return JSON.stringify(Object.keys(data).length === 0 ? [placeRows] : [placeRows, data, types]);
}

export function relationshipKey({ source, type, target }: RelationshipEnds): string {
  // No id or type holds NUL.
  return `${source}\0${type}\0${target}`;
}

export type RelationshipRow = readonly [source: string, type: string, target: string, document: string];

type RelationshipDocument = [PlaceRow[], Properties['data']?, Properties['types']?, Ranks?];

export function decodeRelationship([source, type, target, document]: RelationshipRow): Relationship {
  const [places, data = NO_PROPERTIES.data, types = NO_PROPERTIES.types, ranks] = JSON.parse(
    document,
  ) as RelationshipDocument;
  return { source, type, target, places: placesOf(places), data, types, ...(ranks && { ranks }) };
}

export function decodePlaces(document: string): Pick<Relationship, 'places' | 'ranks'> {
  const [places, , , ranks] = JSON.parse(document) as RelationshipDocument;
  return { places: placesOf(places), ranks };
}

function placesOf(rows: readonly PlaceRow[]): Place[] {
  return rows.map(([key, position, form]) =>
    typeof form === 'number'
      ? { key, position, inList: true, entry: ENTRY_FORMS[form] }
      : { key, position, inList: form },
  );
}
