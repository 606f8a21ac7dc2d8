import { join } from 'node:path';
import neo4j, { type Neo4jError } from 'neo4j-driver';
import { StartupError } from '../../common/startup-error.js';
import { quoteLines } from './output.js';
import { passwordFile, USERNAME } from './password.js';

/** Neo4j calls itself started even when its database failed to open, so only a query proves it ready. */
export async function runFirstQuery(uri: string, password: string, home: string): Promise<void> {
  const driver = neo4j.driver(uri, neo4j.auth.basic(USERNAME, password), { telemetryDisabled: true });
  try {
    await driver.session({ database: 'neo4j' }).run('RETURN 1');
  } catch (error) {
    throw explain(error as Neo4jError, home);
  } finally {
    await driver.close();
  }
}

function explain(error: Neo4jError, home: string): StartupError {
  if (error.code === 'Neo.ClientError.Security.Unauthorized') {
    const accounts = ['databases', 'transactions'].map((part) => join(home, 'data', part, 'system'));
    return new StartupError(
      `The local Neo4j refuses the password in ${passwordFile(home)}.\n` +
        `Restore that file, or reset the password by deleting ${accounts.join(' and ')}, which hold no records.`,
    );
  }
  return new StartupError(
    `The local Neo4j started, but its database does not answer:\n${quoteLines([error.message])}` +
      `${join(home, 'logs', 'debug.log')} says why. Mend that, or set RECORDGATE_DATA_DIR to another folder.`,
    { cause: error },
  );
}
