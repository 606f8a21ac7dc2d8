import fc from 'fast-check';
import { beforeAll, beforeEach, describe, expect, test } from 'vitest';
import { ContentIndex } from '../../src/domain/upsert/content-index.js';
import { defineModels, dumpOf } from '../support/files.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';

const NO_CHANGE = { created: 0, updated: 0, relationships: 0 };
const BY_ID = { mergeBy: ['id'] };
const REWRITE = { ...BY_ID, mergeStrategy: 'REWRITE' };
const BY_ALL = { mergeBy: [] };

// One project for all, as Neo4j plans the statements of each project anew.
let db: TestGateway;
const limits = { lockWaitMs: 60_000 };
const clear = () => db.delete({ query: {}, all: true });
beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway({ limits });
  db = gateway;
  return stop;
});
beforeEach(async () => {
  await clear();
});

describe('flat rows', () => {
  test.each([
    [
      'APPEND keeps other properties',
      [{ id: 1, a: 1, b: 1 }],
      [{ id: 1, a: 2, c: 3 }],
      BY_ID,
      [{ id: 1, a: 2, b: 1, c: 3 }],
      1,
    ],
    ['REWRITE removes them', [{ id: 1, a: 1, b: 1 }], [{ id: 1, a: 2 }], REWRITE, [{ id: 1, a: 2 }], 1],
    [
      'rows with one key merge in order',
      [],
      [
        { id: 1, a: 1, b: 1 },
        { id: 1, a: 2 },
      ],
      BY_ID,
      [{ id: 1, a: 2, b: 1 }],
      0,
    ],
    [
      'only the final data counts as a change',
      [{ id: 1, a: 1 }],
      [
        { id: 1, a: 2 },
        { id: 1, a: 1 },
      ],
      BY_ID,
      [{ id: 1, a: 1 }],
      0,
    ],
    [
      'a key of two parts',
      [
        { t: 1, u: 1 },
        { t: 2, u: 2 },
      ],
      [
        { t: 1, u: 2 },
        { t: 2, u: 2, a: 1 },
      ],
      { mergeBy: ['t', 'u'] },
      [
        { t: 1, u: 1 },
        { t: 2, u: 2, a: 1 },
        { t: 1, u: 2 },
      ],
      1,
    ],
    [
      'a strategy alone matches on all properties',
      [{ a: 1, b: 1 }],
      [{ a: 1 }, { a: 1, b: 2 }],
      { mergeStrategy: 'APPEND' },
      [
        { a: 1, b: 1 },
        { a: 1, b: 2 },
      ],
      0,
    ],
    ['text and numbers differ as keys', [{ id: 1 }], [{ id: '1' }], BY_ID, [{ id: 1 }, { id: '1' }], 0],
    ['__id is a key', [{ __id: 'x', a: 1 }], [{ __id: 'x', a: 2 }], { mergeBy: ['__id'] }, [{ a: 2 }], 1],
  ])('%s', async (_, before, rows, options, after, updated) => {
    await db.createMany('Row', before);
    expect(await db.createMany('Row', rows, options)).toMatchObject({
      created: after.length - before.length,
      updated,
    });
    expect(await db.data()).toEqual(after);
    expect(await db.createMany('Row', rows, options)).toMatchObject(NO_CHANGE);
  });

  test('a missing key and several matches are refused at their row', async () => {
    await db.createMany('Row', [
      { id: 1, a: 1 },
      { id: 1, a: 2 },
    ]);
    await expect(db.createMany('Row', [{ id: 2 }, {}], BY_ID)).rejects.toMatchObject({
      code: 'BAD_INPUT',
      path: 'data[1].id',
    });
    for (const options of [BY_ID, BY_ALL])
      await expect(db.createMany('Row', [{ id: 2 }, { id: 1 }], options)).rejects.toMatchObject({
        code: 'NOT_UNIQUE',
        path: 'data[1]',
      });
    expect(await db.count()).toBe(2);
  });

  test('two imports of the same keys, at once and in opposite order, both succeed', async () => {
    const other = await startGateway({ limits, project: db.project });
    const rows = (name) => Array.from({ length: 200 }, (_, id) => ({ id, [name]: true }));
    const results = await Promise.all([
      db.createMany('Row', rows('a'), BY_ID),
      other.createMany('Row', rows('b').reverse(), BY_ID),
    ]);
    expect(results.map(({ created }) => created).sort()).toEqual([0, 200]);
    expect([await db.count(), await db.count({ where: { a: true, b: true } })]).toEqual([200, 200]);
  });
});

