import { once } from 'node:events';
import { createGateway } from '../server/gateway.js';
import { createLog } from '../server/log.js';
import { readSettings } from '../server/settings.js';
import { spareMemoryFor, tuneHeap } from './heap.js';
import { Listener } from './listener.js';
import { diskState } from './local-neo4j/disk.js';
import { superviseLocalNeo4j } from './local-neo4j/supervise.js';

/** Serves until SIGINT or SIGTERM. Without `NEO4J_URI` it runs a Neo4j of its own for as long. */
export async function serve(env: NodeJS.ProcessEnv): Promise<void> {
  tuneHeap();
  const settings = readSettings({}, env);
  const log = createLog(settings.logLevel);
  const signal = stopSignal();
  const stopAsked = once(signal, 'abort');
  // The port is taken first, so that a clash is reported before Neo4j takes its time to start.
  const listener = await Listener.open(env, settings.keys.length + settings.issuers.length > 0);
  const dataDir = env.RECORDGATE_DATA_DIR || '.recordgate';

  /** How to stop each part that has started. They run in reverse, however far the start got. */
  const started: (() => Promise<void>)[] = [() => listener.close()];
  try {
    let { neo4j } = settings;
    if (!neo4j) {
      const local = await superviseLocalNeo4j({ dataDir, env, signal, report: console.log }, log);
      started.push(local.stop);
      neo4j = local;
    }
    const isDiskLow = settings.neo4j ? undefined : (): boolean => diskState(dataDir) !== 'ample';
    const gateway = createGateway({ ...settings, neo4j, log, isDiskLow, onBody: spareMemoryFor, env: {} });
    started.push(gateway.close);
    await Promise.race([gateway.ready(), stopAsked]);
    signal.throwIfAborted();
    listener.serve(gateway);
    console.log(`Recordgate is at ${listener.url}/graphql`);

    await stopAsked;
    log.info({}, 'stopping once the running requests are answered');
    gateway.endSubscriptions();
    await listener.drain(gateway.idle, Math.max(settings.limits.readMs, settings.limits.writeMs));
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    for (const stop of started.reverse()) await stop();
  }
}

/**
 * Aborts at the first SIGINT or SIGTERM. Another that comes over a second later ends the process at once. One
 * that comes sooner is ignored, because under `npm start` a single Ctrl-C arrives twice.
 */
function stopSignal(): AbortSignal {
  const controller = new AbortController();
  let askedAt = Number.POSITIVE_INFINITY;
  const onSignal = (): void => {
    if (performance.now() - askedAt > 1000) process.exit(1);
    askedAt = Math.min(askedAt, performance.now());
    controller.abort();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
  return controller.signal;
}
