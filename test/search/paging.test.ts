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

test.each([
  ['all differ', (i: number) => (i * 37) % 200],
  ['tie in runs', (i: number) => i % 10],
  ['tie far past the page', (i: number) => (i % 50 === 0 ? i - 75 : 0)],
  ['tie far past it, and some are absent', (i: number) => (i % 5 === 1 ? undefined : 0)],
  ['just fill the page', (i: number) => (i < 21 ? i % 4 : undefined)],
  ['are too few for the page', (i: number) => (i % 30 === 0 ? i : undefined)],
  ['are all absent', () => undefined],
])('pages are sorted without an index when the values %s', async (_, rankOf) => {
  const db = await startGateway();
  const rows = range(200).map((i) => ({ __id: `r${1000 + i}`, rank: rankOf(i) }));
  await db.createMany('ROW', rows);
  const idsOf = (found: { __id: string }[]) => found.map(({ __id }) => __id);
  for (const [rank, sign] of Object.entries({ asc: 1, desc: -1 })) {
    const place = (row: { rank?: number }) => (row.rank === undefined ? 1000 : sign * row.rank);
    const expected = idsOf(rows.toReversed().sort((a, b) => place(a) - place(b)));
    const query = { labels: ['ROW'], orderBy: { rank }, limit: 20 };
    expect(idsOf(await allPages(db, query))).toEqual(expected);
    expect(idsOf(await db.rows({ ...query, skip: 15 }))).toEqual(expected.slice(15, 35));
    expect(idsOf(await db.rows({ ...query, skip: 90 }))).toEqual(expected.slice(90, 110));
  }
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
