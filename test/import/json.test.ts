import { expect, test } from 'vitest';
import { upload, WITH_RECORDS } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

const importing = (db, input, selection = WITH_RECORDS) =>
  db.mutate(
    'importJson',
    'ImportJsonInput',
    { ...input, options: { returnResult: true, ...input.options } },
    selection,
  );
const links = async (db) =>
  (
    await db.gql('{ relationships { relationships { type source { label } target { label } } } }')
  ).relationships.relationships.map(({ source, type, target }) => `${source.label} ${type} ${target.label}`);

test('createRecords takes flat objects, and sends nested ones to importJson', async () => {
  const db = await startGateway();
  expect(await db.createMany('Author', { name: 'Ann', tags: ['a', 'b'] })).toMatchObject({ created: 1 });
  const { rootIds } = await db.createMany('Author', [{ name: 'Bo' }, { name: 'Cy' }]);
  expect((await db.record(rootIds[1])).data).toEqual({ name: 'Cy' });
  await expect(db.createMany('Author', [{ name: 'Di' }, { home: { town: 'Oslo' } }])).rejects.toMatchObject({
    code: 'BAD_INPUT',
    path: 'data[1].home',
    message: expect.stringContaining('importJson'),
  });
  expect(await db.data()).toEqual([{ name: 'Ann', tags: ['a', 'b'] }, { name: 'Bo' }, { name: 'Cy' }]);
});

test('nested objects become children, breadth-first, and tree gives them back', async () => {
  const db = await startGateway();
  const data = [
    {
      name: 'Shoe',
      size: [{ uk: 8, stock: { n: 1 } }, { uk: 9 }],
      maker: { name: 'Ann' },
      none: [],
      gap: null,
    },
    { name: 'Hat', size: [{}], '': { constructor: 1 }, shape: [[1, 2], [3]] },
  ];
  const result = await importing(
    db,
    { label: 'item', data },
    '{ created relationships rootIds records { label } }',
  );
  expect(result).toMatchObject({ created: 8, relationships: 6 });
  expect(result.records.map(({ label }) => label)).toEqual([
    'item',
    'item',
    'size',
    'size',
    'maker',
    'size',
    '',
    'stock',
  ]);
  expect(await Promise.all(result.rootIds.map(db.tree))).toEqual(data);
  expect(await links(db)).toContain('size __RUSHDB__RELATION__DEFAULT__ stock');

  const quiet = await importing(
    db,
    { label: 'item', data, options: { returnResult: false } },
    '{ rootIds records { id } }',
  );
  expect(quiet).toEqual({ rootIds: [expect.any(String), expect.any(String)], records: [] });
});

test('options convert values, capitalize labels and type the relationships', async () => {
  const db = await startGateway();
  const data = {
    age: '30',
    zip: '007',
    scores: [85, 90],
    mixed: [1, 'two', null, false],
    homes: [{ since: '2020-01-02' }],
  };
  const options = {
    convertNumericValuesToNumbers: true,
    castNumberArraysToVectors: true,
    capitalizeLabels: true,
    relationshipType: 'OWNS',
  };
  const { records, rootIds } = await importing(
    db,
    { label: 'person', data, options },
    '{ rootIds records { label propTypes } }',
  );
  expect(records).toEqual([
    { label: 'PERSON', propTypes: { age: 'number', zip: 'string', scores: 'vector', mixed: 'string' } },
    { label: 'HOMES', propTypes: { since: 'datetime' } },
  ]);
  expect(await db.tree(rootIds[0])).toEqual({ ...data, age: 30, mixed: ['1', 'two', 'null', 'false'] });
  expect(await links(db)).toEqual(['PERSON OWNS HOMES']);
  const untyped = await importing(db, {
    label: 'x',
    data: { n: 1, b: [true] },
    options: { suggestTypes: false },
  });
  expect(untyped.records[0].data).toEqual({ n: '1', b: ['true'] });
});

test('the label comes from the argument, the single key or each root', async () => {
  const db = await startGateway();
  const labels = async (input) => (await importing(db, input)).records.map(({ label }) => label);
  expect(await labels({ data: { car: { make: 'x', engine: { power: 283 } } } })).toEqual(['car', 'engine']);
  expect(await labels({ data: { ITEM: [{ a: 1 }, { a: 2 }] } })).toEqual(['ITEM', 'ITEM']);
  expect(await labels({ data: { ITEM: [] } })).toEqual([]);
  expect(await labels({ data: [{ __label: 'A' }, { __label: 'B' }] })).toEqual(['A', 'B']);
  expect(await labels({ label: 'STOCK', data: { ITEM: {}, PART: {} } })).toEqual(['STOCK', 'ITEM', 'PART']);
  for (const [data, path] of [
    [{ ITEM: {}, PART: {} }, 'data'],
    [{ ITEM: {}, count: 1 }, 'data'],
    [{ ITEM: 1 }, 'data'],
    [[{ __label: 'A' }, { a: 1 }], 'data[1]'],
    [[{ __label: 'A' }, 5], 'data[1]'],
  ]) {
    await expect(labels({ data })).rejects.toMatchObject({ code: 'BAD_INPUT', path });
  }
});

