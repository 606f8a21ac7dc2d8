import { badInput, preview } from '../../common/errors.js';
import { parseInstant } from '../../common/instant.js';
import { asList, isList, type Json } from '../../common/json.js';
import type { PropertyType } from '../../store/document.js';
import type { TypedValue } from './infer.js';
import { exactNumber } from './numbers.js';

type Converter = (item: string | number | boolean) => Json | undefined;

const toNumber: Converter = (item) => {
  if (typeof item === 'string') return exactNumber(item.trim());
  return typeof item === 'number' ? item : undefined;
};

const CONVERTERS: Readonly<Record<Exclude<PropertyType, 'json'>, Converter>> = {
  string: String,
  number: toNumber,
  vector: toNumber,
  boolean: (item) => {
    const word = String(item).trim().toLowerCase();
    return word === 'true' || word === 'false' ? word === 'true' : undefined;
  },
  datetime: (item) => (typeof item === 'string' && parseInstant(item) ? item : undefined),
  null: () => undefined,
};

const EXPECTED: Readonly<Record<Exclude<PropertyType, 'json'>, string>> = {
  string: 'text',
  number: 'a number that can be stored exactly',
  vector: 'a list of numbers',
  boolean: 'true or false',
  datetime: 'an ISO 8601 date or date-time, such as 2024-09-02T19:22:21Z',
  null: 'null',
};

/** Gives a value the type that the caller declared, or refuses it. Null is null under any type. */
export function convertValue(value: Json, type: PropertyType, path: string): TypedValue {
  if (value === null) return { value, type: 'null' };
  if (type === 'json') return { value, type };
  const convert = (item: Json, place: string): Json => {
    const converted = typeof item === 'object' ? undefined : CONVERTERS[type](item);
    if (converted === undefined) throw badInput(place, `${preview(item)} is not ${EXPECTED[type]}.`);
    return converted;
  };
  if (isList(value) && type !== 'null')
    return { value: value.map((item, i) => convert(item, `${path}[${i}]`)), type };
  if (type === 'vector') throw badInput(path, `${preview(value)} is not ${EXPECTED.vector}.`);
  return { value: convert(value, path), type };
}

/** Whether a value is of a type as it stands, with no conversion. */
export function isOfType(value: Json, type: PropertyType): boolean {
  if (type === 'json' || type === 'null' || (type === 'vector' && !isList(value))) return false;
  return asList(value).every((item) => typeof item !== 'object' && CONVERTERS[type](item) === item);
}
