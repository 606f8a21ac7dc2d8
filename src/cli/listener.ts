import { once } from 'node:events';
import { createServer, type RequestListener, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { RecordgateError } from '../common/errors.js';
import { StartupError } from '../common/startup-error.js';
import type { Gateway } from '../server/gateway.js';
import { isLoopback } from '../server/origins.js';
import { sendError, sendJson } from '../server/responses.js';

/** Longer than the 60 s of nginx and most load balancers, so that they never reuse a connection as we close it. */
const KEEP_ALIVE_MS = 75_000;
const SWEEP_EVERY_MS = 25;

/** The HTTP server of `recordgate serve`, from before the gateway is ready until its last answer. */
export class Listener {
  #handler: RequestListener = whileStarting;
  readonly #server: Server = createServer({ keepAliveTimeout: KEEP_ALIVE_MS }, (request, response) =>
    this.#handler(request, response),
  );

  private constructor(private readonly host: string) {}

  static async open({ HOST, PORT }: NodeJS.ProcessEnv, authenticates: boolean): Promise<Listener> {
    const host = HOST || '127.0.0.1';
    const port = PORT || '4000';
    if (!authenticates && !isLoopback(host)) {
      throw new StartupError(
        `HOST is ${host}, but without keys anyone could change the data. Set RECORDGATE_KEYS, or unset HOST.`,
      );
    }
    if (!/^\d+$/.test(port) || Number(port) > 65_535)
      throw new StartupError('PORT must be a whole number from 0 to 65535.');

    const listener = new Listener(host);
    await once(listener.#server.listen(Number(port), host), 'listening').catch(
      ({ code }: NodeJS.ErrnoException) => {
        throw new StartupError(
          code === 'EADDRINUSE'
            ? `Port ${port} is in use. Stop what is using it, or set PORT to another.`
            : `Cannot listen on ${host}:${port} (${code}). Check HOST and PORT.`,
        );
      },
    );
    return listener;
  }

  get url(): string {
    const { port } = this.#server.address() as AddressInfo;
    return `http://${this.host.includes(':') ? `[${this.host}]` : this.host}:${port}`;
  }

  serve(gateway: RequestListener & Pick<Gateway, 'upgrade'>): void {
    this.#handler = gateway;
    this.#server.on('upgrade', gateway.upgrade);
  }

  /** Takes no new connections, and waits up to `patienceMs` for the open ones to be answered. */
  async drain(idle: () => Promise<void>, patienceMs: number): Promise<void> {
    const handler = this.#handler;
    this.#handler = (request, response) => handler(request, response.setHeader('connection', 'close'));
    // Node closes only the connections that are idle now; one that is answered later would be kept alive.
    const sweeping = setInterval(() => this.#server.closeIdleConnections(), SWEEP_EVERY_MS);
    const answered = once(this.#server.close(), 'close').then(idle);
    await Promise.race([answered, sleep(patienceMs, undefined, { ref: false })]);
    clearInterval(sweeping);
  }

  async close(): Promise<void> {
    this.#server.close().closeAllConnections();
  }
}

/** The first start downloads Neo4j, and a liveness probe must not cut that short. */
const whileStarting: RequestListener = ({ url }, response) => {
  if (url === '/health') sendJson(response, 200, { status: 'ok' });
  else sendError(response, new RecordgateError('UNAVAILABLE', 'The gateway is starting. Try again shortly.'));
};
