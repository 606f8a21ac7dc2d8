import neo4j from 'neo4j-driver';
import { inject, onTestFinished, vi } from 'vitest';
import type { Client } from '../support/client.js';
import type { TestGateway } from '../support/gateway.js';

export const STATE = '{ id status operations startedAt expiresAt committedAt rolledBackAt }';
export const BATCH = `mutation ($operations: [Operation!]!, $key: String) {
  transactionOperations(operations: $operations, idempotencyKey: $key) {
    operationId action entity created affected deleted customResult records { id version data propTypes }
  }
}`;

export const batch = async (db: Client, operations: unknown[], key?: string) =>
  (await db.gql(BATCH, { operations, key })).transactionOperations;

export const grouped = async (db: Client, variables: object) =>
  (
    await db.gql(
      `mutation ($create: [CreateInput!], $update: [UpdateInput!], $delete: [DeleteInput!], $key: String) {
        transactionGrouped(create: $create, update: $update, delete: $delete, idempotencyKey: $key) {
          created updated deleted
        }
      }`,
      variables,
    )
  ).transactionGrouped;

export const define = (db: Client, name: string, params: string[], operations: unknown[]) =>
  db.mutate('defineProcedure', 'ProcedureInput', { name, params, operations }, '{ name }');

export const call = (db: Client, name: string, params?: unknown) =>
  db.mutate('callProcedure', 'CallInput', { name, params });

export const finish = async (db: Client, ending: 'commit' | 'rollback', id: string) =>
  (await db.gql(`mutation ($id: ID!) { state: ${ending}Transaction(id: $id) ${STATE} }`, { id })).state;

export const stateOf = async (db: Client, id: string) =>
  (await db.gql(`query ($id: ID!) { transaction(id: $id) ${STATE} }`, { id })).transaction;

/** A client whose every request carries a new transaction's header. */
export async function begin(db: Client, timeout = 60) {
  const { id } = (
    await db.gql('mutation ($timeout: Int) { tx: beginTransaction(timeout: $timeout) { id } }', { timeout })
  ).tx;
  const tx = db.with({ 'x-transaction-id': id });
  return Object.assign(tx, {
    id: id as string,
    commit: () => finish(tx, 'commit', id),
    rollback: () => finish(tx, 'rollback', id),
    state: () => stateOf(tx, id),
  });
}

/** Holds records' locks until the transaction that it gives is ended. */
export async function holdLocks(db: Client, ...ids: string[]) {
  const tx = await begin(db);
  await batch(tx, [{ assert: { query: { where: { __id: { $in: ids } } } } }]);
  return tx;
}

export const until = (condition: () => unknown) => vi.waitUntil(condition, { timeout: 60_000, interval: 50 });

/** The outcome of a request that is left running: its error's code, or `ok`. */
export const settled = (request: Promise<unknown>) =>
  request.then(
    () => 'ok',
    (error) => error.code,
  );

/** Sends a request, and gives the way to hang up on it. */
export function abortable(db: Client, query: string, variables?: unknown) {
  const controller = new AbortController();
  const headers = { 'content-type': 'application/json', ...db.headers };
  const body = JSON.stringify({ query, variables });
  const answer = fetch(db.url, { method: 'POST', headers, body, signal: controller.signal }).catch(() => {});
  return async () => {
    controller.abort();
    await answer;
  };
}

/** Neo4j as its administrator sees it, for what no gateway shows. */
export function behindTheGateway(db: TestGateway) {
  const { uri, username = 'neo4j', password } = inject('neo4j');
  const driver = neo4j.driver(uri, password ? neo4j.auth.basic(username, password) : undefined);
  onTestFinished(() => driver.close());
  const run = async (text: string, parameters = {}) => (await driver.executeQuery(text, parameters)).records;
  const waitingForLocks = async () =>
    (await run('SHOW TRANSACTIONS YIELD status, parameters')).filter(
      (row) =>
        row.get('status').startsWith('Blocked') && Object.values(row.get('parameters')).includes(db.project),
    ).length;
  const notices = async (text: string) =>
    (await driver.executeQuery(text)).summary.notifications.map(({ code }) => code);
  return {
    run,
    notices,
    untilWaiting: (count: number) => until(async () => (await waitingForLocks()) === count),
  };
}
