import type { ServerResponse } from 'node:http';
import { GraphQLError } from 'graphql';
import { type ErrorCode, RecordgateError } from '../common/errors.js';
import type { Reporter } from './reporter.js';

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

/** Gives an error from any stage of a GraphQL request its code, and hides what is ours. */
export function formatError(error: GraphQLError, reporter: Reporter): GraphQLError {
  let cause: Error = error;
  while (cause instanceof GraphQLError && cause.originalError) cause = cause.originalError;
  const { message, code, details } = reporter.publicError(
    cause instanceof GraphQLError ? refusalOf(error) : cause,
  );
  const { http, committed } = error.extensions;
  return new GraphQLError(message, {
    source: error.source,
    positions: error.positions,
    path: error.path,
    extensions: { code, ...details, ...(committed ? { committed } : {}), ...(http ? { http } : {}) },
  });
}

/** What GraphQL itself refuses is bad input, but for a document that it gives up validating. */
function refusalOf({ message }: GraphQLError): RecordgateError {
  if (message !== 'Validation aborted.') return new RecordgateError('BAD_INPUT', message);
  return new RecordgateError(
    'LIMIT_EXCEEDED',
    'The document takes too much work to validate. Repeat fewer fields and fragments.',
    { limit: 'GraphQL validation' },
  );
}

export function sendError(response: ServerResponse, error: RecordgateError): void {
  if (error.code === 'UNAUTHENTICATED') response.setHeader('www-authenticate', 'Bearer');
  const status = chosenStatuses.get(error) ?? STATUSES[error.code] ?? 500;
  if (status === 429 || status === 503) response.setHeader('retry-after', '1');
  sendJson(response, status, {
    errors: [{ message: error.message, extensions: { code: error.code, ...error.details } }],
  });
}

export function sendJson(response: ServerResponse, status: number, body: unknown): void {
  response.writeHead(status, { 'content-type': 'application/json; charset=utf-8' }).end(JSON.stringify(body));
}
