import { randomUUID } from 'node:crypto';
import { Listener } from '../../src/cli/listener.js';
import { startLocalNeo4j } from '../../src/cli/local-neo4j/local-neo4j.js';
import { StartupError } from '../../src/common/startup-error.js';
import { createGateway } from '../../src/index.js';
import { bundlePage } from './bundle.js';
import { seed } from './seed.js';

/** Serves the page and a gateway on one port, until Ctrl-C. */
async function serveShop({ NEO4J_URI, PORT }: NodeJS.ProcessEnv): Promise<void> {
  const key = randomUUID();
  const assets = await bundlePage(key);
  const listener = await Listener.open({ PORT: PORT || '4100' }, true);
  const neo4j = NEO4J_URI
    ? undefined
    : await startLocalNeo4j({ dataDir: '.recordgate/example', report: console.log });
  const gateway = createGateway({ neo4j, keys: [{ key, project: 'recordgate-example', scopes: ['write'] }] });
  await gateway.ready();

  listener.serve((request, response) => {
    const asset = assets.get(request.url?.split('?', 1)[0] ?? '');
    if (asset) response.writeHead(200, { 'content-type': asset.type }).end(asset.body);
    else gateway(request, response);
  });
  await seed(`${listener.url}/graphql`, key);
  console.log(`The shop is at ${listener.url}`);

  await new Promise((stop) => process.on('SIGINT', stop).on('SIGTERM', stop));
  await listener.close();
  await gateway.close();
  await neo4j?.stop();
}

try {
  await serveShop(process.env);
} catch (error) {
  console.error(error instanceof StartupError ? error.message : error);
  process.exit(1);
}
