import { RecordgateError } from '../../common/errors.js';
import type { JsonObject } from '../../common/json.js';
import { Semaphore } from '../../common/semaphore.js';
import type { Scope } from '../project/access.js';
import type { Effect } from '../project/writer.js';
import type { DataAction, Outcome, ResultSet } from './actions.js';
import type { ActionInputs } from './operation.js';
import { ACTIONS } from './shapes.js';

/** Every operation, bound to the running transaction. Calls run one after another, in order. */
export type ProcedureApi = { readonly [A in DataAction]: (input: ActionInputs[A]) => Promise<Outcome> } & {
  readonly project: string;
  /** Runs `effect` once the commit is confirmed: never on a rollback, and once despite retries. */
  afterCommit(effect: Effect): void;
};

type Awaitable<T> = T | Promise<T>;

/** A function that an embedding program offers as a procedure, in every project. */
export interface RegisteredProcedure {
  readonly name: string;
  readonly description?: string;
  readonly params?: readonly string[];
  /** What a caller needs, and the most that the function may do. */
  readonly scope: Scope;
  /** It runs again after a deadlock, so anything outside the database belongs in `afterCommit`. */
  run(params: JsonObject, api: ProcedureApi): Awaitable<readonly ResultSet[] | undefined> | Awaitable<void>;
}

export interface ProcedureHost {
  readonly project: string;
  perform(action: DataAction, input: unknown): Promise<Outcome>;
  afterCommit(effect: Effect): void;
}

/** Gives the function's result sets. An operation that failed fails the call even if it was caught. */
export async function runRegistered(
  procedure: RegisteredProcedure,
  params: JsonObject,
  host: ProcedureHost,
): Promise<readonly ResultSet[]> {
  const queue = new Semaphore(1);
  let refusal: { error: unknown } | undefined;

  const bound =
    (action: DataAction) =>
    (input: unknown): Promise<Outcome> => {
      const outcome = queue.run(async () => {
        if (refusal) throw refusal.error;
        try {
          return await host.perform(action, input);
        } catch (error) {
          refusal = { error };
          throw error;
        }
      });
      // The failure is reported below, so a call that the function does not await must not end the process.
      outcome.catch(() => {});
      return outcome;
    };
  const actions = ACTIONS.filter((action) => action !== 'call').map((action) => [action, bound(action)]);
  const api = {
    ...Object.fromEntries(actions),
    project: host.project,
    afterCommit: host.afterCommit,
  } as ProcedureApi;

  let resultSets: readonly ResultSet[];
  let failure: typeof refusal;
  try {
    resultSets = (await procedure.run(params, api)) ?? [];
  } finally {
    await queue.run(async () => {
      failure = refusal;
      refusal = {
        error: new RecordgateError('TRANSACTION_CLOSED', `The procedure ${procedure.name} has returned.`),
      };
    });
  }
  if (failure) throw failure.error;
  return resultSets;
}
