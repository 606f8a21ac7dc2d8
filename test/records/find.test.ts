import { beforeAll, expect, test } from 'vitest';
import { startSharedGateway, type TestGateway } from '../support/gateway.js';

let db: TestGateway;
beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway();
  db = gateway;
  await db.createMany('ROW', [
    { __id: 'a', n: 1 },
    { __id: 'b', n: 2 },
    { __id: 'c', n: 2 },
  ]);
  return stop;
});

const find = async (field: string, query: unknown) =>
  (await db.gql(`query ($query: SearchQuery) { ${field}(query: $query) { id } }`, { query }))[field];

test('findOne gives the first match, or null', async () => {
  expect(await find('findOne', { where: { n: 2 } })).toEqual({ id: 'c' });
  expect(await find('findOne', { where: { n: 2 }, orderBy: 'asc' })).toEqual({ id: 'b' });
  expect(await find('findOne', { where: { n: 3 } })).toBeNull();
});

test('findUniq gives the only match or null, and refuses several', async () => {
  expect(await find('findUniq', { where: { n: 1 } })).toEqual({ id: 'a' });
  expect(await find('findUniq', { where: { n: 3 } })).toBeNull();
  await expect(find('findUniq', { where: { n: 2 } })).rejects.toMatchObject({ code: 'NOT_UNIQUE' });
});

test('record and recordsByIds share a statement, keep the order and give null for unknown ids', async () => {
  const statements = await db.statementsOf(async () => {
    expect(
      await db.gql('{ recordsByIds(ids: ["c", "nobody", "a", "c"]) { id } record(id: "") { id } }'),
    ).toEqual({ recordsByIds: [{ id: 'c' }, null, { id: 'a' }, { id: 'c' }], record: null });
  });
  expect(statements).toBe(1);
});
