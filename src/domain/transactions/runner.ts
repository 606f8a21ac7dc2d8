import { isPresent } from '../../common/collections.js';
import { badInput, errorAt, preview } from '../../common/errors.js';
import { getOwn, isObject, type JsonObject } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { suggestion } from '../../common/suggest.js';
import { requireScope, type Scope } from '../project/access.js';
import type { StoredProcedure } from '../project/catalog.js';
import type { Writer } from '../project/writer.js';
import { typedValue } from '../values/properties.js';
import { checkData } from '../values/read-data.js';
import { type DataAction, type Outcome, onlyReads, perform } from './actions.js';
import type { CallInput } from './operation.js';
import { type Filling, type Placeholder, substitute } from './placeholders.js';
import { inOperation, type Plan, planOperations, type Step } from './plan.js';
import { type RegisteredProcedure, runRegistered } from './registered.js';
import { checkShape } from './shapes.js';

/** Who is running operations, and which functions they can call. */
export interface Caller {
  readonly scope: Scope;
  readonly registered: ReadonlyMap<string, RegisteredProcedure>;
}

/** Runs operations in order on one writer, with the procedures that they call. */
export class OperationRunner {
  readonly #writer: Writer;
  readonly #caller: Caller;
  readonly #calls: string[] = [];
  #stored: readonly StoredProcedure[] | undefined;
  #performed = 0;
  #found = 0;

  constructor(writer: Writer, caller: Caller) {
    this.#writer = writer;
    this.#caller = caller;
  }

  async run({ steps, kinds }: Plan, params: JsonObject = {}): Promise<Outcome[]> {
    // In one statement and in id order, instead of one by one in an order that invites deadlocks.
    await this.#writer.lock(steps.flatMap(namedIds));
    const byId = new Map<string, Outcome>();
    const outcomes: Outcome[] = [];
    const fill = (placeholder: Placeholder): Filling =>
      placeholder.kind === 'ref'
        ? referredValue(placeholder, byId)
        : { value: getOwn(params, placeholder.name) ?? null };
    // An error inside a procedure points to the operation that called it, where there is one.
    const isOutermost = this.#writer.operation === undefined;

    for (const [operationIndex, { id, action, input, hasPlaceholders }] of steps.entries()) {
      const operation = { operationIndex, operationId: id };
      if (isOutermost) this.#writer.operation = operation;
      try {
        const filled = hasPlaceholders ? this.#checked(action, substitute(input, kinds, fill)) : input;
        const outcome =
          action === 'call'
            ? await this.call(filled as CallInput)
            : await this.#perform(action, filled, this.#caller.scope);
        outcomes.push(outcome);
        if (id !== undefined) byId.set(id, outcome);
      } catch (error) {
        throw isOutermost ? inOperation(error, operation) : error;
      }
    }
    return outcomes;
  }

