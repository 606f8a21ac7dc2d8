import type { ServerResponse } from 'node:http';
import { GraphQLError } from 'graphql';
import { type ErrorCode, RecordgateError } from '../common/errors.js';
import type { Log } from './log.js';

/** For a request that fails as a whole. One that runs answers 200, with its errors in the body. */
const STATUSES: Partial<Record<ErrorCode, number>> = {
  BAD_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  UNAVAILABLE: 503,
  TIMEOUT: 504,
};

const chosenStatuses = new WeakMap<RecordgateError, number>();

export function withStatus(status: number, error: RecordgateError): RecordgateError {
  chosenStatuses.set(error, status);
  return error;
}

/** An error as the caller may see it. Any that is not meant for them is logged and masked. */
export function publicError(error: unknown, log: Log): RecordgateError {
  if (error instanceof RecordgateError) return error;
  log.failure('unexpected error', error);
  return new RecordgateError('INTERNAL', 'The gateway failed unexpectedly. Its log has the cause.');
}

/** Gives an error from any stage of a GraphQL request its code, and hides what is ours. */
export function formatError(error: GraphQLError, log: Log): GraphQLError {
  let cause: Error = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  const { message, code, details } =
    cause instanceof GraphQLError ? new RecordgateError('BAD_INPUT', error.message) : publicError(cause, log);
  const { http, committed } = error.extensions;
  return new GraphQLError(message, {
    source: error.source,
    positions: error.positions,
    path: error.path,
    extensions: { code, ...details, ...(committed ? { committed } : {}), ...(http ? { http } : {}) },
  });
}

export function sendError(response: ServerResponse, error: RecordgateError): void {
  if (error.code === 'UNAUTHENTICATED') response.setHeader('www-authenticate', 'Bearer');
  sendJson(response, chosenStatuses.get(error) ?? STATUSES[error.code] ?? 500, {
    errors: [{ message: error.message, extensions: { code: error.code, ...error.details } }],
  });
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' }).end(JSON.stringify(body));
}
