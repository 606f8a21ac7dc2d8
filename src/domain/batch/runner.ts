import { badInput, type ErrorCode, errorAt, preview, RecordgateError } from '../../common/errors.js';
import type { JsonObject } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { suggestion } from '../../common/suggest.js';
import { isPlain } from '../access/claims.js';
import { requireScope, type Scope } from '../access/scope.js';
import type { StoredProcedure } from '../catalog/catalog.js';
import { checkData } from '../records/data.js';
import type { Writer } from '../write/writer.js';
import { onlyReads, perform } from './actions.js';
import { Bindings } from './bindings.js';
import { type Batch, checkOperations, inOperation } from './check-operations.js';
import { FunctionCall } from './function-call.js';
import type { CallInput, DataAction, Outcome } from './operation.js';
import { substitute } from './placeholders.js';
import type { Caller, RegisteredProcedure } from './registered.js';
import { checkInput } from './shapes.js';

/** With a path, an error of one of these kinds can quote an id or a value. */
const QUOTING: readonly ErrorCode[] = [
  'BAD_INPUT',
  'NOT_FOUND',
  'NOT_UNIQUE',
  'UNIQUENESS_ERROR',
  'VERSION_CONFLICT',
];

/** Runs operations in order on one writer, with the procedures that they call. */
export class OperationRunner {
  readonly #calls: string[] = [];
  #stored: readonly StoredProcedure[] | undefined;
  #performed = 0;
  #found = 0;

  constructor(
    private readonly writer: Writer,
    private readonly caller: Caller,
  ) {}

  async run({ steps, kinds }: Batch, params: JsonObject = {}): Promise<Outcome[]> {
    const { limits } = this.writer.project;
    const bindings = new Bindings(params, this.caller.user);
    // An error inside a procedure points to the operation that called it, where there is one.
    const isOutermost = this.writer.operation === undefined;
    const asStep = async <T>(operationIndex: number, work: () => Promise<T>): Promise<T> => {
      if (!isOutermost) return work();
      const operation = { operationIndex, operationId: steps[operationIndex]?.id };
      this.writer.operation = operation;
      return work().catch((error: unknown) => Promise.reject(inOperation(error, operation)));
    };

    // In one statement and in id order, instead of one by one in an order that invites deadlocks.
    const named = steps.map((step) => bindings.namedIds(step));
    const firstToLock = named.findIndex((ids) => ids.length > 0);
    if (firstToLock >= 0) await asStep(firstToLock, () => this.writer.lock(named.flat()));

    const outcomes: Outcome[] = [];
    for (const [index, { id, action, input, hasPlaceholders }] of steps.entries()) {
      const outcome = await asStep(index, async () => {
        const filled = hasPlaceholders
          ? checkInput(action, substitute(action, input, kinds, bindings.fill), limits)
          : input;
        return action === 'call'
          ? this.call(filled as CallInput)
          : this.#perform(action, filled, this.caller.scope);
      });
      outcomes.push(outcome);
      if (id !== undefined) bindings.bind(id, outcome);
    }
    return outcomes;
  }

