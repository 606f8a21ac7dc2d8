export { Reference, Step, TransactionBuilder } from './builder.js';
export { type Client, createClient } from './client.js';
export type { ApolloConnection, Connection, GraphqlResponse, HttpConnection, Send } from './connection.js';
export { errorCode, GatewayError, type GraphqlError } from './errors.js';
export type * from './inputs.js';
export { literal } from './literal.js';
export type { Requests, RunOptions } from './requests.js';
export type { Action, OperationResult, ResultRecord } from './results.js';
export { type Transaction, type TransactionOptions, withTransaction } from './with-transaction.js';
