import type { IncomingMessage, ServerResponse } from 'node:http';
import type { Duplex } from 'node:stream';
import type { GraphQLParams } from 'graphql-yoga';
import { codeOf, RecordgateError } from '../common/errors.js';
import { StartupError } from '../common/startup-error.js';
import { type RegisteredProcedure, registerProcedures } from '../domain/batch/registered.js';
import type { Project } from '../domain/catalog/project.js';
import { TransactionRegistry } from '../domain/session/registry.js';
import { whyUnavailable } from '../store/diagnosis.js';
import { Admission } from './admission.js';
import type { Grant } from './auth/grant.js';
import { Backend } from './backend.js';
import { readBody } from './body.js';
import { createExecutor } from './executor.js';
import { sendGraphiql } from './graphiql.js';
import { LargeRequests } from './large-requests.js';
import { declineUpgrade } from './live/decline-upgrade.js';
import { LiveServer } from './live/live-server.js';
import { createLog, type Log } from './log.js';
import { Metrics } from './metrics.js';
import { applyCors, refuseForeign, refuseOtherOrigins } from './origins.js';
import { type ParsedRequest, parseRequest } from './params.js';
import { rollBackIfWrite } from './refused-writes.js';
import { Reporter } from './reporter.js';
import {
  disconnectSignal,
  forbidCaching,
  HttpRefusal,
  refuseUpgrade,
  sendError,
  sendJson,
  settleMediaType,
} from './responses.js';
import { type Environment, readSettings, type SettingOptions } from './settings.js';
import { createGraphqlHandler } from './yoga.js';

export interface GatewayOptions extends SettingOptions {
  /** Functions to offer as procedures, in every project. */
  readonly procedures?: readonly RegisteredProcedure[];
  /** Takes the log's entries, in place of standard error. */
  readonly log?: Log;
  /** Gets each unexpected error whole. Unlike the log, its message may quote record data. */
  readonly onFailure?: (error: unknown) => void;
  /** Gets the size in bytes of each body, decompressed, before it is parsed. */
  readonly onBody?: (bytes: number, response: ServerResponse) => void;
  /** Whether Neo4j's disk is nearly full. It is asked before each mutation, which is refused if so. */
  readonly isDiskLow?: () => boolean;
  /** Where the settings that no option gives come from; by default `process.env`. */
  readonly env?: Environment;
}

/** A Node request handler for `/graphql`, `/health`, `/ready` and `/metrics`. */
export interface Gateway {
  (request: IncomingMessage, response: ServerResponse): void;
  /** Takes WebSockets: `server.on('upgrade', gateway.upgrade)`. */
  upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void;
  /** Closes every subscription and socket, which an HTTP server that is stopping would otherwise wait for. */
  endSubscriptions(): void;
  /** Connects and checks the database now, or fails with a `StartupError`. Otherwise the first request does. */
  ready(): Promise<void>;
  /** Resolves once no GraphQL request is running. */
  idle(): Promise<void>;
  /** Rolls back the open transactions and disconnects. Stop the HTTP server first. */
  close(): Promise<void>;
  /** How many statements it has sent to Neo4j. */
  readonly statements: Readonly<Record<'read' | 'write' | 'upkeep', number>>;
}

