import { badInput } from '../../common/errors.js';
import { isOneOf } from '../../common/expect.js';
import {
  asList,
  getOwn,
  isList,
  isObject,
  type Json,
  type JsonObject,
  mapValues,
} from '../../common/json.js';
import { STRUCTURAL, whereKey } from '../query/parse/keys.js';
import { evaluate } from '../query/plan/evaluate.js';
import type { Filter } from '../query/plan/filter.js';
import { isNested, typedAsItIs } from '../values/infer.js';
import { PropertiesBuilder } from '../values/properties.js';

/** Gives the value of the claim at a path, for the operator that it stands under. */
type ClaimSource = (names: readonly string[], operator: string) => Json;

/** Copies a part of a rule, with a value in place of each `{$claim: …}`. */
export function withClaims(json: Json, path: string, source: ClaimSource, operator = ''): Json {
  if (isList(json))
    return json.map((item, i) =>
      withClaims(item, `${path}[${i}]`, source, operator === '$relation' ? operator : ''),
    );
  if (!isObject(json)) return json;
  const key = ['$claim', '_claim'].find((name) => Object.hasOwn(json, name));
  if (key === undefined) {
    return mapValues(json, (value, name) => {
      const inner = whereKey(name, value);
      return withClaims(value, `${path}.${name}`, source, isOneOf(operator, STRUCTURAL) ? operator : inner);
    });
  }

  const names = asList(json[key] as Json);
  if (isOneOf(operator, STRUCTURAL))
    throw badInput(path, `a claim is a value, so it cannot stand in ${operator}.`);
  if (Object.keys(json).length > 1)
    throw badInput(
      path,
      `holds more than ${key}. To test a claim beside other conditions, put it under $eq.`,
    );
  if (names.length === 0 || !names.every((name) => typeof name === 'string'))
    throw badInput(`${path}.${key}`, 'must be the name of a claim, or a path such as ["org", "id"].');
  return source(names, operator);
}

export function claimAt(claims: JsonObject | undefined, names: readonly string[]): Json | undefined {
  return names.reduce<Json | undefined>(
    (holder, name) => (isObject(holder) ? getOwn(holder, name) : undefined),
    claims,
  );
}

/** Whether it is text, a number or a boolean. Null or an object in its place would change what a query means. */
export function isPlainValue(value: Json | undefined): boolean {
  return value !== undefined && typeof value !== 'object';
}

/** Whether it is a plain value, or a list of them. */
export function isPlain(value: Json | undefined): boolean {
  return isList(value) ? value.every(isPlainValue) : isPlainValue(value);
}

/** Whether claims match a rule's `when`. An object among them is read as a record's child would be. */
export function claimsMatch(filter: Filter, claims: JsonObject): boolean {
  const values = new PropertiesBuilder();
  for (const [name, value] of Object.entries(claims))
    if (!isNested(value)) values.set(name, typedAsItIs(value));
  return evaluate(filter, values, (traversal) => {
    if (traversal.kind === 'cycle') return false;
    const { label, relation, filter: inner } = traversal.step;
    return asList(getOwn(claims, label ?? relation.key ?? '') ?? null).some(
      (child) => isObject(child) && claimsMatch(inner, child),
    );
  });
}

export function takesList(operator: string): boolean {
  return operator === '$in' || operator === '$nin';
}
