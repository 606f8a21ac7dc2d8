import { distinct, isPresent } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import type { Json, Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { Direction, PropertyType } from '../../store/document.js';
import type { ModelRelation } from '../catalog/catalog.js';
import { defaultProblem, type UnnamedField } from '../catalog/constraints.js';
import { checkJson } from '../values/check-json.js';
import { checkLabel, checkName, checkPropertyName } from '../values/names.js';

export interface ModelInput {
  readonly label: string;
  readonly typeName?: Maybe<string>;
  readonly strict?: Maybe<boolean>;
  readonly fields: readonly FieldInput[];
  readonly relations?: Maybe<readonly RelationInput[]>;
}

export interface FieldInput {
  readonly name: string;
  readonly apiName?: Maybe<string>;
  readonly type: PropertyType;
  readonly required?: Maybe<boolean>;
  readonly unique?: Maybe<boolean>;
  readonly indexed?: Maybe<boolean>;
  readonly multiple?: Maybe<boolean>;
  readonly default?: unknown;
  readonly values?: Maybe<readonly string[]>;
  readonly integer?: Maybe<boolean>;
  readonly provisional?: Maybe<boolean>;
}

export interface RelationInput {
  readonly name: string;
  readonly apiName?: Maybe<string>;
  readonly label: string;
  readonly type?: Maybe<string>;
  readonly direction?: Maybe<Direction>;
  readonly multiple?: Maybe<boolean>;
  readonly enforced?: Maybe<boolean>;
  readonly onDelete?: Maybe<ModelRelation['onDelete'] | 'detach'>;
}

export type UnnamedRelation = Omit<ModelRelation, 'apiName'> & { readonly apiName?: string };

/** A sound model that may still lack its names in the typed API. */
export interface UnnamedModel {
  readonly label: string;
  readonly typeName?: string;
  readonly strict: boolean;
  readonly fields: readonly UnnamedField[];
  readonly relations: readonly UnnamedRelation[];
}

/** Checks the models by themselves, without looking at any record. */
export function checkModels(inputs: readonly ModelInput[], limits: Limits): UnnamedModel[] {
  refuseRepeats(inputs, 'label', 'models');
  return inputs.map(({ label, typeName, strict, fields, relations }, i) => {
    const path = `models[${i}]`;
    refuseRepeats(fields, 'name', `${path}.fields`);
    refuseRepeats(relations ?? [], 'name', `${path}.relations`);
    return {
      label: checkName(label, `${path}.label`),
      typeName: typeName ?? undefined,
      strict: strict ?? false,
      fields: fields.map((field, j) => checkField(field, `${path}.fields[${j}]`, limits)),
      relations: (relations ?? []).map((relation, j) => checkRelation(relation, `${path}.relations[${j}]`)),
    };
  });
}

function checkField(input: FieldInput, path: string, limits: Limits): UnnamedField {
  const { type } = input;
  const declared: Json = checkJson(input.default ?? null, `${path}.default`, limits);
  const field = {
    name: checkPropertyName(input.name, `${path}.name`),
    apiName: input.apiName ?? undefined,
    type,
    required: input.required ?? false,
    unique: input.unique ?? false,
    indexed: input.indexed ?? false,
    multiple: input.multiple ?? false,
    default: declared ?? undefined,
    values: input.values ?? undefined,
    integer: input.integer || undefined,
    provisional: input.provisional || undefined,
  };
  if (field.provisional && type !== 'json') throw badInput(`${path}.provisional`, 'goes with the type JSON.');
  if (field.integer && type !== 'number') throw badInput(`${path}.integer`, 'goes with the type NUMBER.');
  if (field.values && type !== 'string') throw badInput(`${path}.values`, 'goes with the type STRING.');
  if (field.values && (field.values.length === 0 || distinct(field.values).length < field.values.length))
    throw badInput(`${path}.values`, 'must hold at least one text, and none twice.');
  if (type === 'null')
    throw badInput(`${path}.type`, 'a NULL field could hold nothing. For any value, use JSON.');
  if (type === 'json' && field.unique)
    throw badInput(`${path}.unique`, 'JSON values are not compared. Give the field another type.');
  if (type === 'json' && field.multiple)
    throw badInput(`${path}.multiple`, 'a JSON field takes lists as it is. Remove multiple.');
  if (type === 'vector' && field.multiple)
    throw badInput(`${path}.multiple`, 'a VECTOR is one list of numbers. For a list of them, use JSON.');
  const problem = defaultProblem(field);
  if (problem) throw badInput(`${path}.default`, problem);
  return field;
}

function checkRelation(input: RelationInput, path: string): UnnamedRelation {
  if (input.enforced && input.multiple !== false)
    throw badInput(`${path}.enforced`, 'allows one related record, so it needs multiple: false.');
  return {
    name: checkName(input.name, `${path}.name`),
    apiName: input.apiName ?? undefined,
    label: checkName(input.label, `${path}.label`),
    type: isPresent(input.type) ? checkLabel(input.type, `${path}.type`) : undefined,
    direction: input.direction ?? undefined,
    multiple: input.multiple ?? true,
    enforced: input.enforced || undefined,
    onDelete: input.onDelete === 'detach' ? undefined : (input.onDelete ?? undefined),
  };
}

export function refuseRepeats<Key extends string>(
  items: readonly Readonly<Record<Key, string>>[],
  key: Key,
  path: string,
): void {
  const seen = new Set<string>();
  for (const [i, { [key]: value }] of items.entries()) {
    if (seen.has(value))
      throw badInput(`${path}[${i}].${key}`, `${preview(value)} is given twice. Keep one.`);
    seen.add(value);
  }
}
