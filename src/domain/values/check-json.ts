import { badInput } from '../../common/errors.js';
import type { Json } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';

interface Fault {
  readonly kind: 'too deep' | 'missing' | 'infinite' | 'foreign';
  /** Built on the way out, so that sound input costs no paths. */
  trail: string;
}

/** Makes sure that an argument is JSON within the nesting limit, before anything recurses into it. */
export function checkJson(value: unknown, path: string, limits: Limits): Json {
  const fault = findFault(value, limits.nesting);
  if (!fault) return value as Json;
  const place = path + fault.trail;
  switch (fault.kind) {
    case 'too deep':
      throw limitExceeded(limits, 'nesting', 'Flatten it.', place);
    case 'missing':
      throw badInput(place, 'its variable was not supplied. Send it, as null if that is what you mean.');
    case 'infinite':
      throw badInput(place, 'the number is too large to store. Send it as text.');
    case 'foreign':
      throw badInput(place, 'is not a JSON value.');
  }
}

function findFault(value: unknown, levelsLeft: number): Fault | undefined {
  if (value === null || typeof value === 'string' || typeof value === 'boolean') return undefined;
  if (value === undefined) return { kind: 'missing', trail: '' };
  if (typeof value === 'number') return Number.isFinite(value) ? undefined : { kind: 'infinite', trail: '' };
  if (!isContainer(value)) return { kind: 'foreign', trail: '' };
  if (levelsLeft === 0) return { kind: 'too deep', trail: '' };

  const isList = Array.isArray(value);
  for (const key of isList ? value.keys() : Object.keys(value)) {
    const fault = findFault((value as Record<string | number, unknown>)[key], levelsLeft - 1);
    if (fault) {
      fault.trail = (isList ? `[${key}]` : `.${key}`) + fault.trail;
      return fault;
    }
  }
  return undefined;
}

function isContainer(value: unknown): value is object {
  if (typeof value !== 'object') return false;
  const prototype: unknown = Object.getPrototypeOf(value);
  return prototype === Object.prototype || prototype === null || Array.isArray(value);
}
