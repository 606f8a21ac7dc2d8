import type { Connection } from './connection.js';
import { type Requests, requestsOver } from './requests.js';
import { type Transaction, type TransactionOptions, withTransaction } from './with-transaction.js';

export interface Client extends Requests {
  /** Begins, runs `work` and commits. A throw rolls back, and a conflict runs `work` again. */
  withTransaction<T>(
    work: (transaction: Transaction) => T | Promise<T>,
    options?: TransactionOptions,
  ): Promise<T>;
}

/** @param connection `{ url, key }`, `{ apollo, gql }`, or a function that sends an operation. */
export function createClient(connection: Connection): Client {
  return {
    ...requestsOver(connection),
    withTransaction: (work, options) => withTransaction(connection, work, options),
  };
}
