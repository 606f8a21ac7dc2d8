import { badInput } from '../../common/errors.js';
import type { Json, Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { PropertyType } from '../../store/document.js';
import { checkJson } from './check-json.js';
import { convertValue } from './convert.js';
import type { TypedValue } from './infer.js';

/** A property whose type the caller declares. */
export interface PropertyDraft {
  readonly name: string;
  readonly type: PropertyType;
  readonly value?: unknown;
  readonly valueSeparator?: Maybe<string>;
}

export function draftValue(draft: PropertyDraft, path: string, limits: Limits): TypedValue {
  const given = checkJson(draft.value ?? null, `${path}.value`, limits);
  const value = split(given, draft.valueSeparator, `${path}.valueSeparator`);
  return convertValue(value, draft.type, `${path}.value`);
}

function split(value: Json, separator: Maybe<string>, path: string): Json {
  if (separator === '') throw badInput(path, 'must not be empty.');
  if (!separator || value === null) return value;
  if (typeof value !== 'string') throw badInput(path, 'splits text, but the value is not text.');
  return value === '' ? [] : value.split(separator);
}
