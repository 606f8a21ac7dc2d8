import { expect, test } from 'vitest';
import { startBoltProxy } from '../support/bolt-proxy.js';
import { startGateway } from '../support/gateway.js';
import { times } from '../support/graph.js';
import { batch, begin, call, settled } from './support.js';

const UNKNOWN = { code: 'COMMIT_UNKNOWN' };

async function setUp(options = {}) {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j, ...options });
  await db.create('Counter', { __id: 'c', n: 0 });
  return { proxy, db };
}

test('a single mutation whose reply is lost is in doubt, and is not run again', async () => {
  const { proxy, db } = await setUp();
  proxy.dropCommitReply();
  await expect(db.create('Order')).rejects.toMatchObject(UNKNOWN);
  proxy.dropCommitReply();
  await expect(db.update({ id: 'c', increment: { n: 1 } })).rejects.toMatchObject(UNKNOWN);
  expect([await db.count({ labels: ['Order'] }), (await db.record('c')).data.n]).toEqual([1, 1]);
});

test('a batch in doubt, sent again with its key, has written exactly once', async () => {
  const { proxy, db } = await setUp();
  const operations = [{ create: { label: 'Order' } }, { update: { id: 'c', increment: { n: 1 } } }];
  proxy.dropCommitReply();
  await expect(batch(db, operations, 'key')).rejects.toMatchObject(UNKNOWN);
  const [{ created }] = await batch(db, operations, 'key');
  expect((await db.rows({ labels: ['Order'] })).map(({ __id }: any) => __id)).toEqual(created);
  expect((await db.record('c')).data.n).toBe(1);
});

test('an interactive transaction in doubt claims no status, and runs no effects', async () => {
  let effects = 0;
  const run = (_: unknown, api: any) => api.afterCommit(() => effects++);
  const { proxy, db } = await setUp({ procedures: [{ name: 'notify', scope: 'write', run }] });
  const tx = await begin(db);
  await tx.update({ id: 'c', increment: { n: 1 } });
  await call(tx, 'notify');
  proxy.dropCommitReply();
  await expect(tx.commit()).rejects.toMatchObject(UNKNOWN);
  expect(await Promise.all([tx.commit(), tx.rollback(), tx.state()].map(settled))).toEqual(
    times(3, () => UNKNOWN.code),
  );
  expect(await settled(tx.create('Order'))).toBe('TRANSACTION_CLOSED');
  expect(await db.gql('{ transactions { id } }')).toEqual({ transactions: [] });
  expect([await db.data(), effects]).toEqual([[{ n: 1 }], 0]);
});

test('a read that fails in Neo4j rolls its transaction back, and a commit without a connection never succeeds', async () => {
  const { proxy, db } = await setUp();
  const [reading, committing] = [await begin(db), await begin(db)];
  await Promise.all([reading.create('Order'), committing.create('Order')]);
  proxy.cutConnections();
  await expect(reading.count()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  expect(await reading.state()).toMatchObject({ status: 'ROLLED_BACK' });
  expect(await settled(committing.commit())).toMatch(/^(UNAVAILABLE|COMMIT_UNKNOWN)$/);
  expect(await db.count()).toBe(1);
});

test('a write that never reached Neo4j is not in doubt', async () => {
  const { proxy, db } = await setUp();
  proxy.goDown();
  await expect(db.count()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await expect(db.create('Order')).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await proxy.comeBack();
  expect(await db.count()).toBe(1);
});
