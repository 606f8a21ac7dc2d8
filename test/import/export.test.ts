import { parse } from 'csv-parse/sync';
import { expect, test } from 'vitest';
import { exportCsv, importCsv } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { PEOPLE } from '../support/spellings.js';

const numbered = (count) => Array.from({ length: count }, (_, n) => ({ n, odd: n % 2 === 1 }));

test('every match is written, unless there is a limit; too many fail rather than being cut', async () => {
  const db = await startGateway({ limits: { responseRecords: 150 } });
  await db.createMany('Row', numbered(151));
  const numbers = async (query) =>
    parse(await exportCsv(db.as('read'), query), { columns: true }).map(({ n }: any) => +n);
  expect(await numbers({ where: { n: { $gt: 0 } }, orderBy: { n: 'asc' } })).toEqual(
    numbered(151)
      .slice(1)
      .map(({ n }) => n),
  );
  expect(await numbers({ limit: 2 })).toEqual([150, 149]);
  await expect(numbers({})).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'RECORDGATE_MAX_RESPONSE_RECORDS',
  });
});

test('selected and grouped rows are written, and a header even without rows', async () => {
  const db = await startGateway();
  await db.createMany('Row', [
    { __id: 'a', n: 1, odd: true },
    { __id: 'b', n: 3, odd: true },
  ]);
  const select = { size: '$record.n' };
  expect(await exportCsv(db, { select })).toBe('__id,__label,size\r\nb,Row,3\r\na,Row,1\r\n');
  expect(
    await exportCsv(db, { select: { odd: '$record.odd', sum: { $sum: '$record.n' } }, groupBy: ['odd'] }),
  ).toBe('odd,sum\r\ntrue,4\r\n');
  expect(await exportCsv(db, { select, limit: 0 })).toBe('size\r\n');
  expect(await exportCsv(db.stranger)).toBe('__id,__label\r\n');
});

test('a formula stays text unless escapeFormulas is false', async () => {
  const db = await startGateway();
  await db.create('Row', { __id: 'a', '=h': '=1+1', n: -1, list: ['x'], 2024: null });
  expect(await exportCsv(db)).toBe(`__id,__label,2024,'=h,n,list\r\na,Row,,'=1+1,-1,"[""x""]"\r\n`);
  expect(await exportCsv(db, {}, false)).toContain(',=1+1,');
});

test('an export of records imports again', async () => {
  const db = await startGateway();
  await db.createMany('Person', PEOPLE);
  await db.create('Pet', { name: 'Rex', legs: 4 });
  const data = await exportCsv(db);
  expect((await importCsv(db.stranger, { data })).warnings).toEqual([]);
  expect(await db.stranger.rows({})).toEqual(await db.rows({}));
  expect(await importCsv(db, { data, options: { mergeBy: ['__id'] } })).toMatchObject({
    created: 0,
    updated: 0,
  });
});
