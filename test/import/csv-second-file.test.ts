import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, test } from 'vitest';
import { defineModels, importCsv, upload, WITH_RECORDS } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { workbook } from '../support/workbooks.js';

const bySku = (db, data, more = {}) =>
  importCsv(db, { data, options: { mergeBy: ['sku'] }, ...more }, WITH_RECORDS);

test('a key that is stored as text is found by a file in which it looks like a number', async () => {
  const db = await startGateway();
  await bySku(db, 'sku,n\n100,1\nA7,1');
  expect(await bySku(db, 'sku,n\n100,2\n200,2')).toMatchObject({ created: 1, updated: 1, warnings: [] });
  expect((await db.data()).map(({ sku }) => sku)).toEqual(['100', 'A7', '200']);
});

test('a key that is stored as a number is found beside a cell that no number holds, and that is kept', async () => {
  const db = await startGateway();
  await bySku(db, 'sku,n\n1001,1');
  expect(await bySku(db, 'sku,n\n1001,2\n0042,2\n42,5')).toMatchObject({
    created: 2,
    updated: 1,
    warnings: [expect.stringMatching(/line 3: Column "sku".*"0042".*kept as text/)],
  });
  // A label with both kinds of key.
  await db.create('Row', { sku: '7' });
  expect(await bySku(db, 'sku,n\n7,3\n0042,3\n1001.0,3')).toMatchObject({ created: 0, updated: 3 });
  expect((await db.data()).map(({ sku }) => sku)).toEqual([1001, '0042', 42, '7']);
  expect(await bySku(db, 'sku\n1001', { parseConfig: { columnTypes: { sku: 'string' } } })).toMatchObject({
    created: 1,
  });
});

test("a key keeps the type of its own record, whatever the label's usual one", async () => {
  const db = await startGateway();
  const asJson = (sku) => ({ sku, __proptypes: { sku: 'json' } });
  await db.createMany('Row', [asJson({ a: 1 }), asJson({ a: 2 }), { sku: 5 }]);
  expect(await bySku(db, 'sku,n\n5,1')).toMatchObject({ created: 0, updated: 1 });
  expect(await db.count({ where: { sku: { $gt: 4 }, n: 1 } })).toBe(1);
});

test('a model that would drop a leading zero gets a warning that names the column and the cell', async () => {
  const db = await startGateway();
  await importCsv(db, { data: 'zip\n10115' });
  await db.gql('mutation { inferModels(apply: true) { label } }');
  expect((await importCsv(db, { data: 'zip\n02134' })).warnings).toEqual([
    expect.stringMatching(/Column "zip".*line 2, "02134" was stored as 2134/),
  ]);
});

test('attachMany refuses keys that have no type in common', async () => {
  const db = await startGateway();
  await importCsv(db, { label: 'Item', data: 'sku,n\n100,5\nA7,6' });
  await importCsv(db, { label: 'Sale', data: 'sku\n100' });
  const join = (key) =>
    db.gql('mutation ($input: JoinInput!) { attachMany(input: $input) }', {
      input: { source: { label: 'Sale', key: 'sku' }, target: { label: 'Item', key } },
    });
  await expect(join('sku')).rejects.toMatchObject({
    code: 'BAD_INPUT',
    message: expect.stringMatching(/"Sale.sku" has the type number, but "Item.sku" has string/),
  });
  expect([await join('n'), await join('none')]).toEqual([{ attachMany: 0 }, { attachMany: 0 }]);
});

test('a date in JSON that is not ISO 8601 gets a warning that names types', async () => {
  const { warnings } = await upload(
    await startGateway(),
    'Json',
    '{"day": "31.12.2024"}',
    { label: 'Row' },
    '{ warnings }',
  );
  expect(warnings).toEqual([expect.stringMatching(/^data.day: is a date.*set types/)]);
});

test('an upload may be a workbook, packed, or JSON in another encoding', async () => {
  const db = await startGateway({ limits: { bodyBytes: 20_000 } });
  await defineModels(db, [{ label: 'Row', fields: [{ name: 'sku', type: 'STRING' }] }]);
  const book = await workbook({
    A: [['x']],
    B: [['made today'], ['sku', 'day', 'n'], [7, new Date('2024-03-01'), '-']],
  });
  await upload(db, 'Csv', book, { label: 'Row', parseConfig: { sheet: 'B', headerLine: 2, missing: ['-'] } });
  await upload(db, 'Csv', gzipSync('sku\n8'), { label: 'Row' });
  await upload(db, 'Json', gzipSync(iconv.encode('[{"sku":"表"}]', 'shift_jis')), {
    label: 'Row',
    encoding: 'shift_jis',
  });
  expect(await db.data()).toEqual([{ sku: '7', day: '2024-03-01' }, { sku: '8' }, { sku: '表' }]);
  await expect(upload(db, 'Json', gzipSync(' '.repeat(20_001)), { label: 'Row' })).rejects.toMatchObject({
    limit: 'RECORDGATE_MAX_BODY_BYTES',
  });
});