describe('children', () => {
  test.each([
    [
      'a single one is matched by position',
      { k: { a: 1, b: 1 } },
      { k: { a: 2 } },
      BY_ID,
      { k: { a: 2, b: 1 } },
      0,
    ],
    [
      'listed ones by their properties',
      { k: [{ a: 1, b: 1 }, { a: 2 }] },
      { k: [{ a: 2 }, { a: 3 }, { a: 1 }] },
      BY_ID,
      { k: [{ a: 2 }, { a: 3 }, { a: 1, b: 1 }] },
      1,
    ],
    [
      'an exact match beats one in place',
      { k: [{ a: 1, b: 1 }, { a: 1 }] },
      { k: [{ a: 1 }] },
      BY_ID,
      { k: [{ a: 1 }, { a: 1, b: 1 }] },
      0,
    ],
    [
      'equal ones stay apart',
      { k: [{ a: 1, b: 1 }] },
      { k: [{ a: 1 }, { a: 1 }] },
      BY_ID,
      { k: [{ a: 1, b: 1 }, { a: 1 }] },
      1,
    ],
    [
      'APPEND keeps the missing, after the others',
      { k: [{ id: 1 }, { id: 2 }], j: {} },
      { k: [{ id: 3 }, { id: 2 }] },
      BY_ID,
      { k: [{ id: 3 }, { id: 2 }, { id: 1 }], j: {} },
      1,
    ],
    [
      'REWRITE detaches them',
      { k: [{ id: 1 }, { id: 2 }], j: {} },
      { k: [{ id: 2 }] },
      REWRITE,
      { k: [{ id: 2 }] },
      0,
    ],
    ['a flat REWRITE detaches them all', { k: [{ a: 1 }] }, { a: 1 }, REWRITE, { a: 1 }, 0],
    ['they replace a value', { k: null }, { k: { a: 1 } }, BY_ID, { k: { a: 1 } }, 1],
    [
      'one stands at two places',
      {},
      { k: [{ id: 1 }, { id: 2 }, { id: 1 }] },
      BY_ID,
      { k: [{ id: 1 }, { id: 2 }, { id: 1 }] },
      2,
    ],
    [
      'null keys do not make them one',
      {},
      {
        k: [
          { id: null, a: 1 },
          { id: null, a: 2 },
        ],
      },
      BY_ID,
      {
        k: [
          { id: null, a: 1 },
          { id: null, a: 2 },
        ],
      },
      2,
    ],
    [
      'one without properties is found under its parent',
      { k: { j: { a: 1 } } },
      { k: { j: { a: 1 } } },
      BY_ALL,
      { k: { j: { a: 1 } } },
      0,
    ],
  ])('%s', async (_, before, data, options, tree, created) => {
    const first = await db.importJson('Root', { id: 0, ...before });
    expect(await db.importJson('Root', { id: 0, ...data }, options)).toMatchObject({
      created,
      rootIds: first.rootIds,
    });
    expect(await db.count()).toBe(first.created + created);
    expect(await db.importJson('Root', { id: 0, ...data }, options)).toMatchObject(NO_CHANGE);
    expect(await db.tree(first.rootIds[0])).toEqual({ id: 0, ...tree });
  });

  test('two parents that share a child give one child and two relationships', async () => {
    const data = [1, 2].map((id) => ({ id, maker: { id: 9 }, size: { uk: 8 } }));
    expect(await db.importJson('Item', data, BY_ID)).toMatchObject({ created: 5, relationships: 4 });
    const { records } = await db.search({ labels: ['maker'] }, '{ records { relatedCount } }');
    expect(records).toEqual([{ relatedCount: 2 }]);
  });

  test('a repeated parent gathers its children, in a fixed number of statements', async () => {
    const data = Array.from({ length: 300 }, (_, i) => ({
      id: 1,
      lines: [{ n: i % 100 }],
      note: { last: i },
    }));
    expect(await db.importJson('Order', data, BY_ID)).toMatchObject({ created: 102, relationships: 101 });
    const statements = await db.statementsOf(async () =>
      expect(await db.importJson('Order', data, BY_ID)).toMatchObject(NO_CHANGE),
    );
    expect(statements).toBeLessThan(8);
    expect(await db.data({ labels: ['note'] })).toEqual([{ last: 299 }]);
  });

  test("a model's defaults do not keep a repeat from finding its records", async () => {
    const db = await startGateway();
    const fields = [{ name: 'token', type: 'STRING', default: '$uuid' }];
    await defineModels(db, [{ label: 'Row', fields }]);
    for (const [i, mergeStrategy] of ['APPEND', 'REWRITE'].entries()) {
      const data = { id: i, Row: [{ a: i }, { a: i, b: 2 }, {}] };
      expect(await db.importJson('Root', data, { ...BY_ALL, mergeStrategy })).toMatchObject({ created: 4 });
      expect(await db.importJson('Root', data, { ...BY_ALL, mergeStrategy })).toMatchObject(NO_CHANGE);
    }
  });
});