  async call({ name, params: given }: CallInput): Promise<Outcome> {
    const { project } = this.writer;
    if (this.#calls.includes(name))
      throw badInput('name', `procedures cannot recurse: ${[...this.#calls, name].join(' → ')}.`);
    if (this.#calls.length >= project.limits.nesting)
      throw limitExceeded(project.limits, 'nesting', 'Call fewer procedures inside each other.');
    // Before it is looked up, so that a user cannot learn which procedures there are.
    const granted = this.writer.permissions?.onProcedure(name);
    if (this.writer.permissions && !granted)
      throw errorAt('FORBIDDEN', 'name', `no rule lets you call ${preview(name)}.`);
    const procedure = await this.#find(name);
    const params = checkParams(checkData(given, 'params', project.limits), procedure.params ?? []);
    const run = (): Promise<Outcome> =>
      'operations' in procedure ? this.#callStored(procedure, params) : this.#callFunction(procedure, params);
    return granted === 'unrestricted' ? this.#callUnrestricted(name, params, run) : run();
  }

  /** The user gets its `find` results, and nothing else of what it read or wrote. */
  async #callUnrestricted(name: string, params: JsonObject, run: () => Promise<Outcome>): Promise<Outcome> {
    const unfit = Object.keys(params).find((param) => !isPlain(params[param]));
    if (unfit !== undefined)
      throw badInput(`params.${unfit}`, 'must be text, a number, a boolean, or a list of those.');
    try {
      const { resultSets, weight } = await this.writer.withoutRules(run);
      return { records: [], affected: 0, entity: name, resultSets, weight };
    } catch (error) {
      const mayQuote =
        error instanceof RecordgateError && QUOTING.includes(error.code) && error.details.path !== undefined;
      if (!mayQuote) throw error;
      throw new RecordgateError(error.code, `The procedure ${name} failed. Call it with a key to see why.`);
    }
  }

  async #callStored(procedure: StoredProcedure, params: JsonObject): Promise<Outcome> {
    const { name } = procedure;
    const { project } = this.writer;
    const plan = checkOperations(
      procedure.operations,
      { refs: true, params: procedure.params, claims: procedure.readsClaims },
      project.limits,
    );
    const writes = plan.steps.some(({ action }) => action !== 'call' && !onlyReads(action));
    requireScope(this.caller.scope, writes ? 'write' : 'read', `The procedure ${name}`);
    this.#calls.push(name);
    const outcomes = await this.run(plan, params);
    this.#calls.pop();
    return { ...together(outcomes), entity: name };
  }

  async #callFunction(procedure: RegisteredProcedure, params: JsonObject): Promise<Outcome> {
    // For a user, the rule that names the function stands in for the scope.
    if (!this.caller.user)
      requireScope(this.caller.scope, procedure.scope, `The procedure ${procedure.name}`);
    this.#count();
    const outcomes: Outcome[] = [];
    const foundBefore = this.#found;
    const resultSets = await new FunctionCall(procedure, this.writer, async (action, input) => {
      const checked = checkInput(action, input, this.writer.project.limits);
      const outcome = await this.#perform(action, checked, procedure.scope);
      outcomes.push(outcome);
      return outcome;
    }).run(params, this.caller.user?.claims);
    // What it returns goes into the response, and what it read does not.
    const weight = resultSets.reduce((total, rows) => total + rows.length, 0);
    this.#found = foundBefore + weight;
    this.writer.budget.ensureRoom(this.#found);
    return { ...together(outcomes), entity: procedure.name, resultSets, weight };
  }

  async #perform(action: DataAction, input: unknown, scope: Scope): Promise<Outcome> {
    requireScope(scope, onlyReads(action) ? 'read' : 'write', `The operation ${action}`);
    this.#count();
    const outcome = await perform(this.writer, action, input as never);
    this.#found += outcome.weight ?? 0;
    this.writer.budget.ensureRoom(this.#found);
    return outcome;
  }

  async #find(name: string): Promise<RegisteredProcedure | StoredProcedure> {
    const registered = this.caller.registered.get(name);
    if (registered) return registered;
    this.#stored ??= (await this.writer.project.currentCatalog()).definitions.procedures;
    const stored = this.#stored.find((procedure) => procedure.name === name);
    if (stored) return stored;
    const known = [...this.caller.registered.keys(), ...this.#stored.map((procedure) => procedure.name)];
    throw errorAt('NOT_FOUND', 'name', `there is no procedure ${preview(name)}.${suggestion(name, known)}`);
  }

  /** Procedures count towards the limit with all that they run. */
  #count(): void {
    const { limits } = this.writer.project;
    if (++this.#performed > limits.batchOperations)
      throw limitExceeded(limits, 'batchOperations', 'Split the batch.');
  }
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
    resultSets: outcomes.flatMap(({ resultSets }) => resultSets ?? []),
    weight: outcomes.reduce((total, { weight }) => total + (weight ?? 0), 0),
  };
}
