import { distinct, isPresent } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import { expectChoice, expectObject } from '../../common/expect.js';
import { isoOfMilliseconds } from '../../common/instant.js';
import { isList, type Json } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import { LONGEST_VALUE } from '../files/csv/cells.js';
import { readDate } from '../files/csv/dates.js';
import { readNumber } from '../files/csv/numbers.js';
import { readYesOrNo } from '../files/csv/readings.js';
import { checkJson } from '../values/check-json.js';
import { convertValue } from '../values/convert.js';
import type { TypedValue } from '../values/infer.js';
import { checkPropertyName } from '../values/names.js';
import { exactNumber } from '../values/numbers.js';
import type { Warnings } from '../values/warnings.js';

const TYPES = ['string', 'number', 'boolean', 'datetime', 'vector', 'json'] as const;
export type DeclaredType = (typeof TYPES)[number];

/** As seconds this is past the year 5000, and as milliseconds it is in 1973. */
const LEAST_MILLISECONDS = 1e11;
const YEAR = 365 * 86_400;

export function parseTypes(given: unknown, limits: Limits): ReadonlyMap<string, DeclaredType> {
  const path = 'options.types';
  const types = Object.entries(expectObject(checkJson(given ?? {}, path, limits), path));
  return new Map(
    types.map(([name, type]) => [
      checkPropertyName(name, `${path}.${name}`),
      expectChoice(typeof type === 'string' ? type.toLowerCase() : type, `${path}.${name}`, TYPES),
    ]),
  );
}

/** Converts a value as `types` asks, or refuses it. It takes the spellings that a declared CSV column does. */
export function convertDeclared(
  value: Json,
  type: DeclaredType,
  path: string,
  warnings: Warnings,
): TypedValue {
  if (type === 'json' || type === 'string') return convertValue(value, type, path);
  // As an empty cell does, it stands for no value.
  if (value === '') return { value: null, type: 'null' };
  const respell = (item: Json): Json => {
    const text = typeof item === 'object' ? '' : String(item).trim();
    const isSpelling = text !== '' && text.length <= LONGEST_VALUE;
    return (isSpelling ? READERS[type](text, path, warnings) : undefined) ?? item;
  };
  return convertValue(isList(value) ? value.map(respell) : respell(value), type, path);
}

/** Each gives the value that some text spells. What it cannot read, `convertValue` refuses. */
const READERS = { number: numberIn, vector: numberIn, boolean: readYesOrNo, datetime: datetimeIn };

function numberIn(text: string, path: string): number | undefined {
  return exactNumber(text) ?? theOneReading([readNumber(text, '.'), readNumber(text, ',')], text, path);
}

function datetimeIn(text: string, path: string, warnings: Warnings): string | undefined {
  if (/^-?\d+(?:\.\d+)?$/.test(text)) return unixTime(Number(text), path, warnings);
  return theOneReading([readDate(text, 'DMY'), readDate(text, 'MDY')], text, path);
}

function theOneReading<T>(readings: readonly (T | undefined)[], text: string, path: string): T | undefined {
  const [one, other] = distinct(readings.filter(isPresent));
  if (other === undefined) return one;
  throw badInput(path, `${preview(text)} could be ${one} or ${other}. Write the one that is meant.`);
}

function unixTime(count: number, path: string, warnings: Warnings): string {
  const size = Math.abs(count);
  const areSeconds = size < LEAST_MILLISECONDS;
  const iso = areSeconds ? isoOfSeconds(count) : isoOfMilliseconds(count);
  if (!iso) throw badInput(path, `${count} is not a Unix time in seconds or in whole milliseconds.`);
  if (areSeconds && size > 0 && (size < YEAR || size > 200 * YEAR))
    warnings.add(
      path,
      'is read as Unix seconds, which gives an unlikely date. Check it, or write it as ISO 8601.',
    );
  return iso;
}

/** The fraction is taken from the digits, since multiplying would change them. */
function isoOfSeconds(seconds: number): string | undefined {
  const [whole, fraction] = String(seconds).split('.');
  if (fraction !== undefined && (seconds < 1 || fraction.length > 9)) return undefined;
  return isoOfMilliseconds(Number(whole) * 1000)?.replace('.000', fraction ? `.${fraction}` : '');
}
