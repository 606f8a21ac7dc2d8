import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { allPages, range } from './support.js';

test.each([
  ['id', 'asc'],
  ['a property with ties', { rank: 'asc' }],
])('a cursor by %s neither skips nor repeats while others write', async (_, orderBy) => {
  const db = await startGateway();
  const originals = range(9).map((i) => ({ __id: `m${i}`, rank: Math.floor(i / 2) }));
  await db.createMany('ROW', originals);

  let added = 0;
  const rows = await allPages(db, { labels: ['ROW'], orderBy, limit: 3 }, async (page) => {
    // The cursor's own record goes, and two come before it: either would shift an offset.
    await db.delete({ ids: [page.at(-1).__id] });
    await db.createMany(
      'ROW',
      range(2).map(() => ({ __id: `a${added++}`, rank: -1 })),
    );
  });
  expect(rows.map(({ __id }) => __id).sort()).toEqual(originals.map(({ __id }) => __id));
});

test('ids and labels sort by code point, and page without loss where UTF-16 disagrees', async () => {
  const db = await startGateway();
  const descending = ['😀😀', '😀Ｚ', '😀', 'Ｚ', 'z'];
  await db.importJson(
    undefined,
    descending.map((text) => ({ __id: text, __label: text, rank: 1 })),
  );
  const ids = async (orderBy: unknown) => (await allPages(db, { orderBy, limit: 1 })).map(({ __id }) => __id);
  expect(await ids('desc')).toEqual(descending);
  expect(await ids({ rank: 'asc' })).toEqual(descending);
  expect(await ids({ __label: 'asc' })).toEqual(descending.toReversed());
});

test('groups have no default limit, and past 10,000 fail rather than being cut', async () => {
  const db = await startGateway();
  await db.importJson('GRID', { X: range(101).map((x) => ({ x })), Y: range(100).map((y) => ({ y })) });
  const below = (x: number) => ({
    labels: ['GRID'],
    where: { X: { $alias: '$x', x: { $lt: x } }, Y: { $alias: '$y' } },
    groupBy: ['$x.x', '$y.y'],
  });
  expect(await db.rows(below(100))).toHaveLength(10_000);
  await expect(db.rows(below(101))).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  const paged = await allPages(db, { ...below(101), limit: 10_000 });
  expect([paged.length, paged.at(-1)]).toEqual([10_100, { x: 100, y: 99 }]);
});

test('collected records count towards the size of the response', async () => {
  const db = await startGateway({ limits: { responseRecords: 10 } });
  await db.importJson(
    'BOX',
    range(2).map(() => ({ PART: range(12).map((n) => ({ n })) })),
  );
  const parts = (limit?: number) =>
    db.rows({ labels: ['BOX'], select: { parts: { $collect: { label: 'PART', limit } } } });
  expect(await parts(4)).toHaveLength(2);
  await expect(parts(5)).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
  await expect(parts()).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
});
