import { z } from 'zod';
import { preview, RecordgateError } from '../../common/errors.js';
import { isObject, type JsonObject } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import { suggestion } from '../../common/suggest.js';
import { PROPERTY_TYPES } from '../../store/document.js';
import { INDEX_KINDS, type PropertyIndex } from '../../store/property-indexes.js';
import { checkRules } from '../access/define-rules.js';
import { checkProcedure, refuseRecursion } from '../batch/procedures.js';
import type { StoredProcedure } from '../catalog/catalog.js';
import type { Rules } from '../catalog/rules.js';
import { checkModels, refuseRepeats, type UnnamedModel } from '../models/check.js';
import { checkIndex } from '../models/check-index.js';
import { checkJson } from '../values/check-json.js';
import { checkShape } from '../values/check-shape.js';
import { placedUnder, under } from './paths.js';

/** The schema of an object that refuses an unknown key, and suggests the one that may have been meant. */
const object = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z.strictObject(shape, {
    error: (issue) => {
      if (issue.code !== 'unrecognized_keys') return undefined;
      const [key = ''] = issue.keys;
      return `${preview(key)} is unknown.${suggestion(key, Object.keys(shape))}`;
    },
  });
/** Takes the spelling of a GraphQL enum, and gives the catalog's. */
const upperCase = <Value extends string>(values: readonly Value[]) =>
  z.enum(values.map((value) => value.toUpperCase())).transform((value) => value.toLowerCase() as Value);
const listOf = <Item extends z.ZodType>(item: Item) => z.array(item).default([]);
const flag = z.boolean().nullish();
const text = z.string().nullish();
const names = { name: z.string(), apiName: z.string().optional() };

const FIELD = object({
  ...names,
  type: upperCase(PROPERTY_TYPES),
  required: flag,
  unique: flag,
  indexed: flag,
  multiple: flag,
  default: z.unknown().optional(),
  values: z.array(z.string()).nullish(),
  integer: flag,
  provisional: flag,
});

const RELATION = object({
  ...names,
  label: z.string(),
  type: text,
  direction: upperCase(['out', 'in']).nullish(),
  multiple: flag,
  enforced: flag,
  onDelete: upperCase(['detach', 'cascade', 'restrict']).nullish(),
});

const PROCEDURE = object({
  name: z.string(),
  description: text,
  params: listOf(z.string()),
  readsClaims: z.boolean().optional(),
  operations: z.array(z.unknown()),
});

const FILE = object({
  models: listOf(
    object({
      label: z.string(),
      typeName: text,
      strict: flag,
      fields: listOf(FIELD),
      relations: listOf(RELATION),
    }),
  ),
  indexes: listOf(
    object({
      label: z.string(),
      property: z.string(),
      kind: upperCase(INDEX_KINDS).nullish(),
      dimensions: z.number().nullish(),
    }),
  ),
  procedures: listOf(PROCEDURE),
  rules: object({
    records: listOf(z.unknown()),
    relationships: listOf(z.unknown()),
    procedures: listOf(z.unknown()),
  }).optional(),
});

/** What a file asks for, in the file's order. */
export interface Wanted {
  readonly models: readonly UnnamedModel[];
  readonly indexes: readonly PropertyIndex[];
  readonly procedures: readonly StoredProcedure[];
  readonly rules: Rules;
}

/** Checks a file by itself, without looking at the project. An error's path leads into the file. */
export function readFile(file: unknown, limits: Limits): Wanted {
  const data = checkShape(FILE, file, 'definitions');
  return {
    models: checkModels(data.models, limits),
    indexes: data.indexes.map((index, i) => checkIndex(index, `indexes[${i}].`)),
    procedures: checkProcedures(data.procedures, limits),
    rules: under('rules', () => checkRules(data.rules ?? {}, limits)),
  };
}

function checkProcedures(inputs: readonly z.infer<typeof PROCEDURE>[], limits: Limits): StoredProcedure[] {
  refuseRepeats(inputs, 'name', 'procedures');
  const procedures = inputs.map((input, i) => {
    const path = `procedures[${i}]`;
    checkJson(input.operations, `${path}.operations`, limits);
    try {
      return checkProcedure(input, limits, input.readsClaims);
    } catch (error) {
      throw placedUnder(path, placedInOperation(error, input.operations));
    }
  });
  for (const [i, procedure] of procedures.entries())
    under(`procedures[${i}]`, () => refuseRecursion(procedure, procedures));
  return procedures;
}

/**
 * Gives an operation's error a path from the procedure on. It comes with only the operation's index, and a
 * path that starts inside the action.
 */
function placedInOperation(error: unknown, operations: readonly unknown[]): unknown {
  if (!(error instanceof RecordgateError)) return error;
  const { operationIndex, path } = error.details;
  if (operationIndex === undefined) return error;
  const place = `operations[${operationIndex}]`;
  if (path === undefined || path === 'operations')
    return new RecordgateError(error.code, `${place}: ${error.message.replace(/^operations: /, '')}`, {
      ...error.details,
      path: place,
    });
  const operation: JsonObject = isObject(operations[operationIndex]) ? operations[operationIndex] : {};
  const action = Object.keys(operation).find((key) => key !== 'id' && operation[key] !== null);
  return placedUnder(Object.hasOwn(operation, path) ? place : `${place}.${action}`, error);
}
