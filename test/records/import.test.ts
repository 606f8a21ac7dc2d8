import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { arrows, badInputAt, times } from '../support/graph.js';

const shoe = { title: 'Boot', SIZE: [{ uk: 8, stock: { qty: 3 } }, { uk: 9 }], maker: { name: 'Fellside' } };
const RESULT = '{ created updated relationships rootIds records { id label data } }';

describe('createRecords', () => {
  test('takes one flat object or a list, and gives the ids in order', async () => {
    const db = await startGateway();
    expect(await db.createMany('A', { tags: ['x', 'y'] })).toMatchObject({ created: 1, relationships: 0 });
    expect(await db.createMany('A', [])).toMatchObject({ created: 0, rootIds: [] });
    const { rootIds } = await db.createMany('A', [{ n: 1 }, { n: 2, __label: 'B' }]);
    expect(await Promise.all(rootIds.map((id: string) => db.record(id, '{ label data }')))).toEqual([
      { label: 'A', data: { n: 1 } },
      { label: 'B', data: { n: 2 } },
    ]);
  });
});

describe('importJson', () => {
  test('makes a record of each object, breadth-first, labelled by its key', async () => {
    const db = await startGateway();
    const input = { label: 'SHOE', data: shoe, options: { returnResult: true } };
    const { records, ...counts } = await db.mutate('importJson', 'ImportJsonInput', input, RESULT);
    expect(counts).toEqual({ created: 5, updated: 0, relationships: 4, rootIds: [records[0].id] });
    expect(records.map(({ label, data }: any) => [label, data])).toEqual([
      ['SHOE', { title: 'Boot' }],
      ['SIZE', { uk: 8 }],
      ['SIZE', { uk: 9 }],
      ['maker', { name: 'Fellside' }],
      ['stock', { qty: 3 }],
    ]);
    const quiet = await db.mutate('importJson', 'ImportJsonInput', { ...input, options: null }, RESULT);
    expect(quiet).toMatchObject({ records: [], rootIds: [expect.any(String)] });
  });

  test('capitalizeLabels and relationshipType leave the keys of tree alone', async () => {
    const db = await startGateway();
    const data = { __id: 'a', maker: { __id: 'b', n: '1' } };
    const options = { capitalizeLabels: true, relationshipType: 'HAS', convertNumericValuesToNumbers: true };
    await db.importJson('shoe', data, options);
    expect(await db.record('a', '{ label tree related { label } }')).toEqual({
      label: 'SHOE',
      tree: { maker: { n: 1 } },
      related: [{ label: 'MAKER' }],
    });
    expect(await arrows(db)).toEqual(['a -HAS-> b']);
  });

  test.each([
    [{ CAR: { n: 1 } }, ['CAR']],
    [{ CAR: [{ n: 1 }, { n: 2 }] }, ['CAR', 'CAR']],
    [{ __label: 'CAR', n: 1 }, ['CAR']],
    [
      [{ __label: 'CAR' }, { __label: 'VAN' }],
      ['CAR', 'VAN'],
    ],
  ])('without a label, %j names its own', async (data, labels) => {
    const db = await startGateway();
    await db.importJson(undefined, data);
    expect((await db.rows({ orderBy: 'asc' })).map(({ __label }: any) => __label)).toEqual(labels);
  });

  test('dryRun gives the counts and errors, and writes nothing', async () => {
    const db = await startGateway();
    await db.create('SHOE', { __id: 'taken' });
    expect(await db.importJson('SHOE', shoe, { dryRun: true })).toMatchObject({
      created: 5,
      relationships: 4,
    });
    await expect(db.importJson('SHOE', { __id: 'taken' }, { dryRun: true })).rejects.toMatchObject({
      code: 'UNIQUENESS_ERROR',
    });
    expect(await db.count()).toBe(1);
  });

  test('an error names its place, and nothing is written', async () => {
    const db = await startGateway();
    const badSize = { SIZE: [{ uk: 'eight', __proptypes: { uk: 'number' } }] };
    for (const [label, data, path] of [
      ['SHOE', [shoe, shoe, shoe, badSize], 'data[3].SIZE[0].uk'],
      ['SHOE', [shoe, 7], 'data[1]'],
      ['SHOE', 'text', 'data'],
      ['SHOE', undefined, 'data'],
      ['', shoe, 'label'],
      [undefined, shoe, 'data'],
      [undefined, { tags: ['x'] }, 'data'],
      [undefined, [{ __label: 'CAR' }, {}], 'data[1]'],
    ] as const)
      await expect(db.importJson(label, data), path).rejects.toMatchObject(badInputAt(path));
    expect(await db.count()).toBe(0);
  });

  test('a failure in a late statement undoes the earlier ones', async () => {
    const db = await startGateway();
    await db.create('ROW', { __id: 'taken' });
    await expect(db.createMany('ROW', [...times(2000, () => ({})), { __id: 'taken' }])).rejects.toMatchObject(
      {
        code: 'UNIQUENESS_ERROR',
        path: 'data[2000].__id',
      },
    );
    expect(await db.count()).toBe(1);
  });

  test('a fault is reported at its own row while later rows are being read, and earlier ones stored', async () => {
    const db = await startGateway();
    await db.create('ROW', { __id: 'taken' });
    const rowsWith = (at: number, row: object) => times(3500, (i) => (i === at ? row : {}));
    for (const at of [5, 2500])
      await expect(db.createMany('ROW', rowsWith(at, { __id: 'taken' }))).rejects.toMatchObject({
        code: 'UNIQUENESS_ERROR',
        path: `data[${at}].__id`,
      });
    await expect(db.createMany('ROW', rowsWith(2500, { flat: { no: 1 } }))).rejects.toMatchObject(
      badInputAt('data[2500].flat'),
    );
    expect(await db.count()).toBe(1);
  });

  test('keeps to the limits on records and nesting', async () => {
    const db = await startGateway({ limits: { importRecords: 4, nesting: 3 } });
    await expect(db.importJson('A', { kids: [{}, {}, {}, {}] })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit: 'RECORDGATE_MAX_IMPORT_RECORDS',
    });
    await expect(db.importJson('A', { a: { b: { c: {} } } })).rejects.toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit: 'RECORDGATE_MAX_NESTING',
      path: 'data.a.b.c',
    });
    const atTheLimits = { a: { b: {} }, c: {} };
    expect(await db.tree((await db.importJson('A', atTheLimits)).rootIds[0])).toEqual(atTheLimits);
    expect(await db.count()).toBe(4);
  });
});
