import { z } from 'zod';
import { RecordgateError } from '../../common/errors.js';
import { isObject, type JsonObject } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { PropertyIndex } from '../../store/property-indexes.js';
import { checkRules } from '../access/define-rules.js';
import { checkProcedure, refuseRecursion } from '../batch/procedures.js';
import type { StoredProcedure } from '../catalog/catalog.js';
import type { Rules } from '../catalog/rules.js';
import { checkModels, refuseRepeats, type UnnamedModel } from '../models/check.js';
import { checkIndex } from '../models/check-index.js';
import { AS_WRITTEN, modelShapes } from '../models/shapes.js';
import { checkJson } from '../values/check-json.js';
import { checkShape, closedObject } from '../values/check-shape.js';
import { placedUnder, under } from './paths.js';

const listOf = AS_WRITTEN.list;

const PROCEDURE = closedObject({
  name: z.string(),
  description: z.string().nullish(),
  params: listOf(z.string()),
  readsClaims: z.boolean().optional(),
  operations: z.array(z.unknown()),
});

const FILE = closedObject({
  ...modelShapes(AS_WRITTEN),
  procedures: listOf(PROCEDURE),
  rules: closedObject({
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
