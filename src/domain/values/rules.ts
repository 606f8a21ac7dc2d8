import { v7 as uuidV7 } from 'uuid';
import { badInput, preview } from '../../common/errors.js';
import { asList, getOwn, isList, type Json } from '../../common/json.js';
import { type Properties, typeOf } from '../../store/document.js';
import { nativeText } from '../../store/projection.js';
import { type LabelRules, type ModelField, NO_RULES } from '../project/catalog.js';
import { isOfType } from './convert.js';
import { inferValue } from './infer.js';
import { PropertiesBuilder } from './properties.js';

/** Just under what a Neo4j index entry holds. */
const MAX_INDEXED_BYTES = 8000;

export interface Violation {
  readonly property: string;
  readonly problem: string;
}

export function checkRules(properties: Properties, rules: LabelRules, path: string): void {
  const violation = findViolation(properties, rules);
  if (violation) throw badInput(`${path}.${violation.property}`, violation.problem);
}

/** The first way in which a record breaks its label's model or indexes. Uniqueness is left to Neo4j. */
export function findViolation(properties: Properties, rules: LabelRules): Violation | undefined {
  if (rules === NO_RULES) return undefined;
  for (const field of rules.fields.values()) {
    const problem = fieldProblem(properties, field);
    if (problem) return { property: field.name, problem };
  }
  const extra = rules.model?.strict
    ? Object.keys(properties.data).find((name) => !rules.fields.has(name))
    : undefined;
  if (extra !== undefined) {
    return {
      property: extra,
      problem: `is not a field of the strict model ${rules.model?.label}. Remove or declare it.`,
    };
  }
  for (const property of rules.indexed) {
    if (indexedBytes(properties, property) > MAX_INDEXED_BYTES) {
      return { property, problem: `is indexed, so its value can have at most ${MAX_INDEXED_BYTES} bytes.` };
    }
  }
  return undefined;
}

/**
 * Fills the absent fields that have a default.
 * @param earlier Its generated values are kept, so that repeating an upsert changes nothing.
 */
export function withDefaults(
  properties: Properties,
  { model }: LabelRules,
  earlier?: Properties,
): Properties {
  let filled: PropertiesBuilder | undefined;
  for (const field of model?.fields ?? []) {
    if (field.default === undefined || Object.hasOwn(properties.data, field.name)) continue;
    const value = defaultValue(field.default, earlier && getOwn(earlier.data, field.name));
    filled ??= new PropertiesBuilder(properties);
    filled.set(field.name, isOfType(value, field.type) ? { value, type: field.type } : inferValue(value, {}));
  }
  return filled ?? properties;
}

function defaultValue(declared: Json, generated: Json | undefined): Json {
  if (declared === '$now') return generated ?? new Date().toISOString();
  return declared === '$uuid' ? (generated ?? uuidV7()) : declared;
}

function fieldProblem(
  properties: Properties,
  { name, type, required, multiple }: ModelField,
): string | undefined {
  const value = getOwn(properties.data, name) ?? null;
  if (value === null) return required ? 'is required.' : undefined;
  if (type === 'json') return undefined;
  const wantsList = multiple || type === 'vector';
  const isEmptyList = isList(value) && value.length === 0;
  if (wantsList === isList(value) && (isEmptyList || typeOf(properties, name) === type)) return undefined;
  const wanted = multiple && type !== 'vector' ? `a list of ${type}` : `one ${type}`;
  return `must be ${wanted}, but ${preview(value)} is ${isList(value) ? 'a list of ' : ''}${typeOf(properties, name)}.`;
}

function indexedBytes(properties: Properties, name: string): number {
  const value = getOwn(properties.data, name) ?? null;
  const type = typeOf(properties, name);
  if (type === 'json') return 0;
  const bytesOf = (item: Json): number => {
    if (type === 'string') return Buffer.byteLength(nativeText(item as string)) + 2;
    return type === 'datetime' ? 16 : 8;
  };
  return asList(value).reduce<number>((total, item) => total + bytesOf(item), 0);
}
