import { expect, inject, test } from 'vitest';
import { newId } from '../../src/common/ids.js';
import { askNeo4j } from '../service/neo4j.js';
import { startGateway } from '../support/gateway.js';

test('ids are UUIDv7 and rise, also within one millisecond', () => {
  const ids = Array.from({ length: 2000 }, newId);
  expect([...new Set(ids)].sort()).toEqual(ids);
  for (const id of ids)
    expect(id).toMatch(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/);
});

test('a shape common enough to get a statement of its own is stored like any other', async () => {
  const db = await startGateway();
  const orders = Array.from({ length: 500 }, (_, n) => ({
    n,
    ...(n % 2 ? { 'a`b': '2024-01-01T05:45:00+05:45', constructor: null } : { '': [[n]] }),
    line: [{ n, part: { n } }, { tags: ['x'] }],
  }));
  const { rootIds, created, relationships } = await db.importJson('Order', orders);
  expect([created, relationships]).toEqual([2000, 1500]);
  for (const n of [0, 499]) expect(await db.tree(rootIds[n])).toEqual(orders[n]);
  const odd = { 'a`b': '2024-01-01', constructor: { $type: 'null' }, line: { part: { n: { $lt: 10 } } } };
  expect(await db.count({ labels: ['Order'], where: odd })).toBe(5);
  expect(await db.count({ labels: ['Order'], where: { '': { $type: 'json' } } })).toBe(250);
});

test('a change leaves nothing of the old value for a search to find', async () => {
  const db = await startGateway();
  const { id } = await db.create('A', {
    at: '2024-01-01',
    grid: [[1]],
    none: null,
    empty: [],
    gone: 1,
    same: 1,
  });
  await db.update({ id, data: { at: 7, grid: 7, none: 7, empty: 7 }, unset: ['gone'] });
  const { properties } = await db.gql('{ properties { name types values } }');
  expect(properties).toEqual([
    ...['at', 'empty', 'grid', 'none'].map((name) => ({ name, types: ['NUMBER'], values: [7] })),
    { name: 'same', types: ['NUMBER'], values: [1] },
  ]);
});

test('a sorted page breaks ties by id, however far they run past its end', async () => {
  const db = await startGateway();
  const rows = Array.from({ length: 300 }, (_, n) => ({ n, rank: n < 250 ? 1 : 2 }));
  await db.createMany('A', rows);
  const page = async (rank: string) =>
    (await db.data({ labels: ['A'], orderBy: { rank }, limit: 3 })).map(({ n }) => n);
  expect(await page('asc')).toEqual([249, 248, 247]);
  expect(await page('desc')).toEqual([299, 298, 297]);
});

test('a large import stores each instant as a single write does', async () => {
  const db = await startGateway();
  const whole = [
    '2024-02-29T12:00:00.123+02:00',
    '1969-12-31T23:59:59.999Z',
    '0100-01-01',
    '9999-12-31T23:59',
  ];
  const others = ['2024-01-01T00:00:00.0001Z', '0099-01-01', 'soon', ['2024-01-01']];
  const rowOf = (n: number) => (n % 9 === 8 ? { n } : { n, at: whole[n % 4], odd: others[n % 4] });
  await db.createMany(
    'Many',
    Array.from({ length: 2000 }, (_, n) => rowOf(n)),
  );
  for (let n = 1995; n < 2000; n++) await db.create('One', rowOf(n));
  const stored = (label: string) =>
    askNeo4j(
      inject('neo4j'),
      `MATCH (x:\`rg.${db.project}.${label}\`) WHERE x.n >= 1995 RETURN toString(x.at) AS at, x.odd AS odd ORDER BY x.n`,
    );
  const [many, one] = [await stored('Many'), await stored('One')];
  expect(many).toHaveLength(5);
  expect(many).toEqual(one);
});

test('a large import stores each text as a single write does, in roots and in children', async () => {
  const db = await startGateway();
  const texts = ['', '', 'é\n', '😀', '\uFB01', ' ', 'x'.repeat(300), ''];
  const rowOf = (n: number) => ({ n, text: texts[n % 8], blank: '', nul: n % 1000 === 997 ? 'a\0b' : 'a' });
  const rows = Array.from({ length: 2000 }, (_, n) => rowOf(n));
  await db.createMany('Root', rows);
  await db.importJson('Parent', { Child: rows });
  for (const row of rows.slice(-8)) await db.create('One', row);
  const stored = (label: string) =>
    askNeo4j(
      inject('neo4j'),
      `MATCH (x:\`rg.${db.project}.${label}\`) WHERE x.n >= 1992 RETURN x.text, x.blank, x.nul ORDER BY x.n`,
    );
  const one = await stored('One');
  expect(one).toHaveLength(8);
  for (const label of ['Root', 'Child']) {
    expect(await stored(label)).toEqual(one);
    expect(await db.count({ labels: [label], where: { text: '', blank: '', nul: 'a' } })).toBe(750);
  }
});
