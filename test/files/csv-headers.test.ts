import { expect, test } from 'vitest';
import { inPieces, matching, read, rejection } from './helpers.js';

const ENTRIES = '2024-03-01,Coffee,-3.50\n2024-03-02,Rent,-800.00';
const TABLE = `Date,Text,Amount\n${ENTRIES}`;
const ROWS = [
  { Date: '2024-03-01', Text: 'Coffee', Amount: -3.5 },
  { Date: '2024-03-02', Text: 'Rent', Amount: -800 },
];
const NO_HEADER = /looks like data.*column1.*headerLine/;

test.each([
  ['a bank export', ENTRIES, 2],
  ['one whose first row has a cell twice', '03/14/2024,-4.10,*,*,Bakery\n03/15/2024,-9.00,*,*,Books', 2],
  ['one with semicolons and decimal commas', '14.03.2024;Miete;-800,00\n15.03.2024;Brot;-3,20', 2],
  ['one with a gap in its first row', '2024-03-01,NA,4\n2024-03-02,,5\n2024-03-04,,7', 3],
  ['measurements', '5.1,3.5,setosa\n4.9,3.0,setosa\n6.3,3.3,virginica', 3],
  ['a series by year', '1959,315.98\n1960,316.91', 2],
  ['counts that rise evenly in every row', '1,2,3\n4,5,6', 2],
  ['one column', '17\n4\n9', 3],
  ['one row', '2024-03-01,Coffee,-3.50', 1],
  ['addresses', 'Ann,ann@example.org\nBo,bo@example.org', 2],
  ['codes of one shape', 'SKU-001,Boot\nSKU-002,Sock', 2],
])('has no header: %s', async (_name, text, count) => {
  const { rows, warnings } = await read(text);
  expect(rows).toHaveLength(count);
  expect(rows[0]).toHaveProperty('column1');
  expect(warnings).toEqual(matching(NO_HEADER));
});

test.each([
  ['years', 'country,2023,2024\nNO,5,6\nSE,7,9', '2023'],
  ['years over numbers that could be years', 'country,2023,2024\nNO,1990,17\nSE,2001,2010', '2024'],
  ['dates over counts', 'region,2024-03-01,2024-03-02\nNorth,5,6\nSouth,7,9', '2024-03-01'],
  ['short dates over counts', 'state,lat,1/22/20,1/23/20\nOhio,40.4,0,1\nUtah,39.3,2,4', '1/22/20'],
  ['a scale beside a name', 'id,1,2,3\n7,4,4,1\n9,2,5,5', '3'],
  ['a number among the names of an export', '__id,__label,7\na,Row,1\nb,Row,4', '7'],
])('has a header of %s', async (_name, text, name) => {
  const { rows, warnings } = await read(text);
  expect(rows).toEqual([0, 1].map(() => expect.objectContaining({ [name]: expect.any(Number) })));
  expect(warnings).toEqual([]);
});

test.each([
  'Rent,2000\nTea,3\nMilk,5',
  'size,10,20,30\nS,4,4,1\nM,2,5,5',
  'Ann,Oslo\nBo,Rome\nCy,Oslo',
  'rain\nsun\nrain',
  'A1,Boot\nB2,Sock\nC3,Hat',
  'NO,Norway\nSE,Sweden\nDK,Denmark',
  'Ann,12 Main St\nBo,340 High Road\nCy,7b Mill Lane',
  'sample,400,410,425\na,5,2,1\nb,3,9,4',
  'name,25%,75%\na,1,40\nb,20,30',
])('the first row of %j is the header, with a warning', async (text) => {
  const { rows, warnings } = await read(text);
  expect(rows).toHaveLength(2);
  expect(warnings).toEqual(matching(/could be data.*header to false.*headerLine/));
});

test('a first row of words is doubted if one of them comes again, however far down the sample', async () => {
  const others = Array.from({ length: 40 }, (_, i) => `${'B'.padEnd(i + 2, 'o')},Rome\n`).join('');
  expect((await read(`Ann,Oslo\n${others}Cy,Oslo`)).warnings).toEqual(matching(/could be data/));
});

test.each([
  'Name,City\nAnn,Oslo\nBo,Rome',
  'CODE,NAME\nNO,Norway\nSE,Sweden',
  'seat,Address 1\nA1,12 Main St\nB2,340 High Road',
])('the words that start %j are the header, without a warning', async (text) => {
  expect(await read(text)).toMatchObject({ rows: { length: 2 }, warnings: [] });
});

test.each([
  ['40 comments', '# a note, with a comma\n'.repeat(40)],
  ['more comments than the sample holds', `${'# a note of some length\n'.repeat(5000)}#\n`],
  ['comments with a stray quote', '# sizes,"inches\n#-----\n# by,"Ann\n'],
  ['a comment as wide as the table', '# made by,Ann,today\n'],
  ['40 lines of prose', 'Some words about the data\n'.repeat(40)],
  ['details', 'Account,Savings\nBalance,100.00\n'],
  ['padded details', 'Account,Savings,\nBalance,100.00,\n'],
  ['a title over details', 'Statement\nAccount,Savings\nBalance,100.00\nOwner,Ann\n\n'],
  ['details as wide as the table', 'Account,Number,Currency\nSavings,1234,EUR\n\n'],
  ['details wider than the table', 'Bank,Branch,Account,From,To\nAcme,7,1234,2024-03-01,2024-03-31\n\n'],
  ['prose with commas', 'Anomalies, land, sea, and air\nUnits: degrees\n'],
  ['details as wide as the table, with no blank line', 'Station,Oslo,NO\nHeight,94,m\n'],
  ['one wide line', 'Report,for,March,by,Ann\n,,,,\n'],
  ['two blocks of details', 'Account,Savings,EUR\n\nOpening,Closing,Fees\n10,20,1\n\n'],
])('finds the table under %s', async (_name, preamble) => {
  const line = preamble.split('\n').length;
  for (const source of [preamble + TABLE, { open: () => inPieces(Buffer.from(preamble + TABLE), 999) }]) {
    expect(await read(source)).toMatchObject({
      rows: ROWS,
      lines: [line + 1, line + 2],
      warnings: matching(new RegExp(`Line ${line} is the header.*headerLine`)),
    });
  }
  expect(await read(preamble + TABLE, { headerLine: line })).toMatchObject({ rows: ROWS, warnings: [] });
});

