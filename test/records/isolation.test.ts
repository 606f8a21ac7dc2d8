import { beforeAll, expect, test } from 'vitest';
import { startSharedGateway, type TestGateway } from '../support/gateway.js';
import { arrows, createNodes } from '../support/graph.js';

const EVERYTHING = `{
  records: recordsByIds(ids: ["a", "b"]) { label version tree relatedCount search { total } }
  search { total rows }
  labelled: search(query: {labels: ["ITEM"]}) { total }
  byId: findOne(query: {where: {__id: "a"}}) { id }
  relationships { total relationships { type } }
  labels { name }
  properties { name }
}`;

let db: TestGateway;
let ours: unknown;
beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway();
  db = gateway;
  await db.importJson('ITEM', { __id: 'a', n: 1, ITEM: { __id: 'b', n: 1 } }, { relationshipType: 'HAS' });
  ours = await db.gql(EVERYTHING);
  return stop;
});

test("another project's key reads nothing", async () => {
  expect(ours).toMatchObject({ search: { total: 2 }, relationships: { total: 1 } });
  expect(await db.stranger.gql(EVERYTHING)).toEqual({
    records: [null, null],
    search: { total: 0, rows: [] },
    labelled: { total: 0 },
    byId: null,
    relationships: { total: 0, relationships: [] },
    labels: [],
    properties: [],
  });
});

test("another project's key changes nothing", async () => {
  const { stranger } = db;
  await createNodes(stranger, 'mine');
  for (const write of [
    () => stranger.update({ id: 'a', data: { n: 2 } }),
    () => stranger.set({ id: 'a', data: {} }),
    () => stranger.create('ITEM', {}, { parentId: 'a' }),
    () => stranger.attach({ source: 'mine', targets: ['a'] }),
    () => stranger.attach({ source: 'a', targets: ['mine'] }),
  ])
    await expect(write()).rejects.toMatchObject({ code: 'NOT_FOUND' });

  const side = { label: 'ITEM', key: 'n' };
  expect([
    await stranger.updateMany({ query: { where: { n: 1 } }, data: { n: 2 } }),
    await stranger.detach({ source: 'a', targets: ['b'] }),
    await stranger.mutate('attachMany', 'JoinInput', { source: side, target: side }),
    await stranger.mutate('detachMany', 'JoinInput', { source: side, target: side }),
    await stranger.mutate('retypeRelationships', 'RetypeInput', { from: 'HAS', to: 'HAD' }),
    (await stranger.delete({ ids: ['a', 'b'], cascade: true })).count,
  ]).toEqual([0, 0, 0, 0, 0, 0]);
  expect(await db.gql(EVERYTHING)).toEqual(ours);
});

test('two projects use the same ids without meeting', async () => {
  const { stranger } = db;
  await stranger.importJson('ITEM', { __id: 'b', __project: db.project, ITEM: { __id: 'a' } });
  await stranger.update({ id: 'a', label: 'OTHER', data: { n: 2 } });
  expect(await arrows(stranger)).toEqual(['b -> a']);
  expect(await db.gql(EVERYTHING)).toEqual(ours);
  await stranger.delete({ query: {}, all: true });
  expect(await db.gql(EVERYTHING)).toEqual(ours);
});