export function createGateway(options: GatewayOptions = {}): Gateway {
  const settings = readSettings(options, options.env ?? process.env);
  const { neo4j, corsOrigins, limits } = settings;
  if (!neo4j) throw new StartupError('createGateway needs a Neo4j. Pass the neo4j option, or set NEO4J_URI.');
  const registered = registerProcedures(options.procedures ?? []);
  const log = options.log ?? createLog(settings.logLevel);
  const { isDiskLow = (): boolean => false } = options;
  /** The GraphQL requests being answered. One runs on even if its client has gone. */
  const running = new Set<Promise<unknown>>();
  const largeRequests = new LargeRequests();
  const backend = new Backend(neo4j, settings, (what, error) => reporter.backgroundFailure(what, error));
  const admission = new Admission(settings, backend, registered);
  const { authenticator } = admission;
  const transactions = new TransactionRegistry(settings.instance, (error) =>
    reporter.failure('an afterCommit effect failed', error),
  );
  const { statements } = backend.database;
  const metrics: Metrics = new Metrics({
    statements,
    openTransactions: () => transactions.openCount,
    runningRequests: () => running.size,
    subscriptions: () => live.parts.subscriptionQuota.count,
    sockets: () => live.parts.socketQuota.count,
  });
  const reporter: Reporter = new Reporter(log, metrics, options.onFailure, isDiskLow);
  const execute = createExecutor(transactions, isDiskLow);
  const { answer, prepare } = createGraphqlHandler(execute, transactions, limits, reporter);
  const sharedProject = (name: string): Project => backend.knownProject(name) as Project;
  const live = new LiveServer({ limits, admission, prepare, execute, reporter, track, sharedProject });

  function track<T>(operation: Promise<T>): Promise<T> {
    running.add(operation);
    return operation.finally(() => running.delete(operation));
  }

  async function serveGraphql(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const started = performance.now();
    const transactionId = request.headers['x-transaction-id'] as string | undefined;
    let grant: Grant | undefined;
    let parsing: Promise<ParsedRequest> | undefined;
    const parse = (): Promise<ParsedRequest> => {
      const own = admission.limitsFor(grant);
      parsing ??= parseRequest(request, own, async () => {
        const body = await readBody(request, own);
        options.onBody?.(body.length, response);
        // Users could keep the keys waiting, and an open transaction holds locks that others may need.
        if (!grant?.user && transactionId === undefined) await largeRequests.admit(body.length, response);
        return body;
      });
      return parsing;
    };
    try {
      refuseOtherMethods(request, response);
      grant = await authenticator.authenticate(request.headers);
      admission.countRequest(grant, request);
      if (transactionId !== undefined) refuseUser(grant, 'An interactive transaction');
      const { accept } = request.headers;
      settleMediaType(request);
      const admitted = await admission.admit(grant, await parse(), disconnectSignal(response), transactionId);
      if (!live.streamIfSubscription(response, admitted, grant, accept))
        await answer(request, response, admitted);
    } catch (error) {
      grant ??= authenticator.keyHolder(request.headers);
      const project = grant && !grant.user && grant.scope !== 'read' && backend.knownProject(grant.project);
      if (project && transactionId !== undefined) {
        const params = async (): Promise<GraphQLParams> => (await parse()).params;
        await rollBackIfWrite(transactions, { project, transactionId, code: codeOf(error), params });
      }
      fail(response, error);
    } finally {
      const ms = performance.now() - started;
      metrics.countRequest(response.statusCode, ms);
      log.debug({ project: grant?.project, status: response.statusCode, ms: Math.round(ms) }, 'request');
    }
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (authenticator.isOpen) refuseForeign(request, corsOrigins);
    applyCors(request, response, corsOrigins);
    if (request.method === 'GET') forbidCaching(response);
    if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    switch (request.url?.split('?', 1)[0]) {
      case '/graphql':
        return wantsPage(request) ? sendGraphiql(response) : track(serveGraphql(request, response));
      case '/health':
        return sendJson(response, 200, { status: 'ok' });
      case '/ready':
        await backend.ensureReady();
        return sendJson(response, 200, { status: 'ready' });
      case '/metrics': {
        refuseUser(await authenticator.authenticate(request.headers), '/metrics');
        const text = await metrics.print();
        return void response.writeHead(200, { 'content-type': metrics.contentType }).end(text);
      }
      case '/':
        return void response.writeHead(302, { location: 'graphql' }).end();
      default:
        throw nothingHere();
    }
  }

  function upgrade(request: IncomingMessage, socket: Duplex, head: Buffer): void {
    if (request.headers.upgrade?.toLowerCase() !== 'websocket') {
      declineUpgrade(request, socket, head);
      return;
    }
    try {
      if (authenticator.isOpen) refuseForeign(request, corsOrigins);
      refuseOtherOrigins(request, corsOrigins);
      if (request.url?.split('?', 1)[0] !== '/graphql') throw nothingHere();
      live.upgrade(request, socket, head);
    } catch (error) {
      refuseUpgrade(socket, reporter.publicError(error));
    }
  }

  function fail(response: ServerResponse, error: unknown): void {
    const shown = reporter.publicError(error);
    if (response.headersSent) response.destroy();
    else sendError(response, shown);
  }

  const handler = (request: IncomingMessage, response: ServerResponse): void =>
    void route(request, response).catch((error: unknown) => fail(response, error));
  return Object.assign(handler, {
    statements,
    upgrade,
    endSubscriptions: () => live.stop(),
    ready: () => backend.ensureReady().catch(explainToOperator),
    idle: async () => {
      while (running.size > 0) await Promise.allSettled(running);
    },
    close: () => {
      live.stop();
      return transactions.rollBackAll().then(() => backend.close());
    },
  });
}

function nothingHere(): RecordgateError {
  return new RecordgateError('NOT_FOUND', 'Nothing is served at this path. GraphQL is at /graphql.');
}

function refuseUser({ user }: Grant, what: string): void {
  if (user) throw new RecordgateError('FORBIDDEN', `${what} is not for users or visitors. It needs a key.`);
}

function wantsPage({ method, headers }: IncomingMessage): boolean {
  return method === 'GET' && headers.accept?.includes('text/html') === true;
}

function refuseOtherMethods({ method }: IncomingMessage, response: ServerResponse): void {
  if (method === 'GET' || method === 'POST') return;
  response.setHeader('allow', 'GET, POST');
  throw new HttpRefusal(405, 'GraphQL takes GET or POST.');
}

function explainToOperator(error: unknown): never {
  throw error instanceof RecordgateError ? new StartupError(whyUnavailable(error), { cause: error }) : error;
}
