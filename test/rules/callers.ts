import type { GatewayOptions } from '../../src/index.js';
import type { Client } from '../support/client.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';

export { defineModels } from '../support/files.js';

/** A rule's reference to the caller's id. */
export const ME = { $claim: 'sub' };
export const EVERYTHING = ['READ', 'CREATE', 'UPDATE', 'DELETE'];

type Options = GatewayOptions & { project?: string };

/** An admin's client, which can also ask as others. */
export interface RuledGateway extends TestGateway {
  /** Text is short for `{ sub }`. */
  user(claims: string | object): Client;
  readonly visitor: Client;
  defineRules(rules: unknown): Promise<unknown>;
}

/** Serves a project of its own with these rules, until the test ends. */
export async function startWithRules(rules?: object, options: Options = {}): Promise<RuledGateway> {
  const db = withCallers(await startGateway(unthrottled(options)));
  if (rules) await db.defineRules(rules);
  return db;
}

/** The same for `beforeAll`. Return the second item from it. */
export async function startSharedWithRules(rules: object): Promise<[RuledGateway, () => Promise<void>]> {
  const [gateway, stop] = await startSharedGateway(unthrottled({}));
  const db = withCallers(gateway);
  await db.defineRules(rules);
  return [db, stop];
}

/** A test sends a user's requests faster than their rate limit allows. */
const unthrottled = (options: Options): Options => ({
  ...options,
  limits: { userRequestsPerSecond: 10_000, ...options.limits },
});

function withCallers(db: TestGateway): RuledGateway {
  return Object.assign(db, {
    user: (claims: string | object) => db.actingAs(typeof claims === 'string' ? { sub: claims } : claims),
    visitor: db.as('public'),
    defineRules: (rules: unknown) => db.mutate('defineRules', 'RulesInput', rules),
  });
}

export const batch = async (
  client: Client,
  operations: unknown[],
  selection = '{ affected }',
  key?: string,
) =>
  (
    await client.gql(
      `mutation ($operations: [Operation!]!, $key: String) {
        transactionOperations(operations: $operations, idempotencyKey: $key) ${selection}
      }`,
      { operations, key },
    )
  ).transactionOperations;

export const createIndex = (admin: Client, label: string, property: string) =>
  admin.gql(
    'mutation ($label: String!, $property: String!) { createIndex(label: $label, property: $property) { label } }',
    { label, property },
  );
