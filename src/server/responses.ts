import type { ServerResponse } from 'node:http';
import type { ErrorCode, RecordgateError } from '../common/errors.js';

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
