import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { times } from '../support/graph.js';
import { begin, behindTheGateway, holdLocks } from './support.js';

const CONFLICT = { code: 'TRANSACTION_CONFLICT' };

test('the lock time-out holds for a write whose neighbour is locked', async () => {
  const db = await startGateway({ limits: { lockWaitMs: 100, writeMs: 20_000 } });
  await db.importJson('Order', { __id: 'order', no: 1, line: [{ __id: 'line' }] });
  const holder = await holdLocks(db, 'line');
  await expect(db.delete({ ids: ['order'] })).rejects.toMatchObject(CONFLICT);
  const rewrite = { mergeBy: ['no'], mergeStrategy: 'REWRITE' };
  await expect(db.importJson('Order', { no: 1 }, rewrite)).rejects.toMatchObject(CONFLICT);
  await expect((await begin(db)).delete({ ids: ['order'] })).rejects.toMatchObject(CONFLICT);
  await holder.rollback();
  expect(await db.tree('order')).toEqual({ no: 1, line: [{}] });
});

test('a statement that commits itself is ended in Neo4j when it has waited too long', async () => {
  const db = await startGateway({ limits: { lockWaitMs: 100, writeMs: 20_000 } });
  const holder = await begin(db);
  await holder.create('Order', { __id: 'taken' });
  await expect(db.create('Order', { __id: 'taken' })).rejects.toMatchObject(CONFLICT);
  await behindTheGateway(db).untilWaiting(0);
  await holder.rollback();
  expect(await db.count()).toBe(0);
});

test('work that outlasts the lock time-out is no conflict', async () => {
  const db = await startGateway({ limits: { lockWaitMs: 1 } });
  const data = { lines: times(100_000, (i) => `line ${i}`) };
  const { id } = await db.create('Book', data);
  await db.set({ id, data: { lines: data.lines.toReversed() } });
  expect(await db.count({ where: { lines: 'line 99999' } })).toBe(1);
});
