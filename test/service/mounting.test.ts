import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { expect, inject, onTestFinished, test } from 'vitest';
import { createGateway } from '../../src/index.js';

test('a gateway mounted under a prefix answers GraphQL, whatever its address ends in', async () => {
  const gateway = createGateway({ neo4j: inject('neo4j'), env: {} });
  const server = createServer((request, response) => {
    // What Express does for a handler that is mounted at /api.
    Object.assign(request, { originalUrl: request.url, url: request.url?.slice('/api'.length) });
    gateway(request, response);
  }).listen(0, '127.0.0.1');
  onTestFinished(() => gateway.close().then(() => server.close().closeAllConnections()));
  await once(server, 'listening');

  const { port } = server.address() as AddressInfo;
  const response = await fetch(`http://127.0.0.1:${port}/api/graphql?query={__typename}&from=/health`);
  expect(await response.json()).toEqual({ data: { __typename: 'Query' } });
});
