import { type ApolloOptions, apolloOptions, type Connection, type HeaderMap, request } from './connection.js';
import { errorCode, GatewayError, graphqlErrorsIn } from './errors.js';
import { type Requests, requestsOver } from './requests.js';

export interface Client extends Requests {
  /** Begins, runs `work` and commits. A throw rolls back, and a conflict runs `work` again. */
  withTransaction<T>(
    work: (transaction: Transaction) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T>;
}

/** @param connection `{ url, key, token }`, `{ apollo, gql }`, or a function that sends an operation. */
export function createClient(connection: Connection): Client {
  return {
    ...requestsOver(connection),
    withTransaction: (work, options) => withTransaction(connection, work, options),
  };
}

/** An open transaction. Send its requests through it, or through your own client with its header. */
export interface Transaction extends Requests {
  readonly id: string;
  /** `X-Transaction-Id`, for any HTTP or GraphQL client. */
  readonly headers: HeaderMap;
  /** Spread it into the options of Apollo Client's `query` or `mutate`. It also bypasses the cache. */
  readonly apollo: ApolloOptions;
}

export interface TransactionOptions {
  /** Seconds of inactivity before it expires, from 1 to 60. By default 30. */
  readonly timeout?: number;
  /** How often to run the work before a conflict is thrown. By default 10. */
  readonly attempts?: number;
}

const BEGIN = 'mutation Begin($timeout: Int) { begun: beginTransaction(timeout: $timeout) { id } }';
const COMMIT = 'mutation Commit($id: ID!) { commitTransaction(id: $id) { status } }';
const ROLLBACK = 'mutation Rollback($id: ID!) { rollbackTransaction(id: $id) { status } }';

const COMMIT_ATTEMPTS = 3;
/** The refusals of a repeated commit that tell what became of the first. */
const CONCLUSIVE = ['TRANSACTION_CLOSED', 'TRANSACTION_EXPIRED', 'TRANSACTION_CONFLICT', 'COMMIT_UNKNOWN'];

/**
 * Begins a transaction, runs `work` in it and commits. A throw rolls it back. After a conflict `work`
 * runs again in a new one, so it should do nothing that a rollback cannot undo.
 */
export async function withTransaction<T>(
  connection: Connection,
  work: (transaction: Transaction) => T | Promise<T>,
  { timeout, attempts = 10 }: TransactionOptions = {},
): Promise<T> {
  if (!(attempts >= 1)) throw new RangeError(`attempts must be at least 1, not ${attempts}.`);
  for (let attempt = 1; ; attempt++) {
    const transaction = await begin(connection, timeout);
    try {
      const result = await work(transaction);
      await commit(transaction);
      return result;
    } catch (error) {
      // If this fails too the transaction expires, and the first error is the one that explains.
      await transaction.request(ROLLBACK, { id: transaction.id }).catch(() => {});
      if (attempt >= attempts || !isConflict(error)) throw error;
    }
    await backOff(attempt);
  }
}

async function begin(connection: Connection, timeout: number | undefined): Promise<Transaction> {
  const { id } = (await request<{ begun: { id: string } }>(connection, BEGIN, { timeout })).begun;
  const headers = { 'X-Transaction-Id': id };
  return { id, headers, apollo: apolloOptions(headers), ...requestsOver(connection, headers) };
}

/** A commit is safe to repeat, so one whose answer is lost is sent again to learn the outcome. */
async function commit(transaction: Transaction): Promise<void> {
  for (let attempt = 1; ; attempt++) {
    try {
      await transaction.request(COMMIT, { id: transaction.id });
      return;
    } catch (error) {
      const code = errorCode(error);
      if (code !== undefined && (attempt === 1 || CONCLUSIVE.includes(code))) throw error;
      if (attempt === COMMIT_ATTEMPTS) throw commitUnknown(transaction.id, error);
    }
    await backOff(attempt + 3);
  }
}

function commitUnknown(id: string, cause: unknown): GatewayError {
  const message = `The commit of ${id} got no answer, so its writes may or may not be stored. Read them back.`;
  return new GatewayError([{ message, extensions: { code: 'COMMIT_UNKNOWN' } }], { cause });
}

/** Of parallel requests, the first to fail may be one that only found the transaction rolled back. */
function isConflict(error: unknown): boolean {
  const codes = graphqlErrorsIn(error).flatMap(({ extensions }) => [
    extensions?.code,
    extensions?.rolledBackBy,
  ]);
  return codes.includes('TRANSACTION_CONFLICT') && !codes.includes('COMMIT_UNKNOWN');
}

/** Waits for a random time, so that the transactions that conflicted do not meet again. */
function backOff(attempt: number): Promise<void> {
  return new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(10 * 2 ** attempt, 1000)));
}
