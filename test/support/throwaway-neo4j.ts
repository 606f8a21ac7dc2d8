import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import {
  type LocalNeo4j,
  type LocalNeo4jOptions,
  startLocalNeo4j,
} from '../../src/cli/local-neo4j/local-neo4j.js';

export type ThrowawayNeo4j = Pick<LocalNeo4j, 'uri' | 'username' | 'password' | 'stop'>;
type Options = Omit<LocalNeo4jOptions, 'dataDir'>;

/** For a few statements, beside the Neo4j that the other tests share. */
const SMALL: Options = { heapMb: 512, jvmFlags: ['-XX:TieredStopAtLevel=1'], report() {} };

/** An empty Neo4j, whose data goes when it stops. */
export async function throwawayNeo4j(options = SMALL): Promise<ThrowawayNeo4j> {
  const dataDir = await mkdtemp(join(tmpdir(), 'recordgate-test-'));
  const removeData = () => rm(dataDir, { recursive: true, force: true });
  try {
    const { uri, username, password, stop } = await startLocalNeo4j({ ...options, dataDir });
    return { uri, username, password, stop: () => stop().then(removeData) };
  } catch (error) {
    await removeData();
    throw error;
  }
}
