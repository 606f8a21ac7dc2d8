import { beforeAll, describe, expect, test } from 'vitest';
import { loadGraph } from '../search/reference/index.js';
import { defineModels } from '../support/files.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { badInputAt, idsOf, times } from '../support/graph.js';

describe('neighbours', () => {
  let db: TestGateway;
  beforeAll(async () => {
    const [gateway, stop] = await startSharedGateway({ limits: { hops: 2 } });
    db = gateway;
    // The imported children's ids run against their positions.
    const SIZE = [
      { __id: 'z', uk: 9, box: { __id: 'box', lid: { __id: 'lid' } } },
      { __id: 'y', uk: 7 },
      { __id: 'x', uk: 8 },
    ];
    await db.importJson('SHOE', [
      { __id: 'shoe', SIZE },
      { __id: 'b', SIZE: [{ __id: 'b1' }, { __id: 'b2' }] },
      { __id: 'a' },
    ]);
    await db.attach({ source: 'shoe', targets: ['b', 'y'], type: 'LIKE' });
    await db.attach({ source: 'shoe', targets: ['a', 'b'], type: 'LIKE', direction: 'IN' });
    return stop;
  });

  test.each([
    ['label: null', ['z', 'y', 'x', 'a', 'b']],
    ['direction: OUT', ['z', 'y', 'x', 'b']],
    ['direction: IN', ['a', 'b']],
    ['type: "LIKE"', ['a', 'b', 'y']],
    ['label: "SIZE", where: {uk: {_gte: 8}}', ['z', 'x']],
    ['where: {box: {}}', ['z']],
    ['label: "NONE"', []],
  ])('related and relatedCount with %s', async (args, ids) => {
    const shoe = await db.record('shoe', `{ related(${args}) { id } relatedCount(${args}) }`);
    expect([idsOf(shoe.related), shoe.relatedCount]).toEqual([ids, ids.length]);
  });

  test('orderBy sorts them, with absent values last', async () => {
    const { related } = await db.record('shoe', '{ related(orderBy: {uk: desc}) { id } }');
    expect(idsOf(related)).toEqual(['z', 'x', 'y', 'a', 'b']);
  });

  test('skip and limit apply to each parent', async () => {
    const { recordsByIds } = await db.gql(
      '{ recordsByIds(ids: ["shoe", "lid", "b"]) { related(label: "SIZE", skip: 1, limit: 1) { id } } }',
    );
    expect(recordsByIds.map(({ related }: any) => idsOf(related))).toEqual([['y'], [], ['b2']]);
  });

  test.each([
    ['related(label: "") { id }', 'label'],
    ['related(limit: -1) { id }', 'limit'],
    ['related(orderBy: {uk: up}) { id }', 'orderBy.uk'],
    ['relatedCount(where: {uk: {_gte: []}})', 'where.uk._gte'],
    ['relationships(type: "") { type }', 'type'],
    ['tree(depth: -1)', 'depth'],
  ])('%s is refused', (field, path) =>
    expect(db.record('shoe', `{ ${field} }`)).rejects.toMatchObject(badInputAt(path)),
  );

  test('Record.search finds descendants past the hop limit, and not the record itself', async () => {
    const { all, sizes } = await db.record(
      'shoe',
      `{ all: search(query: {orderBy: asc}) { records { id } }
         sizes: search(query: {labels: ["SIZE"], where: {uk: {_lt: 9}}}) { total } }`,
    );
    expect(idsOf(all.records)).toEqual(['b', 'b1', 'b2', 'box', 'lid', 'x', 'y', 'z']);
    expect(sizes.total).toBe(2);
  });
});

test('a record that is its own imported child comes first among its parents too', async () => {
  const db = await startGateway();
  const places = [{ key: 'next', position: 0, inList: false }];
  await loadGraph(db.gql, {
    records: ['a', 'z'].map((id) => ({ id, label: 'NODE', data: {}, types: {} })),
    relationships: ['a', 'z'].map((source) => ({ source, type: 'HAS', target: 'z', places })),
  });
  const { all, first } = await db.record(
    'z',
    '{ all: related(direction: IN) { id } first: related(direction: IN, limit: 1) { id } }',
  );
  expect([idsOf(all), idsOf(first)]).toEqual([['z', 'a'], ['z']]);

  const relations = [{ name: 'parents', label: 'NODE', type: 'HAS', direction: 'IN' }];
  await defineModels(db, [{ label: 'NODE', typeName: 'Stop', fields: [], relations }]);
  const { updateStop } = await db.gql(
    'mutation { updateStop(id: "z", data: {parents: {create: [{id: "new"}], before: "a"}}) { parents { id } } }',
  );
  expect(idsOf(updateStop.parents)).toEqual(['z', 'new', 'a']);
});

test('related gives all up to the response limit, and then fails', async () => {
  const db = await startGateway({ limits: { responseRecords: 121 } });
  await db.importJson('A', { __id: 'a', kids: times(120, () => ({})) });
  expect((await db.record('a', '{ related { id } }')).related).toHaveLength(120);

  await db.create('kids', {}, { parentId: 'a' });
  for (const fields of ['{ related { id } }', '{ relationships { type } }', '{ tree }']) {
    await expect(db.record('a', fields), fields).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit: 'RECORDGATE_MAX_RESPONSE_RECORDS',
    });
  }
  expect(await db.record('a', '{ relatedCount }')).toEqual({ relatedCount: 121 });
});
