import { expect, test } from 'vitest';
import { startBoltProxy } from '../support/bolt-proxy.js';
import { startGateway } from '../support/gateway.js';
import { eventually } from '../support/serve.js';
import { send } from './http.js';
import { recordingLog } from './log.js';

const UNAVAILABLE = { code: 'UNAVAILABLE' };

test('a gateway that starts before Neo4j is alive but not ready, says so once, and serves when it comes', async () => {
  const proxy = await startBoltProxy();
  proxy.goDown();
  const { log, entries } = recordingLog();
  const db = await startGateway({ neo4j: proxy.neo4j, log });
  expect(await send(db, { path: '/health' })).toMatchObject({ status: 200 });
  expect(await send(db, { path: '/ready' })).toMatchObject({ status: 503, ...UNAVAILABLE });
  await expect(db.create('Item')).rejects.toMatchObject(UNAVAILABLE);
  expect(entries.filter(({ level }) => level !== 'debug')).toMatchObject([
    { level: 'warn', reason: expect.stringContaining('Neo4j does not answer') },
  ]);

  await proxy.comeBack();
  expect(await send(db, { path: '/ready' })).toMatchObject({ status: 200 });
  expect(await db.count()).toBe(0);
});

test('a Neo4j that goes silent is UNAVAILABLE, not waited for until the time-out', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j, limits: { readMs: 600_000 } });
  await db.create('Item');
  proxy.setSilent(true);
  await Promise.all([
    expect(db.count()).rejects.toMatchObject(UNAVAILABLE),
    expect(send(db, { path: '/ready' })).resolves.toMatchObject({ status: 503 }),
  ]);

  proxy.setSilent(false);
  proxy.cutConnections();
  expect(await eventually(() => db.count())).toBe(1);
});

test('a connection reset during a commit is COMMIT_UNKNOWN, and the write is not repeated', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j });
  const { id } = await db.create('Counter', { n: 0 });
  void proxy.holdCommitReply().then((reply) => reply.reset());
  await expect(db.update({ id, increment: { n: 1 } })).rejects.toMatchObject({ code: 'COMMIT_UNKNOWN' });
  expect(await db.data()).toEqual([{ n: 1 }]);
});

test('a Neo4j that dies while the gateway logs in is an outage like any other', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j });
  const { id } = await db.create('Note', { n: 0 });

  proxy.setCuttingLogins(true);
  proxy.cutConnections();
  await expect(db.count()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(db.update({ id, increment: { n: 1 } })).rejects.toMatchObject({ code: 'UNAVAILABLE' });

  proxy.setCuttingLogins(false);
  expect(await db.update({ id, increment: { n: 1 } })).toMatchObject({ data: { n: 1 } });
});
