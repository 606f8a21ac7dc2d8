import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { parseMatches, parseSearch } from '../../src/domain/query/parse/search.js';
import { createIndex, define, field } from '../models/support.js';
import { ME, startWithRules } from '../rules/callers.js';
import type { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { batch, begin } from '../transactions/support.js';
import { allPages, range } from './support.js';

/** Each is further round from `[1, 0]` than the one before. */
const fan = (count: number, more: (n: number) => object = () => ({})) =>
  range(count).map((n) => ({ n, at: [Math.cos((3 * n) / count), Math.sin((3 * n) / count)], ...more(n) }));
const NEAREST = { labels: ['Spot'], nearest: { property: 'at', to: [1, 0] } };
const numbers = (rows: any[]) => rows.map(({ n }) => n);
const closest = async (db: Client, query: object) => numbers(await db.rows({ ...NEAREST, ...query }));

test('gives the closest matches first, scored as $similarity scores, and passes over what is no such vector', async () => {
  const db = await startGateway();
  const others = [[0, 0], [1, 0, 0], [1e30, 1], 'text', ['a', 'b'], 1, null].map((at) => ({ at }));
  await db.createMany('Spot', [...fan(5).reverse(), ...others, {}]);

  const similarity = { $similarity: { field: '$record.at', to: [1, 0] } };
  const { total, rows } = await db.search({
    ...NEAREST,
    select: { n: '$record.n', score: '$score', similarity },
  });
  expect([total, numbers(rows)]).toEqual([5, range(5)]);
  for (const { score, similarity: expected } of rows) expect(score).toBe(expected);
  expect(numbers(await allPages(db, { ...NEAREST, where: { n: { $ne: 1 } }, limit: 2 }))).toEqual([
    0, 2, 3, 4,
  ]);
  const [{ customResult }] = await batch(db, [{ find: { ...NEAREST, limit: 2 } }]);
  expect(JSON.stringify(customResult)).toMatch(/"n":0.*"n":1/);
});

test.each([
  ['nearest.to', { nearest: { property: 'at', to: [] } }],
  ['nearest.to', { nearest: { property: 'at', to: [0, 0] } }],
  ['nearest.to', { nearest: { property: 'at', to: [1e20] } }],
  ['orderBy', { ...NEAREST, orderBy: { n: 'asc' } }],
  ['orderBy', { ...NEAREST, orderBy: { $score: 'asc' } }],
  ['nearest', { ...NEAREST, groupBy: ['$record.n'] }],
  [
    'select.near.$similarity.field',
    { ...NEAREST, select: { near: { $similarity: { field: '$score', to: [1] } } } },
  ],
])('refuses at %s: %j', (path, query) => {
  expect(() => parseSearch(query, DEFAULT_LIMITS)).toThrow(`${path}: `);
});

test('a write does not take it', () => {
  expect(() => parseMatches(NEAREST, DEFAULT_LIMITS)).toThrow('nearest: has no meaning here');
});

test('with an index, no filter or rule leaves a page short, and a transaction sees its own writes', async () => {
  const db = await startWithRules(
    {
      records: [
        { label: 'Spot', allow: ['READ'], where: { owner: ME } },
        { label: 'Spot', allow: ['READ'], where: { n: { $lt: 3 } }, fields: ['n'] },
      ],
    },
    PATIENT,
  );
  await db.createMany(
    'Spot',
    fan(700, (n) => ({ owner: n % 100 === 99 ? 'ann' : 'bob' })),
  );
  await createIndex(db, 'Spot', 'at', 'VECTOR', 2);

  const { explain } = await db.gql(
    'query ($query: SearchQuery!) { explain(query: $query) { usesPropertyIndex } }',
    {
      query: NEAREST,
    },
  );
  expect(explain.usesPropertyIndex).toBe(true);
  expect(await db.statementsOf(async () => expect(await closest(db, { limit: 3 })).toEqual([0, 1, 2]))).toBe(
    1,
  );
  expect(await closest(db, { where: { n: { $gte: 697 } }, limit: 5 })).toEqual([697, 698, 699]);
  // A tenth passes, so the index is asked twice.
  const tenths = range(70).map((i) => 10 * i);
  const sifted = () => closest(db, { where: { n: { $in: tenths } }, limit: 10 });
  expect(await db.statementsOf(async () => expect(await sifted()).toEqual(tenths.slice(0, 10)))).toBe(2);
  expect(await closest(db.user('ann'), { limit: 3 })).toEqual([99, 199, 299]);
  expect(numbers(await allPages(db, { ...NEAREST, where: { owner: 'ann' }, limit: 4 }))).toEqual(
    range(7).map((i) => 100 * i + 99),
  );

  const tx = await begin(db);
  await tx.create('Spot', { n: -1, at: [1, 0.001] });
  await tx.delete({ query: { where: { n: 0 } } });
  expect(await closest(tx, { limit: 2 })).toEqual([-1, 1]);
  await tx.rollback();
  await expect(db.rows({ ...NEAREST, nearest: { property: 'at', to: [1] } })).rejects.toMatchObject({
    code: 'BAD_INPUT',
    path: 'nearest.to',
  });
});

test('the typed API takes a field’s name, also beside a model named Nearest', async () => {
  const db = await startGateway();
  await define(db, { label: 'Nearest', fields: [field('n', 'NUMBER'), field('where at', 'VECTOR')] });
  await db.createMany(
    'Nearest',
    fan(4).map(({ n, at }) => ({ n, 'where at': at })),
  );
  const { searchNearest } = await db.gql(
    '{ searchNearest(where: {n: {_gt: 0}}, nearest: {property: "where_at", to: [1, 0]}, limit: 2) { records { n } } }',
  );
  expect(numbers(searchNearest.records)).toEqual([1, 2]);
});
