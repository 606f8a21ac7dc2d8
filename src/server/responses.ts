import { setMaxListeners } from 'node:events';
import { type IncomingMessage, type ServerResponse, STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import { RecordgateError } from '../common/errors.js';
import { LIMITS } from '../common/limits.js';

/** For a request that fails as a whole, by limit or else by code. One that runs answers 200, with its errors in the body. */
const STATUSES: Readonly<Record<string, number>> = {
  [LIMITS.bodyBytes.setting]: 413,
  [LIMITS.requestsPerSecond.setting]: 429,
  [LIMITS.userBodyBytes.setting]: 413,
  [LIMITS.userRequestsPerSecond.setting]: 429,
  [LIMITS.subscriptions.setting]: 429,
  BAD_INPUT: 400,
  LIMIT_EXCEEDED: 400,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  NOT_FOUND: 404,
  UNAVAILABLE: 503,
  TIMEOUT: 504,
};

const JSON_TYPE = 'application/json';
const GRAPHQL_RESPONSE = 'application/graphql-response+json';
const STREAMS = ['multipart/mixed', 'text/event-stream'];
/** What each range of an `Accept` header gets. */
const SERVED: ReadonlyMap<string, string> = new Map([
  ...[JSON_TYPE, GRAPHQL_RESPONSE, ...STREAMS].map((type) => [type, type] as const),
  ...[JSON_TYPE, ...STREAMS].map((type) => [type.replace(/\/.*/, '/*'), type] as const),
  ['*/*', JSON_TYPE],
]);
/** A range with a weight of zero, or in a charset other than UTF-8. */
const DECLINED = /;(q=0(\.0*)?(;|$)|charset=(?!utf-?8(;|$)))/;

/** Bad input for which HTTP has a status of its own. */
export class HttpRefusal extends RecordgateError {
  constructor(
    readonly status: number,
    message: string,
  ) {
    super('BAD_INPUT', message);
  }
}

export function sendError(response: ServerResponse, error: RecordgateError): void {
  if (error.code === 'UNAUTHENTICATED') response.setHeader('www-authenticate', 'Bearer');
  const status = statusOf(error);
  if (status === 429 || status === 503) response.setHeader('retry-after', '1');
  // Apollo Client reads the body of a failed request only if it has this type.
  const type = mediaTypeFor(response.req) === GRAPHQL_RESPONSE ? GRAPHQL_RESPONSE : JSON_TYPE;
  sendJson(response, status, bodyOf(error), type);
}

/** Refuses a request for a WebSocket, for which Node makes no response. */
export function refuseUpgrade(socket: Duplex, error: RecordgateError): void {
  const status = statusOf(error);
  const head = `HTTP/1.1 ${status} ${STATUS_CODES[status]}\r\nconnection: close\r\ncontent-type: ${JSON_TYPE}`;
  socket.on('error', () => {});
  socket.end(`${head}\r\n\r\n${JSON.stringify(bodyOf(error))}`, () => socket.destroy());
}

function statusOf(error: RecordgateError): number {
  if (error instanceof HttpRefusal) return error.status;
  return STATUSES[error.details.limit ?? ''] ?? STATUSES[error.code] ?? 500;
}

function bodyOf({ message, code, details }: RecordgateError): object {
  return { errors: [{ message, extensions: { code, ...details } }] };
}

export function sendJson(
  response: ServerResponse,
  status: number,
  body: unknown,
  type: string = JSON_TYPE,
): void {
  const text = JSON.stringify(body);
  response
    .writeHead(status, {
      'content-type': `${type}; charset=utf-8`,
      'content-length': Buffer.byteLength(text),
    })
    .end(text);
}

/** An answer depends on who asks and on the transaction. `vary` is for a cache that is set to store it anyway. */
export function forbidCaching(response: ServerResponse): void {
  response.setHeader('cache-control', 'no-store');
  response.setHeader('vary', 'origin, accept, authorization, x-api-key, x-transaction-id, x-act-as');
}

/** Yoga would look at `Accept` only after it has run the request, so it is left with one type that it serves. */
export function settleMediaType(request: IncomingMessage): void {
  const type = mediaTypeFor(request);
  if (!type) throw new HttpRefusal(406, `Accept must allow ${JSON_TYPE} or ${GRAPHQL_RESPONSE}, in UTF-8.`);
  request.headers.accept = type;
}

/** The first JSON type that the client lists, or else a stream of one result. */
function mediaTypeFor({ headers }: IncomingMessage): string | undefined {
  const types = (headers.accept || '*/*')
    .toLowerCase()
    .replace(/[\s"]/g, '')
    .split(',')
    .filter((range) => !DECLINED.test(range))
    .map((range) => SERVED.get(range.split(';', 1)[0] as string));
  return types.find((type) => type?.endsWith('json')) ?? STREAMS.find((type) => types.includes(type));
}

/** A signal is slow to make, and a client can only leave by ending its connection. So its requests share one. */
const controllers = new WeakMap<object, AbortController>();

/** Fires if the client goes away before it has its answer. */
export function disconnectSignal(response: ServerResponse): AbortSignal {
  const controller = controllerOf(response.req.socket ?? response);
  const abortIfUnanswered = (): void => {
    if (!response.writableEnded)
      controller.abort(new RecordgateError('TRANSACTION_CLOSED', 'The client gave up on this request.'));
  };
  if (response.destroyed) abortIfUnanswered();
  else response.once('close', abortIfUnanswered);
  return controller.signal;
}

function controllerOf(connection: object): AbortController {
  const known = controllers.get(connection);
  if (known && !known.signal.aborted) return known;
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  controllers.set(connection, controller);
  return controller;
}
