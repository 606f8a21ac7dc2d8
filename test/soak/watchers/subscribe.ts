import { setTimeout as sleep } from 'node:timers/promises';
import { createClient, type FormattedExecutionResult, type SubscribePayload } from 'graphql-ws';
import { WebSocket } from 'ws';
import type { Caller } from '../system/callers.js';
import type { Gateway } from '../system/gateway.js';

export interface Subscriber<Data> {
  readonly gateway: Gateway;
  readonly caller: Caller;
  /** Asked anew for each connection. */
  payload(): SubscribePayload;
  onResult(result: FormattedExecutionResult<Data, unknown>): void;
}

/** Subscribes over a WebSocket, and again whenever that breaks. A subscription that ends otherwise stays ended. */
export async function subscribe<Data>(
  { gateway, caller, payload, onResult }: Subscriber<Data>,
  signal: AbortSignal,
): Promise<void> {
  while (!signal.aborted) {
    const client = createClient({
      url: gateway.url.replace(/^http/, 'ws'),
      webSocketImpl: WebSocket,
      connectionParams: gateway.access.headers[caller],
      retryAttempts: 0,
    });
    try {
      for await (const result of client.iterate<Data>(payload())) onResult(result);
      return;
    } catch (error) {
      // The gateway's refusal is a list of errors. Anything else is the socket's.
      if (Array.isArray(error)) return onResult({ errors: error });
    }
    await sleep(200);
  }
}
