import { expect, test, vi } from 'vitest';
import type { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { arrows, badInputAt, begin, PATIENT, times } from '../support/graph.js';

const source = { label: 'ORDER', key: 'customer' };
const target = { label: 'CUSTOMER', key: 'code' };
const attachMany = (db: Client, input = {}) =>
  db.mutate('attachMany', 'JoinInput', { source, target, ...input });
const detachMany = (db: Client, input = {}) =>
  db.mutate('detachMany', 'JoinInput', { source, target, ...input });

/** Orders o0, o1… and customers c0, c1… with these keys. */
async function shop(orders: unknown[], customers: unknown[], options: object = PATIENT) {
  const db = await startGateway(options);
  await db.importJson(undefined, [
    ...orders.map((customer, i) => ({ __label: 'ORDER', __id: `o${i}`, customer })),
    ...customers.map((code, i) => ({ __label: 'CUSTOMER', __id: `c${i}`, code })),
  ]);
  return db;
}

test.each([
  ['equal keys', ['x', 'y', 'x', 'z'], ['x', 'y'], ['o0 -> c0', 'o1 -> c1', 'o2 -> c0']],
  ['each item of a list, once', [['x', 'y', 'x']], ['x', ['x', 'y'], []], ['o0 -> c0', 'o0 -> c1']],
  ['only keys of one type', [1, 'true', 'X'], ['1', true, 'x', 1], ['o0 -> c3']],
  ['dates as instants', ['2024-09-02T02:00+02:00'], ['2024-09-02', '2024-09-03'], ['o0 -> c0']],
  ['no null or absent key', [null, undefined, ''], [null, undefined, ''], ['o2 -> c2']],
])('attachMany joins %s', async (_, orders, customers, expected) => {
  const db = await shop(orders, customers);
  expect(await attachMany(db)).toBe(expected.length);
  expect(await arrows(db)).toEqual(expected);
  expect(await attachMany(db)).toBe(0);
});

test("a key may be the id, or the user's own $id", async () => {
  const db = await shop(['c0', 'own'], ['x']);
  await db.update({ id: 'c0', data: { $id: 'own' } });
  await attachMany(db, { target: { ...target, key: '__id' } });
  await attachMany(db, { target: { ...target, key: '=$id' }, type: 'OWN' });
  expect(await arrows(db)).toEqual(['o0 -> c0', 'o1 -OWN-> c0']);
});

test('where, type and direction shape the join', async () => {
  const db = await shop(['x', 'y'], ['x', 'y']);
  const input = { source: { ...source, where: { customer: 'y' } }, type: 'PLACED', direction: 'IN' };
  expect(await attachMany(db, input)).toBe(1);
  expect(await arrows(db)).toEqual(['c1 -PLACED-> o1']);
  expect(await detachMany(db)).toBe(0);
  expect(await detachMany(db, input)).toBe(1);
});

test('detachMany removes the type given, or any, between joined records only', async () => {
  const db = await shop(['x'], ['x', 'y']);
  for (const type of ['A', 'B', undefined]) await attachMany(db, { type });
  await db.attach({ source: 'o0', targets: ['c1'], type: 'A' });
  expect(await detachMany(db, { type: 'A' })).toBe(1);
  expect(await detachMany(db)).toBe(2);
  expect(await arrows(db)).toEqual(['o0 -A-> c1']);
});

test('a join without keys needs manyToMany and a where on both sides', async () => {
  const db = await shop(['x', 'x', 'z'], ['y', 'y']);
  const everyPair = {
    source: { label: 'ORDER', where: { customer: 'x' } },
    target: { label: 'CUSTOMER', where: { code: 'y' } },
    manyToMany: true,
  };
  for (const [change, path] of [
    [{ manyToMany: false }, 'source.key'],
    [{ source }, 'target.key'],
    [{ target: { label: 'CUSTOMER' } }, 'target.where'],
    [{ source: { label: 'ORDER', where: { $and: [] } } }, 'source.where'],
    [{ source: { label: '' } }, 'source.label'],
    [{ type: '' }, 'type'],
  ] as const) {
    for (const join of [attachMany, detachMany])
      await expect(join(db, { ...everyPair, ...change })).rejects.toMatchObject(badInputAt(path));
  }
  expect(await attachMany(db, everyPair)).toBe(4);
  expect(await detachMany(db, everyPair)).toBe(4);
});

test('a join costs the same statements for 300 pairs as for one', async () => {
  const cost = async (count: number) => {
    const keys = times(count, String);
    const db = await shop(keys, keys);
    return db.statementsOf(async () => expect(await attachMany(db)).toBe(count));
  };
  expect(await cost(300)).toBe(await cost(1));
});

test('a join past the limit is refused whole', async () => {
  const db = await shop(['x', 'x', 'x'], ['x', 'x'], { limits: { importRecords: 5 } });
  await expect(attachMany(db)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  expect(await arrows(db)).toEqual([]);
});

test('concurrent joins make each relationship once', async () => {
  const db = await shop(['x', 'x'], ['x']);
  expect((await Promise.all(times(4, () => attachMany(db)))).sort()).toEqual([0, 0, 0, 2]);
  expect(await arrows(db)).toEqual(['o0 -> c0', 'o1 -> c0']);
});

test('a key that changes while the join waits for its record is not joined', async () => {
  const db = await shop(['x', 'x'], ['x']);
  const joiner = await startGateway({ ...PATIENT, project: db.project });
  const { inside, commit } = await begin(db);
  await inside.update({ id: 'o0', data: { customer: 'moved' } });

  const joining = attachMany(joiner);
  // It has read both sides once it sends its third statement, which asks for the locks.
  await vi.waitFor(() => expect(joiner.statements()).toBe(3), { timeout: 60_000, interval: 5 });
  await commit();
  expect(await joining).toBe(1);
  expect(await arrows(db)).toEqual(['o1 -> c0']);
});
