import { once, setMaxListeners } from 'node:events';
import type { IncomingHttpHeaders, IncomingMessage } from 'node:http';
import { type ExecutionArgs, type ExecutionResult, type GraphQLError, getOperationAST } from 'graphql';
import { makeServer, type SubscribePayload } from 'graphql-ws';
import type { WebSocket } from 'ws';
import { badInput, RecordgateError } from '../../common/errors.js';
import { isOneOf } from '../../common/expect.js';
import { isObject } from '../../common/json.js';
import type { Subscription } from '../../domain/live/subscription.js';
import type { Admitted } from '../admission.js';
import type { Grant } from '../auth/grant.js';
import { asRequest, jsonParser } from '../params.js';
import { failedResult, formatResult } from '../reporter.js';
import { headersIn } from './connection-params.js';
import type { LiveParts } from './parts.js';
import type { Subscriptions } from './subscriptions.js';
import { Wire } from './wire.js';

const CLIENT_MESSAGES = ['connection_init', 'ping', 'pong', 'subscribe', 'complete'];

/** One client that speaks `graphql-ws`. Each of its operations is admitted as an HTTP request would be. */
export class Socket {
  readonly #wire: Wire;
  /** Fires when the socket has closed. */
  readonly #gone = new AbortController();
  readonly #longIntegers = new WeakMap<object, Set<string>>();
  readonly #open = new Set<Subscription<ExecutionResult>>();
  readonly #running = new Set<Promise<unknown>>();
  readonly #onClose: (() => void)[] = [];
  #headers: IncomingHttpHeaders = {};
  #grant: Grant | undefined;
  #ending: RecordgateError | undefined;

  constructor(
    private readonly parts: LiveParts,
    private readonly subscriptions: Subscriptions,
    socket: WebSocket,
    private readonly request: IncomingMessage,
  ) {
    setMaxListeners(0, this.#gone.signal);
    this.#wire = new Wire(socket, request.socket, parts.admission.limitsFor(undefined), this.end);
    const closed = makeServer({
      onConnect: ({ connectionParams }) => this.#connect(connectionParams),
      onSubscribe: (_context, _id, payload) => this.#admit(payload),
      execute: (args) => this.#execute(args),
      subscribe: (args) => this.#subscribe(args),
    }).opened(
      {
        protocol: socket.protocol,
        send: (text) => this.#wire.send(text),
        close: (code, reason) => socket.close(code, reason),
        onMessage: (handle) => this.#wire.onMessage((text) => this.#receive(text, handle)),
      },
      undefined,
    );
    socket.once('close', (code, reason) => {
      this.#gone.abort(new RecordgateError('TRANSACTION_CLOSED', 'The client closed its socket.'));
      for (const subscription of this.#open) subscription.close();
      for (const release of this.#onClose.splice(0)) release();
      void closed(code, String(reason));
    });
  }

  /** Answers the queries and mutations that are running, and closes with the reason. */
  readonly end = (error: unknown): void => {
    if (this.#ending) return;
    const reason = this.parts.reporter.publicError(error);
    this.#ending = reason;
    for (const subscription of this.#open) subscription.close();
    void Promise.allSettled(this.#running).then(() => setImmediate(() => this.#wire.close(reason)));
  };

  async #receive(text: string, handle: (message: string) => Promise<void>): Promise<void> {
    if (this.#ending) return;
    try {
      const longIntegers = new Set<string>();
      const parse = jsonParser(this.parts.admission.limitsFor(this.#grant), longIntegers);
      const message = parse(text, 'A message');
      if (!isObject(message) || !isOneOf(message.type, CLIENT_MESSAGES))
        throw badInput('type', 'is not that of a message from a graphql-ws client.');
      if (isObject(message.payload)) this.#longIntegers.set(message.payload, longIntegers);
      // graphql-ws also accepts a message that is already parsed. Its own parser would round long integers.
      await handle(message as never);
    } catch (error) {
      this.end(error);
    }
  }

  async #connect(connectionParams: unknown): Promise<void> {
    const { admission, socketQuota, lifetimes } = this.parts;
    this.#headers = headersIn(connectionParams, this.request.headers);
    const grant = await this.#authenticate();
    this.#gone.signal.throwIfAborted();
    this.#onClose.push(socketQuota.take(admission.personOf(grant, this.request)));
    this.#onClose.push(lifetimes.add(this.end, grant));
    this.#grant = grant;
    this.#wire.allow(admission.limitsFor(grant));
  }

  async #authenticate(): Promise<Grant> {
    const { admission } = this.parts;
    const grant = await admission.authenticator.authenticate(this.#headers);
    admission.countRequest(grant, this.request);
    return grant;
  }

  async #admit(payload: SubscribePayload): Promise<ExecutionArgs | readonly GraphQLError[]> {
    const { admission, prepare, reporter } = this.parts;
    try {
      const parsed = asRequest(payload, this.#longIntegers.get(payload) ?? new Set());
      const admitted = await admission.admit(await this.#authenticate(), parsed, this.#gone.signal);
      const prepared = prepare(admitted);
      if ('errors' in prepared) return formatResult(prepared, reporter).errors ?? [];
      if (!getOperationAST(prepared.document, prepared.operationName))
        throw badInput('operationName', 'must name one operation of the document.');
      return { ...prepared, contextValue: admitted };
    } catch (error) {
      return failedResult(error, reporter).errors;
    }
  }

  async #execute(args: ExecutionArgs): Promise<ExecutionResult> {
    const { execute, reporter, track } = this.parts;
    if (this.#ending) return failedResult(this.#ending, reporter);
    const running = track(execute(args, args.contextValue as Admitted));
    this.#running.add(running);
    try {
      return formatResult(await running, reporter);
    } catch (error) {
      return failedResult(error, reporter);
    } finally {
      this.#running.delete(running);
    }
  }

  async #subscribe(args: ExecutionArgs): Promise<ExecutionResult | AsyncIterableIterator<ExecutionResult>> {
    const { admission, reporter } = this.parts;
    let subscription: Subscription<ExecutionResult>;
    try {
      if (this.#ending) await this.#closed();
      this.#gone.signal.throwIfAborted();
      const person = admission.personOf(this.#grant as Grant, this.request);
      subscription = this.subscriptions.open(args, args.contextValue as Admitted, person);
    } catch (error) {
      return failedResult(error, reporter);
    }
    this.#open.add(subscription);
    const close = async (): Promise<IteratorResult<ExecutionResult>> => {
      subscription.close();
      this.#open.delete(subscription);
      return { done: true, value: undefined };
    };
    const iterator: AsyncIterableIterator<ExecutionResult> = {
      [Symbol.asyncIterator]: () => iterator,
      return: close,
      next: async () => {
        const value = await subscription.next();
        if (value) return { value };
        if (this.#ending) await this.#closed();
        return close();
      },
    };
    return iterator;
  }

  /**
   * Resolves once the socket has closed. While the socket is ending, a subscription waits for that instead of
   * completing, since a client that heard `complete` would not subscribe again on its next socket.
   */
  async #closed(): Promise<void> {
    if (!this.#gone.signal.aborted) await once(this.#gone.signal, 'abort');
  }
}
