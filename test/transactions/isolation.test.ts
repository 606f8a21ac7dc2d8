import { describe, expect, test } from 'vitest';
import type { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { batch, begin, behindTheGateway, settled } from './support.js';

const CONFLICT = { code: 'TRANSACTION_CONFLICT' };

/** The account `a` under its owner `o`. */
async function setUp(options = {}) {
  const db = await startGateway({ ...PATIENT, ...options });
  await db.importJson('Owner', { __id: 'o', Account: { __id: 'a', balance: 100 } });
  return db;
}
const ACCOUNTS = { labels: ['Account'] };
const balance = async (db: Client) => (await db.record('a')).data.balance;

test('no dirty write: the second writer waits, so both records end with one writer’s values', async () => {
  const db = await setUp();
  const [first, second] = [await begin(db), await begin(db)];
  await first.update({ id: 'a', data: { by: 1 } });
  const waiting = second.update({ id: 'a', data: { by: 2 } });
  await behindTheGateway(db).untilWaiting(1);
  await first.update({ id: 'o', data: { by: 1 } });
  await first.commit();
  await waiting;
  await second.update({ id: 'o', data: { by: 2 } });
  await second.commit();
  expect(await db.data()).toMatchObject([{ by: 2 }, { by: 2 }]);
});

test('writers of different records do not wait for each other', async () => {
  const db = await startGateway();
  const open = await begin(db);
  await open.create('Order');
  expect(await settled(db.create('Order'))).toBe('ok');
});

test('no dirty read: neither an undone value nor one on the way to the commit is ever seen', async () => {
  const db = await setUp();
  const [undone, writer, reader] = [await begin(db), await begin(db), await begin(db)];
  await undone.update({ id: 'a', data: { balance: 1 } });
  expect([await balance(reader), await balance(db)]).toEqual([100, 100]);
  await undone.rollback();
  await writer.update({ id: 'a', data: { balance: 2 } });
  expect([await balance(reader), await balance(db)]).toEqual([100, 100]);
  await writer.update({ id: 'a', data: { balance: 3 } });
  await writer.commit();
  expect(await balance(db)).toBe(3);
});

describe('no lost update', () => {
  test('of two that read a balance and write it back, the second is refused', async () => {
    const db = await setUp();
    const [first, second] = [await begin(db), await begin(db)];
    const [one, two] = [await balance(first), await balance(second)];
    await first.update({ id: 'a', data: { balance: one + 1 } });
    const late = settled(second.update({ id: 'a', data: { balance: two + 2 } }));
    await behindTheGateway(db).untilWaiting(1);
    await first.commit();
    expect(await late).toBe(CONFLICT.code);
    await expect(second.commit()).rejects.toMatchObject({
      code: 'TRANSACTION_CLOSED',
      rolledBackBy: CONFLICT.code,
    });
    expect(await balance(db)).toBe(101);
  });

  const viaOwner = { labels: ['Owner'], where: { Account: { $alias: '$a' } } };
  const reads: Record<string, (tx: Client) => Promise<unknown>> = {
    recordsByIds: (tx) => tx.gql('{ recordsByIds(ids: ["a"]) { data } }'),
    records: (tx) => tx.data(ACCOUNTS),
    findOne: (tx) => tx.gql('{ findOne(query: { labels: ["Account"] }) { data } }'),
    rows: (tx) => tx.rows(ACCOUNTS),
    'rows of an alias': (tx) => tx.rows({ ...viaOwner, select: { twice: { $multiply: ['$a.balance', 2] } } }),
    'collected rows': (tx) => tx.rows({ ...viaOwner, select: { all: { $collect: { from: '$a' } } } }),
    tree: (tx) => tx.tree('o'),
    related: (tx) => tx.record('o', '{ related { data } }'),
    relationships: (tx) => tx.record('o', '{ relationships { target { data } } }'),
    'a nested search': (tx) => tx.record('o', '{ search { rows } }'),
    'a find in a batch': (tx) => batch(tx, [{ find: ACCOUNTS }]),
    'a mutation’s nested field': (tx) => tx.mutate('updateRecord', 'UpdateInput', { id: 'o' }, '{ tree }'),
  };
  test('however the record was read, and even if it is read again', async () => {
    const db = await setUp();
    for (const [way, read] of Object.entries(reads)) {
      const tx = await begin(db);
      await read(tx);
      await db.update({ id: 'a', increment: { balance: 1 } });
      await balance(tx);
      await expect(tx.update({ id: 'a', data: { balance: 0 } }), way).rejects.toMatchObject(CONFLICT);
    }
  });

  const writes: Record<string, (tx: Client) => Promise<unknown>> = {
    set: (tx) => tx.set({ id: 'a', data: {} }),
    updateMany: (tx) => tx.updateMany({ query: ACCOUNTS, all: true, data: { balance: 0 } }),
    upsert: (tx) => tx.upsert({ label: 'Account', data: { __id: 'a', balance: 0 } }),
    import: (tx) => tx.importJson('Account', { __id: 'a', balance: 0 }, { mergeBy: ['__id'] }),
    delete: (tx) => tx.delete({ ids: ['a'] }),
    cascade: (tx) => tx.delete({ ids: ['o'], cascade: true }),
    batch: (tx) => batch(tx, [{ update: { id: 'a', data: { balance: 0 } } }]),
  };
  test('however it is written', async () => {
    const db = await setUp();
    for (const [way, write] of Object.entries(writes)) {
      const tx = await begin(db);
      await balance(tx);
      await db.update({ id: 'a', increment: { balance: 1 } });
      await expect(write(tx), way).rejects.toMatchObject(CONFLICT);
    }
  });

  test('when it was deleted, or deleted and made again with the same id and version', async () => {
    const db = await setUp();
    const [updater, deleter, latecomer] = await Promise.all(times(3, () => begin(db)));
    await Promise.all([updater, deleter, latecomer].map(balance));
    await db.delete({ ids: ['a'] });
    await expect(updater.update({ id: 'a', data: { balance: 0 } })).rejects.toMatchObject(CONFLICT);
    await expect(deleter.delete({ ids: ['a'] })).rejects.toMatchObject(CONFLICT);
    await db.create('Account', { __id: 'a', balance: 7 });
    await expect(latecomer.update({ id: 'a', data: { balance: 0 } })).rejects.toMatchObject(CONFLICT);
  });

  test('a batch that writes back what it found runs again with the new value', async () => {
    const db = await setUp();
    const other = await begin(db);
    await other.update({ id: 'a', data: { balance: 50 } });
    const copy = batch(db, [
      { id: 'found', find: ACCOUNTS },
      { set: { id: '$ref:found', data: { balance: '$ref:found.balance', checked: true } } },
    ]);
    await behindTheGateway(db).untilWaiting(1);
    await other.commit();
    await copy;
    expect(await db.data(ACCOUNTS)).toEqual([{ balance: 50, checked: true }]);
  });

  test('its own writes, and changes to records that it only read or links to, are no conflict', async () => {
    const db = await setUp();
    const tx = await begin(db);
    await tx.tree('o');
    await db.update({ id: 'o', data: { name: 'Ada' } });
    for (const n of [1, 2]) await tx.update({ id: 'a', data: { balance: (await balance(tx)) + n } });
    await tx.create('Note', {}, { parentId: 'o' });
    await tx.commit();
    expect(await balance(db)).toBe(103);
  });
});

test('a deadlock is a conflict for one of two interactive transactions', async () => {
  const db = await setUp();
  const [first, second] = [await begin(db), await begin(db)];
  const touch = (tx: Client, id: string) => settled(tx.update({ id, increment: { n: 1 } }));
  await Promise.all([touch(first, 'a'), touch(second, 'o')]);
  expect((await Promise.all([touch(first, 'o'), touch(second, 'a')])).sort()).toEqual([CONFLICT.code, 'ok']);
});

describe('what remains possible, as the manual says', () => {
  test('a second read can differ, and an aggregate is not a tracked read', async () => {
    const db = await setUp();
    const tx = await begin(db);
    const sum = async () =>
      (await tx.rows({ ...ACCOUNTS, select: { sum: { $sum: '$record.balance' } } }))[0].sum;
    const before = await sum();
    await db.update({ id: 'a', increment: { balance: 1 } });
    await db.create('Account', { balance: 10 });
    expect([before, await sum()]).toEqual([100, 111]);
    expect(await settled(tx.update({ id: 'a', data: { balance: before } }))).toBe('ok');
  });

  test('write skew, unless the records that were only read are asserted', async () => {
    const db = await startGateway(PATIENT);
    await db.createMany(
      'Doctor',
      ['x', 'y'].map((__id) => ({ __id, onCall: true })),
    );
    const query = { labels: ['Doctor'], where: { onCall: true } };
    const [first, second] = [await begin(db), await begin(db)];
    expect([await first.data(query), await second.data(query)].map(({ length }) => length)).toEqual([2, 2]);
    await first.update({ id: 'x', data: { onCall: false } });
    await second.update({ id: 'y', data: { onCall: false } });
    await Promise.all([first.commit(), second.commit()]);
    expect(await db.count(query)).toBe(0);

    await db.updateMany({ query: {}, all: true, data: { onCall: true } });
    const leave = (id: string) =>
      settled(batch(db, [{ assert: { query, min: 2 } }, { update: { id, data: { onCall: false } } }]));
    expect((await Promise.all([leave('x'), leave('y')])).sort()).toEqual(['ASSERTION_FAILED', 'ok']);
  });
});
