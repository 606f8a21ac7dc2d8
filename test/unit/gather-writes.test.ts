import { once } from 'node:events';
import { type AddressInfo, connect, createServer } from 'node:net';
import { buffer } from 'node:stream/consumers';
import { expect, onTestFinished, test } from 'vitest';
import { gatherWrites } from '../../src/store/gather-writes.js';

async function listen() {
  const server = createServer().listen(0, '127.0.0.1');
  onTestFinished(() => void server.close());
  await once(server, 'listening');
  return { server, port: (server.address() as AddressInfo).port };
}

test("the pieces of a large message leave together and in order, and only on Neo4j's port", async () => {
  const [neo4j, other] = [await listen(), await listen()];
  onTestFinished(gatherWrites(`bolt://127.0.0.1:${neo4j.port}`));
  const pieces = [1, 2, 3].map((n) => Buffer.alloc(1400, n));
  const send = async ({ server, port }: typeof neo4j) => {
    const received = once(server, 'connection').then(([socket]) => buffer(socket));
    const socket = connect(port, '127.0.0.1');
    await once(socket, 'connect');
    for (const piece of pieces) socket.write(piece);
    const isHeld = socket.writableCorked > 0;
    await expect.poll(() => socket.writableLength).toBe(0);
    socket.end();
    expect(await received).toEqual(Buffer.concat(pieces));
    return isHeld;
  };
  expect([await send(neo4j), await send(other)]).toEqual([true, false]);
});
