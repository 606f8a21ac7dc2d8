import { expect, test } from 'vitest';
import { startBoltProxy } from '../support/bolt-proxy.js';
import { startGateway } from '../support/gateway.js';

test('a single mutation whose reply is lost is in doubt, and is not run again', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j });
  const { id } = await db.create('Counter', { n: 0 });

  proxy.dropCommitReply();
  await expect(db.create('Order')).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
  proxy.dropCommitReply();
  await expect(db.update({ id, increment: { n: 1 } })).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
  expect(await db.data()).toEqual([{ n: 1 }, {}]);
});

test('a write that never reached Neo4j is not in doubt', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j });
  await db.create('Order');

  proxy.goDown();
  await expect(db.count()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(db.create('Order')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await proxy.comeBack();
  expect(await db.count()).toBe(1);
});