test.each([
  [
    'the last comment as the header',
    '# Mauna Loa\n# year,mean\n1959,315.98',
    [{ '# year': 1959, mean: 315.98 }],
    [/Line 2 is the header/],
  ],
  [
    'comments over no header',
    '# Mauna Loa\n1959,315.98\n1960,316.91',
    [{ column1: 1959 }, { column1: 1960 }],
    [/Line 2 starts the table/, NO_HEADER],
  ],
  [
    'semicolons under details that hold more commas',
    'Saldo;1.000,00;EUR\nAlle Umsätze, gebucht\nBitte prüfen, danke\n\nTag;Text;Betrag;Art\n02.03.2024;Brot;-9,13;EC',
    [{ Tag: '2024-03-02', Betrag: -9.13 }],
    [/Line 5 is the header/],
  ],
  [
    'a line of units',
    'time,heat\ns,C\n1,20.5',
    [{ time: 's' }, { time: '1' }],
    [/Line 2 could be a header.*headerLine/, /"time"/, /"heat"/],
  ],
  ['a column called #', '#,name\n1,Ann', [{ '#': 1, name: 'Ann' }], []],
  [
    'lists under what looks like a title',
    'tags\nred;blue\ngreen;pink',
    [{ red: 'green', blue: 'pink' }],
    [/Line 2 is the header.*headerLine.*delimiter/],
  ],
  [
    'a summary under the table',
    'item,n\na,1\nb,5\nc,2\n\nSummary,Count\nall,3',
    [{ item: 'a' }, {}, {}, { item: 'Summary' }, {}],
    [/Line 6 .*could be a header.*headerLine/, /"n" stays text/],
  ],
  [
    'text alone on both sides of a blank line',
    'Report,Members\nBy,Ann\n\nname,city\nBo,Oslo\nCy,Rome',
    [{ Report: 'By' }, {}, {}, {}],
    [/Line 4 .*could be a header.*headerLine/],
  ],
  [
    'files joined end to end',
    'a,b\nx,1\n\uFEFFa,b\ny,4',
    [{ b: 1 }, { b: 4 }],
    [/Line 3 repeats the header/],
  ],
  [
    'a name twice',
    'Summary,Labels,Labels\nCrash,bug,ui',
    [{ Summary: 'Crash', Labels: 'bug', Labels_2: 'ui' }],
    [/twice.*"Labels_2"/],
  ],
  [
    'a name twice, whose number is in use',
    'a,a,a_2,a\nw,x,y,z',
    [{ a: 'w', a_3: 'x', a_2: 'y', a_4: 'z' }],
    [/"a_3","a_4"/],
  ],
])('reads %s', async (_name, text, rows, warnings) => {
  expect(await read(text)).toMatchObject({ rows, warnings: matching(...warnings) });
});

test('headerLine insists, and what stands above it need not be CSV', async () => {
  expect(await read(ENTRIES, { headerLine: 1 })).toMatchObject({ rows: [{ Coffee: 'Rent' }], warnings: [] });
  expect((await read('tags\nred;blue', { headerLine: 1 })).rows).toEqual([{ tags: 'red;blue' }]);
  expect((await read(`"open\n${TABLE}`, { headerLine: 2 })).rows).toEqual(ROWS);
  expect((await read(TABLE, { headerLine: 3, header: false })).rows).toMatchObject([{ column2: 'Rent' }]);
  for (const headerLine of [0, 2, 9])
    expect((await rejection(read('a,b\n\n1,2', { headerLine }))).path).toBe('parseConfig.headerLine');
});

test.each([
  ['item,n\na,10\nb,20\nAccount Total,30', true],
  ['item,n\na,10\nb,20\nSumme,30', true],
  ['item,n\na,10\nb,20\n,30', true],
  ['item;n;mean\na;0,1;4\nb;0,2;6\n合計;0,3;5', true],
  ['item,cost\na,$1.50\nb,$2.00\nAll,$3.50', true],
  ['a,10\nb,20\nSum,30', true],
  ['item,n\na,10\nb,20\nSum,30\n\nMade by Ann,', true],
  ['firm,staff\nShell,10\nBP,20\nTotal,7', false],
  ['id,name\n1,Ann\n2,Bo\n3,Cy', false],
  ['day,balance\n2024-03-01,10\n2024-03-02,20\n2024-03-03,30', false],
  ['item,n\na,5\nb,5', false],
  ['item,n\na,0\nb,0\nc,0', false],
])('whether %j ends with totals: %s', async (text, isTotals) => {
  const { rows, warnings } = await read(text);
  expect(warnings.some((warning) => warning.includes('totals'))).toBe(isTotals);
  expect(Object.values(rows.at(-1))).not.toEqual([]);
});
