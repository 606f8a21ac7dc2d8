import type { ExecutionArgs, ExecutionResult } from 'graphql';
import type { Witness } from '../domain/read/reader.js';
import type { TransactionRegistry } from '../domain/session/registry.js';
import type { Session } from '../domain/session/session.js';
import { isAtomic, runAtomically } from '../graphql/atomic.js';
import { Context, type FeedRun } from '../graphql/context.js';
import { executeOperation } from '../graphql/execute.js';
import type { Admitted } from './admission.js';
import { recordWeight } from './limits/document.js';
import { withinSizeLimit } from './limits/response-size.js';

/** What a subscription adds to each of its runs. */
export interface Rerun {
  readonly witness?: Witness;
  readonly feed?: FeedRun;
}

export type Executor = (args: ExecutionArgs, admitted: Admitted, rerun?: Rerun) => Promise<ExecutionResult>;

/** Yoga's mark for an operation that could not start, such as one with bad variables. */
const REQUEST_ERROR = { status: 400, spec: true };

/** Runs a whole operation in one session, and gives the resolvers their context. */
export function createExecutor(transactions: TransactionRegistry, isDiskLow: () => boolean): Executor {
  return (args, { project, caller, transactionId, signal, longIntegers }, { witness, feed } = {}) => {
    const { schema, document, operationName, variableValues } = args;
    const execute = async (session: Session): Promise<ExecutionResult> => {
      const weight = recordWeight(document);
      const context = new Context(session, caller, transactions, longIntegers, isDiskLow, weight, feed);
      const result = await executeOperation({
        schema,
        document,
        operationName,
        variableValues,
        contextValue: context,
      });
      for (const { path, extensions } of result.errors ?? []) if (!path) extensions.http = REQUEST_ERROR;
      return notingCommits(withinSizeLimit(result, project.limits), context.committed);
    };
    const request = { project, user: caller.user, transactionId, signal, witness };
    return transactions.withSession(request, (session) =>
      isAtomic(args, session) ? runAtomically(session, execute) : execute(session),
    );
  };
}

/** An error can make all of `data` null, and the caller must still learn which writes stand. */
function notingCommits(result: ExecutionResult, committed: ReadonlySet<string | number>): ExecutionResult {
  if (committed.size === 0) return result;
  for (const { path, extensions } of result.errors ?? []) {
    if (!path || committed.has(path[0] as string)) extensions.committed = true;
    extensions.committedFields = [...committed];
  }
  return result;
}