test('an error names its place, and nothing is written', async () => {
  const db = await startGateway({ limits: { importRecords: 2600, responseRecords: 2 } });
  const bad = { SIZE: [{ uk: 'big', __proptypes: { uk: 'number' } }] };
  await expect(db.importJson('Item', [{}, {}, {}, bad])).rejects.toMatchObject({
    code: 'BAD_INPUT',
    path: 'data[3].SIZE[0].uk',
  });
  await expect(importing(db, { label: 'Item', data: [{}, {}, {}] })).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
  });
  await expect(db.importJson('Item', { parts: Array(2600).fill({}) })).rejects.toMatchObject({
    limit: 'RECORDGATE_MAX_IMPORT_RECORDS',
  });
  await expect(upload(db, 'Json', '{"a": 1}\n{"a": }', { label: 'Item' })).rejects.toMatchObject({
    path: 'file',
    line: 2,
  });

  // The clash shows only in the second statement, after the first has stored its rows.
  await db.create('Item', { __id: 'taken' });
  const rows = [...Array(2500).fill({}), { __id: 'taken' }];
  for (const dryRun of [true, false])
    await expect(db.importJson('Item', rows, { dryRun })).rejects.toMatchObject({
      code: 'UNIQUENESS_ERROR',
      path: 'data[2500].__id',
    });
  expect(await db.count()).toBe(1);
});

test('a long integer keeps its digits, with a warning', async () => {
  const result = await upload(
    await startGateway(),
    'Json',
    '{"id": 12345678901234567890}',
    { label: 'T', options: { returnResult: true } },
    WITH_RECORDS,
  );
  expect(result.records[0].data).toEqual({ id: '12345678901234567890' });
  expect(result.warnings).toEqual([expect.stringContaining('data.id: 12345678901234567890')]);
});

test('a dry run counts and writes nothing, and only stands alone', async () => {
  const db = await startGateway();
  const [data, options] = [{ parts: [{}, {}] }, { dryRun: true }];
  expect(await db.importJson('Item', data, options)).toMatchObject({ created: 3, relationships: 2 });
  const { id } = (await db.gql('mutation { beginTransaction { id } }')).beginTransaction;
  const refusal = { code: 'BAD_INPUT', message: expect.stringContaining('dryRun') };
  await expect(db.with({ 'x-transaction-id': id }).importJson('Item', data, options)).rejects.toMatchObject(
    refusal,
  );
  const batch =
    'mutation ($input: ImportJsonInput) { transactionOperations(operations: [{ importJson: $input }]) { action } }';
  await expect(db.gql(batch, { input: { label: 'Item', data, options } })).rejects.toMatchObject(refusal);
  expect(await db.count()).toBe(0);
});

test('an import inside a transaction stands or falls with it', async () => {
  const db = await startGateway();
  for (const [end, count] of [
    ['rollback', 0],
    ['commit', 2],
  ]) {
    const { id } = (await db.gql('mutation { beginTransaction { id } }')).beginTransaction;
    await db
      .with({ 'x-transaction-id': id })
      .createMany('Stock', [{ sku: 1 }, { sku: 2 }], { mergeBy: ['sku'] });
    await db.gql(`mutation ($id: ID!) { ${end}Transaction(id: $id) { status } }`, { id });
    expect(await db.count()).toBe(count);
  }
});

test('generic nesting is moved to typed relationships', async () => {
  const db = await startGateway();
  const [user] = (
    await db.importJson('USER', { name: 'Lena', DOCUMENT: [{ title: 'Plan' }, { title: 'Memo' }] })
  ).rootIds;
  const titles = async (type?: string) => {
    const where = { USER: { name: 'Lena', ...(type && { $relation: { type, direction: 'in' } }) } };
    return (await db.data({ labels: ['DOCUMENT'], where })).map(({ title }) => title);
  };
  expect([await titles(), await titles('AUTHORED')]).toEqual([['Plan', 'Memo'], []]);

  const select = { document: '$record.__id', user: '$user.__id' };
  const [plan] = await db.rows({
    labels: ['DOCUMENT'],
    where: { USER: { $alias: '$user' } },
    select,
    orderBy: 'asc',
  });
  await db.attach({ source: plan.user, targets: [plan.document], type: 'REVIEWED' });
  await db.mutate('retypeRelationships', 'RetypeInput', {
    from: '__RUSHDB__RELATION__DEFAULT__',
    to: 'AUTHORED',
  });
  expect([await titles('AUTHORED'), await titles('REVIEWED')]).toEqual([['Plan', 'Memo'], ['Plan']]);
  const authored = { DOCUMENT: { $alias: '$own', $relation: { type: 'AUTHORED', direction: 'out' } } };
  expect(
    await db.rows({
      labels: ['USER'],
      where: authored,
      select: { name: '$record.name', n: { $count: '$own' } },
      groupBy: ['name', 'n'],
    }),
  ).toEqual([{ name: 'Lena', n: 2 }]);
  expect(await db.tree(user)).toEqual({ name: 'Lena', DOCUMENT: [{ title: 'Plan' }, { title: 'Memo' }] });
});
