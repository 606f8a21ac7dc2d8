import { ApolloLink, CombinedGraphQLErrors } from '@apollo/client';
import { print } from '@apollo/client/utilities';
import { createClient, type Client as SocketClient, type SubscribePayload } from 'graphql-ws';
import { defer, finalize, mergeMap, Observable, retry, tap, timer } from 'rxjs';
import { type HeaderMap, type HttpConnection, headersOf } from '../connection.js';
import { errorCode } from '../errors.js';
import { newestAnswers } from './live-answers.js';

export interface LiveConnection extends HttpConnection {
  /** A `WebSocket` class where there is no global one, as on Node 20: that of the package `ws`. */
  readonly webSocket?: unknown;
  /** Hears `true` when subscriptions lose the gateway, and `false` once all have it back or have ended. */
  readonly onReconnecting?: (isReconnecting: boolean) => void;
}

/** A connection can die without a word, as when a laptop changes networks. */
const PING_MS = 15_000;
/** The close codes after which the same request would be refused again. */
const FINAL_CLOSES = [1009, 4400, 4406, 4500];

/** Carries subscriptions over one WebSocket. It reconnects for as long as they are wanted, and resumes a feed. */
export function createSocketLink(connection: LiveConnection): ApolloLink {
  let current: { readonly caller: string; readonly socket: SocketClient } | undefined;
  /** A socket belongs to the caller who opened it, so another token needs another socket. */
  const socketFor = async (extra: HeaderMap | undefined): Promise<SocketClient> => {
    const headers = { ...(await headersOf(connection)), ...extra };
    const caller = JSON.stringify(headers);
    if (current?.caller !== caller) current = { caller, socket: connect(connection, headers) };
    return current.socket;
  };

  const waiting = new Set<object>();
  const setWaiting = (subscription: object, isWaiting: boolean): void => {
    const before = waiting.size > 0;
    waiting[isWaiting ? 'add' : 'delete'](subscription);
    if (before !== waiting.size > 0) connection.onReconnecting?.(!before);
  };

  return new ApolloLink(({ query, variables, operationName, getContext }) =>
    defer(() => {
      const subscription = { query: print(query), variables, operationName };
      let cursor: unknown;
      let failures = 0;
      let refusals = 0;
      return defer(() => socketFor(getContext().headers)).pipe(
        mergeMap((socket) => answersTo(socket, { ...subscription, extensions: { cursor } })),
        tap(({ extensions }) => {
          cursor = extensions?.cursor ?? cursor;
          failures = refusals = 0;
          setWaiting(subscription, false);
        }),
        retry({
          delay(error: Error) {
            // A token that has expired is asked for anew, once.
            const mayRetry = errorCode(error) === 'UNAUTHENTICATED' ? refusals++ === 0 : isPassing(error);
            if (!mayRetry) throw error;
            setWaiting(subscription, true);
            return timer(Math.min(200 * 2 ** failures++, 5000) * (0.5 + Math.random()));
          },
        }),
        finalize(() => setWaiting(subscription, false)),
      );
    }),
  );
}

function answersTo(socket: SocketClient, request: SubscribePayload): Observable<ApolloLink.Result> {
  return new Observable((subscriber) => {
    let newest: object = {};
    subscriber.add(() => newestAnswers.delete(newest));
    return socket.subscribe(request, {
      next(result) {
        newestAnswers.delete(newest);
        newest = result.data ?? {};
        newestAnswers.add(newest);
        subscriber.next(result as ApolloLink.Result);
      },
      error: (failure) => subscriber.error(asError(failure)),
      complete: () => subscriber.complete(),
    });
  });
}

function connect(connection: LiveConnection, headers: HeaderMap): SocketClient {
  const url = new URL(connection.url, (globalThis as { location?: { href: string } }).location?.href);
  let overdue: ReturnType<typeof setTimeout> | undefined;
  const client = createClient({
    url: url.href.replace(/^http/, 'ws'),
    webSocketImpl: connection.webSocket,
    connectionParams: headers,
    // The link retries by itself, because graphql-ws would ask for a feed from its first cursor again.
    retryAttempts: 0,
    keepAlive: PING_MS,
    on: {
      ping(isReceived) {
        if (!isReceived) overdue = setTimeout(() => client.terminate(), PING_MS);
      },
      pong: () => clearTimeout(overdue),
      closed: () => clearTimeout(overdue),
    },
  });
  return client;
}

class SocketClosed extends Error {
  constructor(
    readonly closeCode: number | undefined,
    options: ErrorOptions,
  ) {
    super(`The socket to the gateway closed${closeCode ? ` with the code ${closeCode}` : ''}.`, options);
  }
}

/** `graphql-ws` fails with a response's errors, with an event of the socket, or with what the application threw. */
function asError(failure: unknown): unknown {
  if (Array.isArray(failure)) return new CombinedGraphQLErrors({ errors: failure });
  if (failure instanceof Error && !('code' in failure)) return failure;
  const { code: closeCode, reason = '' } = failure as { code?: number; reason?: string };
  const [, code, message = ''] = /^([A-Z_]+): (.*)/s.exec(reason) ?? [];
  const cause = code ? new CombinedGraphQLErrors({ errors: [{ message, extensions: { code } }] }) : failure;
  const isFinal = FINAL_CLOSES.includes(closeCode ?? 0) || code === 'UNAUTHENTICATED' || code === 'FORBIDDEN';
  return code && isFinal ? cause : new SocketClosed(closeCode, { cause });
}

function isPassing(error: Error): boolean {
  if (error instanceof SocketClosed) return !FINAL_CLOSES.includes(error.closeCode ?? 0);
  const limit = CombinedGraphQLErrors.is(error) ? error.errors[0]?.extensions?.limit : undefined;
  return (
    errorCode(error) === 'UNAVAILABLE' || errorCode(error) === 'TIMEOUT' || /PER_SECOND$/.test(String(limit))
  );
}
