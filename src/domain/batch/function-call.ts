import { RecordgateError } from '../../common/errors.js';
import { isList, type JsonObject } from '../../common/json.js';
import { Semaphore } from '../../common/semaphore.js';
import { within } from '../../store/deadline.js';
import type { Writer } from '../write/writer.js';
import type { DataAction, Outcome, ResultSet } from './operation.js';
import type { ProcedureApi, RegisteredProcedure } from './registered.js';
import { ACTIONS } from './shapes.js';

type Perform = (action: DataAction, input: unknown) => Promise<Outcome>;

/**
 * One run of a registered function. All that passes between it and the writer is copied, because a
 * function that changed a locked record in place would make its own write look like no change.
 */
export class FunctionCall {
  readonly #queue = new Semaphore(1);
  #failure: { readonly error: unknown } | undefined;
  #hasReturned = false;

  constructor(
    private readonly procedure: RegisteredProcedure,
    private readonly writer: Writer,
    private readonly perform: Perform,
  ) {}

  /** Gives the function's result sets. An operation that failed fails the call even if it was caught. */
  async run(params: JsonObject, claims: JsonObject | undefined): Promise<readonly ResultSet[]> {
    const deadline = this.writer.project.deadline('writeMs');
    let returned: unknown;
    try {
      returned = await within(
        Promise.resolve(this.procedure.run(structuredClone(params), this.#api(claims))),
        deadline,
      );
    } finally {
      this.#hasReturned = true;
      // The operations that it began and did not await.
      await this.#queue.run(async () => {});
    }
    if (this.#failure) throw this.#failure.error;
    return this.#resultSets(returned);
  }

  #api(claims: JsonObject | undefined): ProcedureApi {
    const actions = ACTIONS.filter((action) => action !== 'call');
    const bound = actions.map((action) => [action, (input: unknown) => this.#begin(action, input)]);
    return {
      ...(Object.fromEntries(bound) as Pick<ProcedureApi, DataAction>),
      project: this.writer.project.name,
      claims: structuredClone(claims),
      afterCommit: (effect) => {
        if (this.#hasReturned) throw this.#tooLate();
        this.writer.effects.push(effect);
      },
    };
  }

  #begin(action: DataAction, input: unknown): Promise<Outcome> {
    const outcome = this.#hasReturned
      ? Promise.reject(this.#tooLate())
      : this.#enqueue(action, structuredClone(input));
    // `run` reports the failure, so an operation that the function does not await must not end the process.
    outcome.catch(() => {});
    return outcome;
  }

  #enqueue(action: DataAction, input: unknown): Promise<Outcome> {
    return this.#queue.run(async () => {
      if (this.#failure) throw this.#failure.error;
      try {
        return structuredClone(await this.perform(action, input));
      } catch (error) {
        this.#failure = { error };
        throw error;
      }
    });
  }

  /** Made JSON before the commit, since a fault in the response would come too late to undo anything. */
  #resultSets(returned: unknown): readonly ResultSet[] {
    const sets: unknown = JSON.parse(JSON.stringify(returned ?? []));
    if (isList(sets) && sets.every((rows): rows is ResultSet => isList(rows) && !rows.includes(null)))
      return sets;
    throw new TypeError(
      `The procedure ${this.procedure.name} must return nothing, or a list of lists of rows.`,
    );
  }

  #tooLate(): RecordgateError {
    return new RecordgateError('TRANSACTION_CLOSED', `The procedure ${this.procedure.name} has returned.`);
  }
}
