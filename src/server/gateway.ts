import type { IncomingMessage, ServerResponse } from 'node:http';
import { RecordgateError } from '../common/errors.js';
import { StartupError } from '../common/startup-error.js';
import type { RegisteredProcedure } from '../domain/transactions/registered.js';
import { TransactionRegistry } from '../domain/transactions/registry.js';
import { Backend } from './backend.js';
import { publicError, sendError, sendJson, withStatus } from './errors.js';
import { sendGraphiql } from './graphiql.js';
import { Keyring } from './keys.js';
import { createLog } from './log.js';
import { applyCors, refuseForeign } from './origins.js';
import { parseRequest } from './params.js';
import { readSettings, type SettingOptions } from './settings.js';
import { createGraphqlHandler } from './yoga.js';

export interface GatewayOptions extends SettingOptions {
  /** Functions to offer as procedures, in every project. */
  readonly procedures?: readonly RegisteredProcedure[];
  /** Where the settings that no option gives come from; by default `process.env`. */
  readonly env?: Readonly<Record<string, string | undefined>>;
}

/** A Node request handler for `/graphql`, `/health`, `/ready` and `/metrics`. */
export interface Gateway {
  (request: IncomingMessage, response: ServerResponse): void;
  /** Connects and checks the database's format now. Otherwise the first request does. */
  ready(): Promise<void>;
  /** Rolls back the open transactions and disconnects. Stop the HTTP server first. */
  close(): Promise<void>;
  /** How many statements it has sent to Neo4j. */
  readonly statements: Readonly<Record<'read' | 'write' | 'upkeep', number>>;
}

export function createGateway(options: GatewayOptions = {}): Gateway {
  const { neo4j, keys, instance, corsOrigins, limits } = readSettings(options, options.env ?? process.env);
  if (!neo4j) throw new StartupError('createGateway needs a Neo4j. Pass the neo4j option, or set NEO4J_URI.');
  const registered = byName(options.procedures ?? []);
  const log = createLog();
  const keyring = new Keyring(keys);
  const backend = new Backend(neo4j, limits, log);
  const transactions = new TransactionRegistry(instance, (error) =>
    log.failure('an afterCommit effect failed', error),
  );
  const execute = createGraphqlHandler(transactions, log);

  async function serveGraphql(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { method, headers } = request;
    if (method === 'GET' && headers.accept?.includes('text/html')) return sendGraphiql(response);
    if (method !== 'GET' && method !== 'POST') {
      response.setHeader('allow', 'GET, POST');
      throw withStatus(405, new RecordgateError('BAD_INPUT', 'GraphQL takes GET or POST.'));
    }
    const { project: name, scope } = keyring.authenticate(headers);
    const parsed = await parseRequest(request, limits);
    const project = await backend.project(name);
    const transactionId = headers['x-transaction-id'] as string | undefined;
    await execute(request, response, { ...parsed, project, caller: { scope, registered }, transactionId });
  }

  async function route(request: IncomingMessage, response: ServerResponse): Promise<void> {
    if (keyring.isEmpty) refuseForeign(request, corsOrigins);
    applyCors(request, response, corsOrigins);
    if (request.method === 'OPTIONS') return void response.writeHead(204).end();
    switch (request.url?.split('?', 1)[0]) {
      case '/graphql':
        return serveGraphql(request, response);
      case '/health':
        return sendJson(response, 200, { status: 'ok' });
      case '/ready':
        await backend.ensureReady();
        return sendJson(response, 200, { status: 'ready' });
      case '/':
        return void response.writeHead(302, { location: 'graphql' }).end();
      default:
        throw new RecordgateError('NOT_FOUND', 'Nothing is served at this path. GraphQL is at /graphql.');
    }
  }

  const handler = (request: IncomingMessage, response: ServerResponse): void => {
    route(request, response).catch((error: unknown) => {
      const shown = publicError(error, log);
      if (response.headersSent) response.destroy();
      else sendError(response, shown);
    });
  };
  return Object.assign(handler, {
    statements: backend.database.statements,
    ready: () => backend.ensureReady(),
    close: () => transactions.rollBackAll().then(() => backend.close()),
  });
}

function byName(procedures: readonly RegisteredProcedure[]): Map<string, RegisteredProcedure> {
  const named = new Map(procedures.map((procedure) => [procedure.name, procedure]));
  if (named.size < procedures.length) throw new StartupError('Two of the procedures have the same name.');
  return named;
}
