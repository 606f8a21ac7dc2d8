import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { inject, onTestFailed, onTestFinished } from 'vitest';
import { createGateway, type GatewayOptions } from '../../src/index.js';
import { Client } from './client.js';
import { PATIENT_USERS } from './quick-neo4j.js';

/** The error behind an INTERNAL is printed when a test fails or, for a shared gateway, with TEST_LOG=1. */
const QUIET = { logLevel: 'silent', onFailure: process.env.TEST_LOG ? console.error : undefined } as const;

export interface TestGateway extends Client {
  readonly project: string;
  /** How many statements this gateway has sent for its requests so far. */
  statements(): number;
  /** How many of those were reads outside any transaction. */
  reads(): number;
  /** Closes the subscriptions, as a gateway does that is stopping. */
  endSubscriptions(): void;
  /** How many statements a piece of work makes this gateway send for its requests. */
  statementsOf(work: () => Promise<unknown>): Promise<number>;
  /** A client with a key of that scope, for the same project. */
  as(scope: 'read' | 'write' | 'admin' | 'public'): Client;
  /** A user with these claims or, with `{}`, a visitor. */
  actingAs(claims: object): Client;
  /** An admin of another project on the same gateway. */
  readonly stranger: Client;
}

/**
 * Serves a project of its own on loopback, until the test ends, and gives an admin's client.
 * Pass another gateway's `project` to run a second one beside it.
 */
export async function startGateway(
  options: GatewayOptions & { project?: string } = {},
): Promise<TestGateway> {
  const failures: unknown[] = [];
  onTestFailed(() => {
    for (const error of failures) console.error(error);
  });
  const onFailure = (error: unknown) => void failures.push(error);
  const [gateway, stop] = await startSharedGateway({ onFailure, ...options });
  onTestFinished(stop);
  return gateway;
}

/** The same for `beforeAll`, where several tests read one set of data. Return the second item from it. */
export async function startSharedGateway({
  project = `t${randomBytes(6).toString('hex')}`,
  ...options
}: GatewayOptions & { project?: string } = {}): Promise<[TestGateway, () => Promise<void>]> {
  const keys = [
    ...(['read', 'write', 'admin', 'public'] as const).map((scope) => ({
      key: `${scope}-key`,
      project,
      scopes: [scope],
    })),
    { key: 'stranger-key', project: `${project}-other`, scopes: ['admin' as const] },
  ];
  const gateway = createGateway({ neo4j: inject('neo4j'), keys, env: PATIENT_USERS, ...QUIET, ...options });
  const server = createServer(gateway).on('upgrade', gateway.upgrade).listen(0, '127.0.0.1');
  await once(server, 'listening');

  const url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`;
  const as = (name: string) => new Client(url, { 'x-api-key': `${name}-key` });
  const actingAs = (claims: object) =>
    as('admin').with({ 'x-act-as': Buffer.from(JSON.stringify(claims)).toString('latin1') });
  const sent = () => gateway.statements.read + gateway.statements.write;
  const statementsOf = async (work: () => Promise<unknown>) => {
    const before = sent();
    await work();
    return sent() - before;
  };
  const stop = async () => {
    server.close().closeAllConnections();
    await gateway.close();
  };
  return [
    Object.assign(as('admin'), {
      project,
      as,
      actingAs,
      stranger: as('stranger'),
      statements: sent,
      reads: () => gateway.statements.read,
      endSubscriptions: gateway.endSubscriptions,
      statementsOf,
    }),
    stop,
  ];
}
