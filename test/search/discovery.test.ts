import { beforeAll, expect, test } from 'vitest';
import { startSharedGateway, type TestGateway } from '../support/gateway.js';
import { inline } from './support.js';

let db: TestGateway;

beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway();
  db = gateway;
  await db.importJson('ITEM', [
    {
      price: 5,
      tags: ['red', 'Ｚ', '😀'],
      at: '2024-01-01T01:00:00+02:00',
      note: null,
      __v: true,
      '': 'blank',
    },
    { price: 'ask', tags: [], at: ['2023-12-31T23:30:00Z', '2020-01-01'], note: [[1]] },
    { price: [9, -1], tags: 'red', at: '2023-12-31T23:00:00Z', box: { price: 100 } },
  ]);
  await db.stranger.create('SECRET', { price: 1000 });
  return stop;
});

const properties = async (query: object, selection: string) =>
  (await db.gql(`{ properties(query: ${inline(query)}) { ${selection} } }`)).properties;

test("labels counts the project's records by name, or those that match", async () => {
  expect(
    await db.gql('{ all: labels { name count } dear: labels(where: {price: {_gt: 6}}) { name count } }'),
  ).toEqual({
    all: [
      { name: 'ITEM', count: 3 },
      { name: 'box', count: 1 },
    ],
    dear: [
      { name: 'ITEM', count: 1 },
      { name: 'box', count: 1 },
    ],
  });
});

test('properties describes every name, whatever mix of types it holds', async () => {
  const summaries = await properties({ labels: ['ITEM'] }, 'name types count min max values');
  expect(summaries.map(Object.values)).toEqual([
    ['', ['STRING'], 1, 'blank', 'blank', ['blank']],
    ['__v', ['BOOLEAN'], 1, null, null, [true]],
    [
      'at',
      ['DATETIME'],
      3,
      '2020-01-01',
      '2023-12-31T23:30:00Z',
      ['2020-01-01', '2023-12-31T23:00:00Z', '2023-12-31T23:30:00Z'],
    ],
    ['note', ['NULL', 'JSON'], 2, null, null, []],
    ['price', ['STRING', 'NUMBER'], 3, -1, 9, ['ask', -1, 5, 9]],
    ['tags', ['STRING'], 3, 'red', 'Ｚ', ['red', '😀', 'Ｚ']],
  ]);
});

test('properties keeps to the matches and the page that the query picks', async () => {
  const query = { where: { price: { $gt: 6 } }, orderBy: { price: 'desc' }, limit: 1 };
  expect(await properties(query, 'name count max values(limit: 0)')).toEqual([
    { name: 'price', count: 1, max: 100, values: [] },
  ]);
});

test('explain shows the statement, with the values apart, and its plan', async () => {
  const query = {
    labels: ['ITEM'],
    where: { tags: 'needle', at: { $gt: { $year: 2020 } } },
    groupBy: ['$record.price'],
  };
  const document = `{ explain(query: ${inline(query)}) { cypher parameters operators usesPropertyIndex } }`;
  const { explain } = await db.gql(document);
  expect(explain.cypher).not.toContain('needle');
  expect(Object.values(explain.parameters)).toEqual(
    expect.arrayContaining(['needle', '2020-01-01T00:00:00Z']),
  );
  expect(explain.operators).toEqual(expect.arrayContaining(['NodeByLabelScan', 'EagerAggregation']));
  expect(explain.usesPropertyIndex).toBe(false);
  await expect(db.as('write').gql(document)).rejects.toMatchObject({ code: 'FORBIDDEN' });
});
