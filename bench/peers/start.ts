import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';
import neo4j, { type Config, type Driver } from 'neo4j-driver';

export const DATABASE = 'neo4j';

/** Connects, and gives the peer's labels a constraint on their ids and their indexes. */
export async function connect(
  labels: readonly string[],
  indexes: readonly string[],
  config: Config,
): Promise<Driver> {
  const { NEO4J_URI = '', NEO4J_USERNAME = '', NEO4J_PASSWORD } = process.env;
  const auth = NEO4J_PASSWORD ? neo4j.auth.basic(NEO4J_USERNAME, NEO4J_PASSWORD) : undefined;
  const driver = neo4j.driver(NEO4J_URI, auth, { ...config, telemetryDisabled: true });
  const statements = [
    ...labels.map((label) => `CREATE CONSTRAINT IF NOT EXISTS FOR (n:${label}) REQUIRE n.id IS UNIQUE`),
    ...indexes.map((index) => `CREATE INDEX IF NOT EXISTS FOR ${index}`),
    'CALL db.awaitIndexes()',
  ];
  for (const statement of statements) await driver.executeQuery(statement, {}, { database: DATABASE });
  return driver;
}

export function listen(handler: RequestListener): void {
  const server = createServer({ keepAliveTimeout: 600_000 }, handler).listen(0, '127.0.0.1', () => {
    console.log(`http://127.0.0.1:${(server.address() as AddressInfo).port}/graphql`);
  });
  process.once('SIGTERM', () => process.exit());
}
