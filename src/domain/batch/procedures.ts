import { compareText } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import {
  asList,
  entriesAsWritten,
  isList,
  isObject,
  type Json,
  type JsonObject,
  type Maybe,
  mapValues,
  notedKeyOrder,
} from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { StoredProcedure } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import type { Session } from '../session/session.js';
import { checkJson } from '../values/check-json.js';
import { checkPlainName } from '../values/names.js';
import { checkOperations } from './check-operations.js';
import type { CallInput, ResultSet } from './operation.js';
import type { Caller, RegisteredProcedure } from './registered.js';
import { OperationRunner } from './runner.js';

export interface ProcedureInput {
  readonly name: string;
  readonly description?: Maybe<string>;
  readonly params?: Maybe<readonly string[]>;
  readonly operations: readonly unknown[];
}

export type Procedure = StoredProcedure | RegisteredProcedure;

export async function callProcedure(
  session: Session,
  caller: Caller,
  input: CallInput,
): Promise<readonly ResultSet[]> {
  const { resultSets = [], weight = 0 } = await session.write((writer) =>
    new OperationRunner(writer, caller).call(input),
  );
  session.budget.spend(weight);
  return resultSets;
}

/** A registered function hides a stored procedure of its name, here as in a call. */
export async function listProcedures(project: Project, { registered }: Caller): Promise<Procedure[]> {
  const stored = (await project.currentCatalog()).definitions.procedures.filter(
    ({ name }) => !registered.has(name),
  );
  return [...stored, ...registered.values()].sort((a, b) => compareText(a.name, b.name));
}

/**
 * Stores a procedure, in place of any of the same name.
 * @param readsClaims Only a dump says otherwise, for a procedure in which `$claim:` is text.
 */
export async function defineProcedure(
  project: Project,
  caller: Caller,
  input: ProcedureInput,
  readsClaims?: boolean,
): Promise<StoredProcedure> {
  const procedure = checkProcedure(input, project.limits, readsClaims);
  refuseFunctionName(procedure, caller);
  await project.changeCatalog(({ definitions }) => {
    const procedures = [...definitions.procedures.filter(({ name }) => name !== procedure.name), procedure];
    refuseRecursion(procedure, procedures);
    return { ...definitions, procedures };
  });
  return procedure;
}

/** Gives whether there was one to drop. */
export async function dropProcedure(
  project: Project,
  { registered }: Caller,
  name: string,
): Promise<boolean> {
  let existed = false;
  await project.changeCatalog(({ definitions }) => {
    const procedures = definitions.procedures.filter((procedure) => procedure.name !== name);
    existed = procedures.length < definitions.procedures.length;
    if (!existed && registered.has(name))
      throw badInput('name', `${name} is a function of this gateway, and cannot be dropped.`);
    return { ...definitions, procedures };
  });
  return existed;
}

export function mentionsClaims({ operations }: ProcedureInput): boolean {
  return JSON.stringify(operations).includes('$claim:');
}

export function refuseFunctionName({ name }: StoredProcedure, { registered }: Caller): void {
  if (registered.has(name))
    throw badInput('name', `${name} is a function of this gateway. Choose another name.`);
}

export function checkProcedure(
  input: ProcedureInput,
  limits: Limits,
  readsClaims: boolean = mentionsClaims(input),
): StoredProcedure {
  const params = (input.params ?? []).map((param, i) => checkPlainName(param, `params[${i}]`));
  const repeated = params.find((param, i) => params.indexOf(param) < i);
  if (repeated) throw badInput('params', `${preview(repeated)} is given twice. Keep one.`);
  const operations = checkJson(input.operations, 'operations', limits) as readonly JsonObject[];
  checkOperations(operations, { refs: true, params, claims: readsClaims }, limits);
  return {
    name: checkPlainName(input.name, 'name'),
    description: input.description ?? undefined,
    params,
    operations: withListedOrders(operations) as JsonObject[],
    readsClaims: readsClaims || undefined,
  };
}

/** Under these keys, `orderBy` is the name of a user's property. */
const HOLDS_VALUES = /^(data|properties|params|increment|decrement|add|remove|where)$/;

/** No stored or dumped object keeps the order of `{"name": "asc", "2024": "asc"}`, but a list does. */
function withListedOrders(value: Json, inSelect = false): Json {
  if (isList(value)) return value.map((item) => withListedOrders(item, inSelect));
  if (!isObject(value)) return value;
  return mapValues(value, (item, key) => {
    if (key === 'orderBy' && asList(item).some((keys) => isObject(keys) && notedKeyOrder(keys)))
      return asList(item).flatMap<Json>((keys) =>
        isObject(keys) ? entriesAsWritten(keys).map(([name, way]) => ({ [name]: way })) : keys,
      );
    if (!inSelect && HOLDS_VALUES.test(key)) return item;
    return withListedOrders(item, inSelect || key === 'select' || key === 'aggregate');
  });
}

export function refuseRecursion(start: StoredProcedure, all: readonly StoredProcedure[]): void {
  const routes = new Map<StoredProcedure, string>([[start, start.name]]);
  for (const [procedure, route] of routes) {
    for (const { call } of procedure.operations) {
      const callee = all.find(({ name }) => isObject(call) && call.name === name);
      if (callee === start)
        throw badInput('operations', `procedures cannot recurse: ${route} → ${start.name}.`);
      if (callee && !routes.has(callee)) routes.set(callee, `${route} → ${callee.name}`);
    }
  }
}
