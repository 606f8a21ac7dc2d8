import { isObject, type JsonObject } from '../../common/json.js';
import { parseLosslessJson } from '../../common/lossless-json.js';

/**
 * Undefined unless the text is a JSON object. Long integers stay exact, as a rounded id could be another
 * user's.
 */
export function parseClaims(text: string): JsonObject | undefined {
  try {
    const claims = parseLosslessJson(text);
    return isObject(claims) ? claims : undefined;
  } catch {
    return undefined;
  }
}

/** A `sub` must be well-formed text, because Neo4j would store any two lone surrogates as the same character. */
export function isSubject(sub: unknown): sub is string {
  return typeof sub === 'string' && sub !== '' && sub.isWellFormed();
}
