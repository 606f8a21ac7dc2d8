import neo4j from 'neo4j-driver';

/** Asks Neo4j itself, behind the gateway's back. */
export async function askNeo4j(
  { uri, username = 'neo4j', password }: { uri: string; username?: string; password?: string },
  statement: string,
  parameters = {},
) {
  const auth = password === undefined ? undefined : neo4j.auth.basic(username, password);
  const driver = neo4j.driver(uri, auth, { disableLosslessIntegers: true, telemetryDisabled: true });
  try {
    return (await driver.session().run(statement, parameters)).records.map((record) => record.toObject());
  } finally {
    await driver.close();
  }
}