describe('generated data', () => {
  const seeded = { seed: 20240902, numRuns: Number(process.env.UPSERT_RUNS ?? 3) };
  // Few names and values, so that records collide all the time.
  const few = fc.constantFrom(1, 2);
  const objects = (depth: number, keys: string[]): fc.Arbitrary<any> => {
    const child = depth > 0 && objects(depth - 1, []);
    const children = child && fc.oneof(child, fc.array(child, { minLength: 1, maxLength: 3 }));
    return fc.record(
      { id: few, a: few, b: few, ...(children && { k: children, j: children }) },
      { requiredKeys: keys as any, noNullPrototype: true },
    );
  };
  const roots = fc.array(objects(2, ['id']), { minLength: 1, maxLength: 4 });

  test.each([
    ['APPEND by a key', BY_ID],
    ['REWRITE by a key', REWRITE],
    ['APPEND by all properties', BY_ALL],
    ['REWRITE by all properties', { ...BY_ALL, mergeStrategy: 'REWRITE' }],
  ])('a second import changes nothing: %s', (_, options) =>
    fc.assert(
      fc.asyncProperty(roots, roots, async (earlier, data) => {
        await clear();
        await db.importJson('Root', earlier, options);
        const first = await db.importJson('Root', data, options).catch((error) => error);
        // With all properties as the key, a row can fit several of the earlier records.
        fc.pre(!(options.mergeBy.length === 0 && first.code === 'NOT_UNIQUE'));
        const before = await dumpOf(db);
        expect(await db.importJson('Root', data, options)).toMatchObject({
          ...NO_CHANGE,
          rootIds: first.rootIds,
        });
        expect(await dumpOf(db)).toEqual(before);
      }),
      seeded,
    ),
  );

  /** Makes the keys differ, as two objects with one key are one record. */
  const withDistinctKeys = (data) => {
    let next = 0;
    return JSON.parse(JSON.stringify(data), (key, value) => (key === 'id' ? next++ : value));
  };

  test('tree gives the new data: after APPEND into nothing, and after REWRITE over anything', () =>
    fc.assert(
      fc.asyncProperty(roots.map(withDistinctKeys), roots.map(withDistinctKeys), async (earlier, data) => {
        await clear();
        for (const [rows, options] of [
          [earlier, BY_ID],
          [data, REWRITE],
        ]) {
          const { rootIds } = await db.importJson('Root', rows, options);
          const { recordsByIds } = await db.gql(
            'query ($rootIds: [ID!]!) { recordsByIds(ids: $rootIds) { tree } }',
            { rootIds },
          );
          expect(recordsByIds.map(({ tree }) => tree)).toEqual(rows);
        }
      }),
      seeded,
    ));
});

test('matching on all properties looks at each record a few times, even where no value is rare', () => {
  const grid = Array.from({ length: 1000 }, (_, i) => ({
    x: i % 10,
    y: Math.floor(i / 10) % 10,
    z: Math.floor(i / 100),
  }));
  let looks = 0;
  const contentOf = (cell) => {
    looks++;
    return { data: { ...cell, extra: true }, types: {} };
  };
  const index = new ContentIndex(contentOf, grid);
  for (const data of grid) expect([...index.containing({ data, types: {} })]).toEqual([data]);
  expect(looks).toBeLessThan(5 * grid.length);
});
