import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { ExecutionResult } from 'graphql';
import { GRAPHQL_TRANSPORT_WS_PROTOCOL } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import type { Subscription } from '../../domain/live/subscription.js';
import type { Admitted } from '../admission.js';
import type { Grant } from '../auth/grant.js';
import { Lifetimes } from './lifetimes.js';
import type { LiveParts } from './parts.js';
import { Quota } from './quota.js';
import { Socket } from './socket.js';
import { streamFormatFor } from './stream-formats.js';
import { serveStream } from './streams.js';
import { isSubscription, Subscriptions } from './subscriptions.js';

/** A gateway's subscriptions, over HTTP and over WebSockets. */
export class LiveServer {
  readonly parts: LiveParts;
  readonly #subscriptions: Subscriptions;
  readonly #sockets: WebSocketServer;

  constructor(given: Omit<LiveParts, 'lifetimes' | 'subscriptionQuota' | 'socketQuota'>) {
    const quotas = { subscriptionQuota: new Quota(given.limits), socketQuota: new Quota(given.limits) };
    this.parts = { ...given, ...quotas, lifetimes: new Lifetimes() };
    this.#subscriptions = new Subscriptions(this.parts);
    this.#sockets = new WebSocketServer({
      noServer: true,
      clientTracking: false,
      // No limit here: `Wire` applies the caller's own, and names it when it closes the socket.
      maxPayload: 0,
      handleProtocols: (offered) =>
        offered.has(GRAPHQL_TRANSPORT_WS_PROTOCOL) && GRAPHQL_TRANSPORT_WS_PROTOCOL,
    });
  }

  /**
   * Begins to stream a valid subscription, and says whether the request was one.
   * @param accept The header as the client sent it.
   */
  streamIfSubscription(
    response: ServerResponse,
    admitted: Admitted,
    grant: Grant,
    accept: string | undefined,
  ): boolean {
    const { prepare, admission, reporter } = this.parts;
    const { query, extensions } = admitted.params;
    if (typeof query !== 'string' || !query.includes('subscription')) return false;
    const args = prepare(admitted);
    if ('errors' in args || !isSubscription(args)) return false;

    const cursor = response.req.headers['last-event-id'] || extensions?.cursor;
    const resumed = { ...admitted, params: { ...admitted.params, extensions: { cursor } } };
    const person = admission.personOf(grant, response.req);
    const open = (): Subscription<ExecutionResult> => this.#subscriptions.open(args, resumed, person);
    serveStream(this.parts, response, streamFormatFor(accept), grant, open).catch((error: unknown) => {
      reporter.failure('a stream failed', error);
      response.destroy();
    });
    return true;
  }

  upgrade(request: IncomingMessage, raw: Duplex, head: Buffer): void {
    this.#sockets.handleUpgrade(request, raw, head, (socket) => {
      new Socket(this.parts, this.#subscriptions, socket, request);
    });
  }

  stop(): void {
    this.parts.lifetimes.stop();
  }
}
