import type { TransactionBuilder } from './builder.js';
import { type Connection, type HeaderMap, request, type Variables } from './connection.js';
import type { OperationResult } from './results.js';

export interface RunOptions {
  /** For 24 hours, the same key and steps again write nothing and give the first results. */
  readonly idempotencyKey?: string;
}

/** What can be sent, by itself or inside a transaction. Both throw a `GatewayError` for a refusal. */
export interface Requests {
  /** Sends a query or mutation, and gives its data. */
  request<Data = unknown>(query: string, variables?: Variables): Promise<Data>;
  /** Runs a builder's steps, all or none, and gives a result for each. */
  run(builder: TransactionBuilder, options?: RunOptions): Promise<OperationResult[]>;
}

const RUN = `mutation Run($operations: [Operation!]!, $idempotencyKey: String) {
  results: transactionOperations(operations: $operations, idempotencyKey: $idempotencyKey) {
    operationId action entity created affected deleted customResult records { id label version data }
  }
}`;

export function requestsOver(connection: Connection, headers?: HeaderMap): Requests {
  return {
    request: (query, variables) => request(connection, query, variables, headers),
    run: async (builder, { idempotencyKey } = {}) => {
      const variables = { operations: builder.build(), idempotencyKey };
      return (await request<{ results: OperationResult[] }>(connection, RUN, variables, headers)).results;
    },
  };
}
