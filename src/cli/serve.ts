import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { AddressInfo } from 'node:net';
import { StartupError } from '../common/startup-error.js';
import { createGateway } from '../server/gateway.js';
import { isLoopback } from '../server/origins.js';
import { readSettings } from '../server/settings.js';
import { startLocalNeo4j } from './local-neo4j/local-neo4j.js';

/** Serves until SIGINT or SIGTERM. Without `NEO4J_URI` it runs a Neo4j of its own for as long. */
export async function serve(env: NodeJS.ProcessEnv): Promise<void> {
  const settings = readSettings({}, env);
  const host = env.HOST || '127.0.0.1';
  if (settings.keys.length === 0 && !isLoopback(host)) {
    throw new StartupError(
      `HOST is ${host}, but without keys anyone could change the data. Set RECORDGATE_KEYS, or unset HOST.`,
    );
  }
  // The port is taken first, so that a clash is reported before Neo4j takes its time to start.
  const server = createServer((_request, response) => response.writeHead(503).end());
  await listen(server, host, env.PORT || '4000');

  const local = settings.neo4j
    ? undefined
    : await startLocalNeo4j({ dataDir: env.RECORDGATE_DATA_DIR || '.recordgate', report: console.log, env });
  const gateway = createGateway({ ...settings, neo4j: settings.neo4j ?? local, env });
  await gateway.ready();
  server.removeAllListeners('request').on('request', gateway);
  console.log(
    `Recordgate is at http://${host.includes(':') ? `[${host}]` : host}:${(server.address() as AddressInfo).port}/graphql`,
  );

  await Promise.race([once(process, 'SIGINT'), once(process, 'SIGTERM')]);
  await new Promise((resolve) => server.close(resolve));
  await gateway.close();
  await local?.stop();
}

async function listen(server: Server, host: string, port: string): Promise<void> {
  if (!/^\d+$/.test(port) || Number(port) > 65_535)
    throw new StartupError('PORT must be a whole number from 0 to 65535.');
  try {
    await once(server.listen(Number(port), host), 'listening');
  } catch (error) {
    const isTaken = (error as NodeJS.ErrnoException).code === 'EADDRINUSE';
    throw new StartupError(
      isTaken
        ? `Port ${port} is in use. Stop what is using it, or set PORT to another.`
        : `Cannot listen on ${host}:${port}. Check HOST and PORT.`,
    );
  }
}