  async call({ name, params: given }: CallInput): Promise<Outcome> {
    const { project } = this.#writer;
    if (this.#calls.includes(name))
      throw badInput('name', `procedures cannot recurse: ${[...this.#calls, name].join(' → ')}.`);
    if (this.#calls.length >= project.limits.nesting)
      throw limitExceeded(project.limits, 'nesting', 'Call fewer procedures inside each other.');
    const procedure = await this.#find(name);
    const params = checkParams(checkData(given, 'params', project.limits), procedure.params ?? []);
    if (!('operations' in procedure)) return this.#callFunction(procedure, params);

    const plan = planOperations(
      procedure.operations,
      { refs: true, params: procedure.params },
      project.limits,
    );
    const writes = plan.steps.some(({ action }) => action !== 'call' && !onlyReads(action));
    requireScope(this.#caller.scope, writes ? 'write' : 'read', `The procedure ${name}`);
    this.#calls.push(name);
    const outcomes = await this.run(plan, params);
    this.#calls.pop();
    return { ...together(outcomes), entity: name };
  }

  async #callFunction(procedure: RegisteredProcedure, params: JsonObject): Promise<Outcome> {
    requireScope(this.#caller.scope, procedure.scope, `The procedure ${procedure.name}`);
    this.#count();
    const outcomes: Outcome[] = [];
    const resultSets = await runRegistered(procedure, params, {
      project: this.#writer.project.name,
      afterCommit: (effect) => this.#writer.effects.push(effect),
      perform: async (action, input) => {
        const outcome = await this.#perform(action, this.#checked(action, input), procedure.scope);
        outcomes.push(outcome);
        return outcome;
      },
    });
    const weight = resultSets.reduce((total, rows) => total + rows.length, 0);
    return { ...together(outcomes), entity: procedure.name, resultSets, weight };
  }

  async #perform(action: DataAction, input: unknown, scope: Scope): Promise<Outcome> {
    requireScope(scope, onlyReads(action) ? 'read' : 'write', `The operation ${action}`);
    this.#count();
    const outcome = await perform(this.#writer, action, input as never);
    this.#found += outcome.weight ?? 0;
    this.#writer.budget.ensureRoom(this.#found);
    return outcome;
  }

  async #find(name: string): Promise<RegisteredProcedure | StoredProcedure> {
    const registered = this.#caller.registered.get(name);
    if (registered) return registered;
    this.#stored ??= (await this.#writer.project.currentCatalog()).definitions.procedures;
    const stored = this.#stored.find((procedure) => procedure.name === name);
    if (stored) return stored;
    const known = [...this.#caller.registered.keys(), ...this.#stored.map((procedure) => procedure.name)];
    throw errorAt('NOT_FOUND', 'name', `there is no procedure ${preview(name)}.${suggestion(name, known)}`);
  }

  #checked(action: Step['action'], input: unknown): unknown {
    return checkShape(action, input, this.#writer.project.limits);
  }

  /** Procedures count towards the limit with all that they run. */
  #count(): void {
    const { limits } = this.#writer.project;
    if (++this.#performed > limits.batchOperations)
      throw limitExceeded(limits, 'batchOperations', 'Split the batch.');
  }
}

function referredValue({ name, path }: Placeholder, outcomes: ReadonlyMap<string, Outcome>): Filling {
  const dot = name.indexOf('.');
  const [id, property] = dot < 0 ? [name, '__id'] : [name.slice(0, dot), name.slice(dot + 1)];
  const record = outcomes.get(id)?.records[0];
  if (!record) throw errorAt('NOT_FOUND', path, `the operation ${id} gave no record to refer to.`);
  if (property === '__id' || property === '__label')
    return { value: property === '__id' ? record.id : record.label };
  const typed = typedValue(record, property);
  if (!typed) throw errorAt('NOT_FOUND', path, `the record of ${id} has no property ${preview(property)}.`);
  return typed;
}

/** The ids that a step will lock, as far as they are written out. */
function namedIds({ action, input }: Step): string[] {
  if (!isObject(input) || action === 'find') return [];
  return [input.id, input.parentId, input.source, input.ids, input.targets]
    .flat()
    .filter((id): id is string => typeof id === 'string' && !id.startsWith('$'));
}

function checkParams(params: JsonObject, declared: readonly string[]): JsonObject {
  const unknown = Object.keys(params).find((name) => !declared.includes(name));
  if (unknown !== undefined)
    throw badInput(
      `params.${unknown}`,
      `the procedure has no such parameter.${suggestion(unknown, declared)}`,
    );
  const missing = declared.find((name) => !Object.hasOwn(params, name));
  if (missing !== undefined) throw badInput(`params.${missing}`, 'is required.');
  return params;
}

function together(outcomes: readonly Outcome[]): Outcome {
  const records = new Map(
    outcomes.flatMap((outcome) => outcome.records).map((record) => [record.id, record]),
  );
  return {
    records: [...records.values()],
    affected: outcomes.reduce((total, { affected }) => total + affected, 0),
    created: outcomes.flatMap(({ created }) => created ?? []),
    deleted: outcomes.flatMap(({ deleted }) => deleted ?? []),
    resultSets: outcomes
      .map(({ resultSets }) => resultSets)
      .filter(isPresent)
      .flat(),
    weight: outcomes.reduce((total, { weight }) => total + (weight ?? 0), 0),
  };
}
