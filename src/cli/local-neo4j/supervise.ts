import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../../common/startup-error.js';
import { type Log, withoutValues } from '../../server/log.js';
import { type LocalNeo4j, type LocalNeo4jOptions, startLocalNeo4j } from './local-neo4j.js';

const FIRST_PAUSE_MS = 1000;
const LONGEST_PAUSE_MS = 60_000;

export type SupervisedNeo4j = Pick<LocalNeo4j, 'uri' | 'username' | 'password' | 'stop'>;

/** Runs a local Neo4j, and brings it back at the same address whenever it dies, until it is stopped. */
export async function superviseLocalNeo4j(options: LocalNeo4jOptions, log: Log): Promise<SupervisedNeo4j> {
  let running = await startLocalNeo4j(options);
  const { uri, username, password, port } = running;
  const stopping = new AbortController();
  const { signal } = stopping;

  async function restart(): Promise<void> {
    for (let pauseMs = FIRST_PAUSE_MS; !signal.aborted; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      try {
        running = await startLocalNeo4j({ ...options, port, signal, report: (line) => log.info({}, line) });
        return;
      } catch (error) {
        if (signal.aborted) return;
        const why =
          error instanceof StartupError ? { reason: error.message } : { error: withoutValues(error) };
        log.error({ ...why, retryInMs: pauseMs }, 'the local Neo4j did not start');
        await sleep(pauseMs, undefined, { signal }).catch(() => {});
      }
    }
  }

  async function supervise(): Promise<void> {
    const stopAsked = new Promise((resolve) => signal.addEventListener('abort', resolve));
    while (!signal.aborted) {
      log.info({ uri, neo4jPid: running.pid }, 'the local Neo4j is running');
      await Promise.race([running.exited, stopAsked]);
      if (signal.aborted) break;
      log.error({ neo4jPid: running.pid }, 'the local Neo4j has died, and is being started again');
      await restart();
    }
    await running.stop();
  }

  const supervising = supervise();
  const stop = (): Promise<void> => {
    stopping.abort();
    return supervising;
  };
  return { uri, username, password, stop };
}
