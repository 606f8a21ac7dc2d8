import { mkdir, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import type { MemoryPlan } from './memory.js';
import type { Release } from './release.js';

export const LOOPBACK = '127.0.0.1';

/** Everything that decides how one Neo4j runs. */
export interface Configuration {
  readonly release: Release;
  readonly jars: string;
  /** Neo4j's own folder, which holds its settings, data and logs. */
  readonly home: string;
  readonly memory: MemoryPlan;
  readonly jvmFlags: readonly string[];
  readonly settings: Readonly<Record<string, string>>;
}

export async function writeSettings(
  { release, home, memory, settings: given }: Configuration,
  port: number,
): Promise<void> {
  const settings = {
    'server.bolt.listen_address': `${LOOPBACK}:${port}`,
    'server.bolt.advertised_address': `${LOOPBACK}:${port}`,
    'dbms.security.auth_enabled': 'true',
    // Nothing else listens, and nothing calls out.
    'server.http.enabled': 'false',
    'server.https.enabled': 'false',
    'server.bolt.telemetry.enabled': 'false',
    'dbms.usage_report.enabled': 'false',
    // An open transaction keeps a thread, so there must be more than the gateway has connections.
    'server.bolt.thread_pool_max_size': '1000',
    // A transaction's time-out is noticed only this often.
    'db.transaction.monitor.check.interval': '250ms',
    'dbms.memory.transaction.total.max': `${memory.transactionsMb}m`,
    'server.memory.pagecache.size': `${memory.pageCacheMb}m`,
    // By default an empty database takes 512 MB of disk, and old logs up to 2 GB more.
    'db.tx_log.preallocate': 'false',
    'db.tx_log.rotation.retention_policy': 'keep_none',
    // By the time of a stop the gateway is done, so Neo4j need not wait for transactions or clients.
    'db.shutdown_transaction_end_timeout': '1s',
    'internal.dbms.bolt.netty_server_shutdown_quiet_period': '0',
    ...release.settings,
    ...given,
  };
  const lines = Object.entries(settings).map(([name, value]) => `${name}=${value}\n`);
  await mkdir(join(home, 'conf'), { recursive: true });
  await writeFile(join(home, 'conf', 'neo4j.conf'), [
    '# Recordgate rewrites this at every start.\n',
    ...lines,
  ]);
}

export function javaArguments({ release, jars, home, memory, jvmFlags }: Configuration): string[] {
  return [
    `-Xmx${memory.heapMb}m`,
    // On few cores this collector needs less time and memory than G1.
    '-XX:+UseParallelGC',
    // Open transactions end up in the old generation, which by default is smaller than their limit.
    '-XX:NewRatio=5',
    // Loading Neo4j's classes would otherwise set off several collections at start.
    '-XX:MetaspaceSize=256m',
    // A Neo4j that ran out of heap may limp on; a dead one is started again.
    '-XX:+ExitOnOutOfMemoryError',
    '-Dfile.encoding=UTF-8',
    ...['java.nio', 'java.io', 'sun.nio.ch'].map((name) => `--add-opens=java.base/${name}=ALL-UNNAMED`),
    ...jvmFlags,
    '-cp',
    join(jars, '*'),
    release.mainClass,
    `--home-dir=${home}`,
    `--config-dir=${join(home, 'conf')}`,
    '--console-mode',
  ];
}
