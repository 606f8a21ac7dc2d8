import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import { GRAPHQL_TRANSPORT_WS_PROTOCOL } from 'graphql-ws';
import { WebSocketServer } from 'ws';
import type { Limits } from '../../common/limits.js';
import type { Admitted } from '../admission.js';
import type { Grant } from '../auth/grant.js';
import { Lifetimes } from './lifetimes.js';
import { Quota } from './quota.js';
import { Socket, type SocketParts } from './socket.js';
import { streamFormatFor } from './stream-formats.js';
import { Streams } from './streams.js';
import { isSubscription, type SubscriptionParts, Subscriptions } from './subscriptions.js';

export type LiveParts = Omit<SocketParts, 'subscriptions' | 'lifetimes' | 'quota'> &
  Pick<SubscriptionParts, 'sharedProject'>;

/** A gateway's subscriptions, over HTTP and over WebSockets. */
export class LiveServer {
  readonly subscriptionQuota: Quota;
  readonly socketQuota: Quota;
  readonly #parts: SocketParts;
  readonly #streams: Streams;
  readonly #sockets: WebSocketServer;

  constructor(parts: LiveParts, limits: Limits) {
    this.subscriptionQuota = new Quota(limits);
    this.socketQuota = new Quota(limits);
    const subscriptions = new Subscriptions({ ...parts, quota: this.subscriptionQuota });
    const lifetimes = new Lifetimes();
    this.#parts = { ...parts, subscriptions, lifetimes, quota: this.socketQuota };
    this.#streams = new Streams(lifetimes, limits, parts.reporter);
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
    const { prepare, admission, subscriptions, reporter } = this.#parts;
    const { query, extensions } = admitted.params;
    if (typeof query !== 'string' || !query.includes('subscription')) return false;
    const args = prepare(admitted);
    if ('errors' in args || !isSubscription(args)) return false;

    const cursor = response.req.headers['last-event-id'] || extensions?.cursor;
    const resumed = { ...admitted, params: { ...admitted.params, extensions: { cursor } } };
    const person = admission.personOf(grant, response.req);
    this.#streams
      .serve(response, streamFormatFor(accept), grant, () => subscriptions.open(args, resumed, person))
      .catch((error: unknown) => {
        reporter.failure('a stream failed', error);
        response.destroy();
      });
    return true;
  }

  upgrade(request: IncomingMessage, raw: Duplex, head: Buffer): void {
    this.#sockets.handleUpgrade(request, raw, head, (socket) => new Socket(this.#parts, socket, request));
  }

  stop(): void {
    this.#parts.lifetimes.stop();
  }
}
