import { setImmediate } from 'node:timers/promises';
import { startLocalNeo4j } from '../../../src/cli/local-neo4j/local-neo4j.js';
import { PLAN_ONCE, SHORT_LIVED_JVM } from '../../support/quick-neo4j.js';

/** A short run is over before Java's optimising compiler has paid for itself. */
const JVM_FLAGS = { short: [...SHORT_LIVED_JVM, '-XX:TieredStopAtLevel=1'], long: SHORT_LIVED_JVM };

export type RunLength = keyof typeof JVM_FLAGS;

export interface Neo4j {
  readonly uri: string;
  readonly username: string;
  readonly password: string;
  /** Kills it, and resolves once it is back. One that the soak did not start has none. */
  readonly crash?: () => Promise<void>;
  stop(): Promise<void>;
}

/** A Neo4j of the soak's own, unless `SOAK_NEO4J_URI` and `SOAK_NEO4J_PASSWORD` lend it one. */
export async function startNeo4j(dataDir: string, length: RunLength): Promise<Neo4j> {
  const { SOAK_NEO4J_URI: lent, SOAK_NEO4J_PASSWORD = '' } = process.env;
  if (lent) return { uri: lent, username: 'neo4j', password: SOAK_NEO4J_PASSWORD, stop: async () => {} };

  const options = {
    dataDir,
    heapMb: 3072,
    jvmFlags: JVM_FLAGS[length],
    settings: PLAN_ONCE,
    report: () => {},
  };
  let running = await startLocalNeo4j(options);
  const { uri, username, password, port } = running;
  const stop = async () => {
    // The id of a process that has ended may be another's by now.
    const hasEnded = await Promise.race([running.exited.then(() => true), setImmediate(false)]);
    if (!hasEnded) process.kill(running.pid, 'SIGKILL');
    await running.exited;
  };
  const crash = async () => {
    await stop();
    running = await startLocalNeo4j({ ...options, port });
  };
  return { uri, username, password, crash, stop };
}
