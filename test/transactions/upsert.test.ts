import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';

const byKey = (label: string | undefined, data: object, more = {}) => ({
  label,
  data,
  options: { mergeBy: ['key'], ...more },
});

test('APPEND keeps other properties, REWRITE removes them, and no change keeps the version', async () => {
  const db = await startGateway();
  const { id } = await db.upsert(byKey('A', { key: 1, a: 1 }));
  const appended = await db.upsert(byKey('A', { key: 1, b: 2 }));
  expect([appended.id, appended.version, appended.data]).toEqual([id, 2, { key: 1, a: 1, b: 2 }]);
  expect(await db.upsert(byKey('A', { key: 1, a: 1 }))).toEqual(appended);
  const rewritten = await db.upsert(byKey('A', { key: 1, c: 3 }, { mergeStrategy: 'REWRITE' }));
  expect([rewritten.id, rewritten.version, rewritten.data]).toEqual([id, 3, { key: 1, c: 3 }]);
});

test('it matches within its label; without one in any, creating under Record', async () => {
  const db = await startGateway();
  const a = await db.upsert(byKey('A', { key: 1 }));
  expect(await db.upsert(byKey(undefined, { key: 1, n: 1 }))).toMatchObject({ id: a.id, label: 'A' });
  expect(await db.upsert(byKey(undefined, { key: 2 }))).toMatchObject({ label: 'Record', version: 1 });
  expect(await db.upsert(byKey('B', { key: 1 }))).toMatchObject({ label: 'B', version: 1 });
  await expect(db.upsert(byKey(undefined, { key: 1 }))).rejects.toMatchObject({ code: 'NOT_UNIQUE' });
  expect(await db.stranger.upsert(byKey('A', { key: 1 }))).toMatchObject({ version: 1 });
});

test('without mergeBy it matches on all incoming properties, preferring an exact match', async () => {
  const db = await startGateway();
  const wide = await db.create('A', { a: 1, b: 1 });
  expect(await db.upsert({ label: 'A', data: { a: 1 } })).toEqual(wide);
  await db.upsert({ label: 'A', data: { a: 1, b: 2 }, options: { mergeBy: [] } });
  await expect(db.upsert({ label: 'A', data: { a: 1 } })).rejects.toMatchObject({ code: 'NOT_UNIQUE' });
  const exact = await db.create('A', { a: 1 });
  expect(await db.upsert({ label: 'A', data: { a: 1 } })).toEqual(exact);
  await expect(db.upsert({ label: 'A', data: { a: 1 }, options: { mergeBy: ['a'] } })).rejects.toMatchObject({
    code: 'NOT_UNIQUE',
  });
});

test('a key must be in the data or the drafts, and matches only a value of its own kind', async () => {
  const db = await startGateway();
  for (const data of [{ other: 1 }, { key: null }])
    await expect(db.upsert(byKey('A', data))).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'data.key' });
  const keys = [1, '1', [1], '2024-09-02T12:00:00Z'];
  for (const key of [...keys, ...keys]) await db.upsert(byKey('A', { key }));
  await db.upsert({ ...byKey('A', {}), properties: [{ name: 'key', type: 'NUMBER', value: '1' }] });
  expect(await db.data()).toEqual(keys.map((key) => ({ key })));
});

test.each([
  ['without a model', []],
  ['with a unique field', [{ name: 'key', type: 'NUMBER', unique: true }]],
])('20 parallel upserts of one key, on two gateways, leave one record %s', async (_, fields) => {
  const db = await startGateway(PATIENT);
  if (fields.length > 0)
    await db.gql('mutation ($models: [ModelInput!]!) { defineModels(models: $models) { label } }', {
      models: [{ label: 'A', fields }],
    });
  const gateways = [db, await startGateway({ ...PATIENT, project: db.project })];
  // Otherwise Neo4j plans each statement 20 times at once.
  for (const n of [1, 2]) await db.upsert(byKey('A', { key: 0, n }));
  await db.delete({ query: {}, all: true });
  await Promise.all(times(20, (i) => gateways[i % 2].upsert(byKey('A', { key: 1, [`by${i}`]: true }))));
  expect(await db.data()).toEqual([{ key: 1, ...Object.fromEntries(times(20, (i) => [`by${i}`, true])) }]);
});
