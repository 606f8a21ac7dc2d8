import { beforeAll, describe, expect, test } from 'vitest';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { badInputAt, expectRefusal } from '../support/graph.js';

let db: TestGateway;
beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway();
  db = gateway;
  return stop;
});

const SAME = Symbol('the value that was written');
type Row = [written: unknown, type: string, readBack: unknown];

/** Writes each row as a property of one record, and checks the reply and a later read. */
async function expectStored(rows: Row[], options?: object) {
  const column = (pick: (row: Row) => unknown) =>
    Object.fromEntries(rows.map((row) => [JSON.stringify(row[0]), pick(row)]));
  const written = column(([value]) => value);
  const record = await db.create('VALUES', written, { options });
  expect(record.propTypes).toEqual(column(([, type]) => type));
  expect(record.data).toEqual(column(([value, , readBack]) => (readBack === SAME ? value : readBack)));
  expect(await db.record(record.id)).toEqual(record);
}

describe('what goes in comes out', () => {
  test('primitives, falsy ones included', () =>
    expectStored([
      ['text', 'string', SAME],
      ['', 'string', SAME],
      ['a\0b \ud83d \uffff', 'string', SAME],
      ['30', 'string', SAME],
      [0, 'number', SAME],
      [-1.5, 'number', SAME],
      [5e-324, 'number', SAME],
      [2 ** 53, 'number', SAME],
      [false, 'boolean', SAME],
      [null, 'null', SAME],
    ]));

  test('dates, only when whole and on the calendar', () =>
    expectStored([
      ['2024-09-02', 'datetime', SAME],
      ['2024-02-29T19:22:21', 'datetime', SAME],
      ['2024-09-02T19:22:21+0000', 'datetime', SAME],
      ['2024-09-02T19:22:21.500Z', 'datetime', SAME],
      ['2024-09-02T19:22:21+05:45', 'datetime', SAME],
      ['0000-01-01T00:00:00+23:59', 'datetime', SAME],
      ['2023-02-29', 'string', SAME],
      ['2024-09', 'string', SAME],
      ['2024-09-02T25:00:00Z', 'string', SAME],
      ['2024-09-02 was a Monday', 'string', SAME],
    ]));

  test('lists', () =>
    expectStored([
      [[], 'string', SAME],
      [['a', ''], 'string', SAME],
      [[1, 2.5], 'number', SAME],
      [[true, false], 'boolean', SAME],
      [['2024-09-02', '2024-09-03T10:00Z'], 'datetime', SAME],
      [['2024-09-02', 'soon'], 'string', SAME],
      [[1, 'two', null, false], 'string', ['1', 'two', 'null', 'false']],
      [[1, null], 'json', SAME],
      [[null], 'json', SAME],
      [[[1, 2], [3]], 'json', SAME],
      [[{ a: 1 }, 2], 'json', SAME],
    ]));

  test('dates are compared and sorted as instants, with no offset as UTC', async () => {
    const inOrder = ['2024-09-02T05:00:00+05:45', '2024-09-02', '2024-09-01T23:30:00-0100'];
    await db.createMany('WHEN', inOrder.map((at) => ({ at })).reverse());
    expect(await db.data({ labels: ['WHEN'], orderBy: { at: 'asc' } })).toEqual(
      inOrder.map((at) => ({ at })),
    );
    expect(await db.data({ labels: ['WHEN'], where: { at: '2024-09-02T02:00:00+02:00' } })).toEqual([
      { at: '2024-09-02' },
    ]);
  });

  test('only $exists and $type find a json value', async () => {
    await db.create('SHAPE', { points: [1, null] });
    const count = (points: unknown) => db.count({ labels: ['SHAPE'], where: { points } });
    expect(await count({ $exists: true, $type: 'json' })).toBe(1);
    expect(await count({ $or: [{ $eq: 1 }, { $contains: '1' }] })).toBe(0);
  });

  test('value and properties show single properties', async () => {
    const { id } = await db.create('VALUES', { at: '2024-09-02', none: null });
    const fields =
      '{ at: value(name: "at") absent: value(name: "constructor") properties { name type value } }';
    expect(await db.record(id, fields)).toEqual({
      at: '2024-09-02',
      absent: null,
      properties: [
        { name: 'at', type: 'DATETIME', value: '2024-09-02' },
        { name: 'none', type: 'NULL', value: null },
      ],
    });
  });
});

describe('long integers', () => {
  const data = '{"big": 9007199254740993, "low": -12345678901234567890, "edge": 9007199254740992}';
  const stored = { big: '9007199254740993', low: '-12345678901234567890', edge: 2 ** 53 };
  const mutation = (value: string) =>
    `{ importJson(input: {label: "LONG", data: ${value}, options: {returnResult: true}}) { warnings records { data } } }`;

  test.each([
    [
      'in variables',
      `{"query": ${JSON.stringify(`mutation ($d: JSON) ${mutation('$d')}`)}, "variables": {"d": ${data}}}`,
    ],
    ['inline', JSON.stringify({ query: `mutation ${mutation(data.replaceAll('"', ''))}` })],
  ])('keep their digits %s, and an import warns', async (_, body) => {
    expect((await db.post(body)).data.importJson).toEqual({
      records: [{ data: stored }],
      warnings: [expect.stringMatching(/^data\.big: 9007199254740993 .* 1 more/)],
    });
  });

  test('are found by the same literal, and not by its neighbour', async () => {
    await db.gql('mutation { createRecord(input: {label: "ID", data: {n: 9007199254740993}}) { id } }');
    const total = (n: string) => `search(query: {labels: ["ID"], where: {n: ${n}}}) { total }`;
    expect(await db.gql(`{ same: ${total('9007199254740993')} next: ${total('9007199254740994')} }`)).toEqual(
      {
        same: { total: 1 },
        next: { total: 0 },
      },
    );
  });

  test('a number too large for a double is refused', async () => {
    const create = db.gql('mutation { createRecord(input: {label: "ID", data: {n: [1e999]}}) { id } }');
    await expect(create).rejects.toMatchObject(badInputAt('data.n[0]'));
  });
});

describe('options', () => {
  const convertNumericValuesToNumbers = true;
  const castNumberArraysToVectors = true;

  test('suggestTypes: false stores text, whatever the other options say', () =>
    expectStored(
      [
        [30, 'string', '30'],
        ['31', 'string', SAME],
        [true, 'string', 'true'],
        ['2024-09-02', 'string', SAME],
        [[1, 2], 'string', ['1', '2']],
        [null, 'null', SAME],
      ],
      { suggestTypes: false, convertNumericValuesToNumbers, castNumberArraysToVectors },
    ));

  test('convertNumericValuesToNumbers converts only what reads back the same', () =>
    expectStored(
      [
        ['30', 'number', 30],
        ['-1.5', 'number', -1.5],
        ['2.50', 'number', 2.5],
        [['1', '2'], 'number', [1, 2]],
        [['1', '007'], 'string', SAME],
        ...['', ' 1', '007', '+15551234', '0x1F', '1e3', '9007199254740993', '0.1234567890123456789'].map(
          (text): Row => [text, 'string', SAME],
        ),
      ],
      { convertNumericValuesToNumbers },
    ));

  test('castNumberArraysToVectors types non-empty lists of numbers', () =>
    expectStored(
      [
        [[0.1, 2], 'vector', SAME],
        [[], 'string', SAME],
        [3, 'number', SAME],
        [['1'], 'string', SAME],
      ],
      { castNumberArraysToVectors },
    ));
});

describe('drafts', () => {
  test.each([
    [{ type: 'NUMBER', value: '12.5' }, 12.5, 'number'],
    [{ type: 'NUMBER', value: '1, 2', valueSeparator: ',' }, [1, 2], 'number'],
    [{ type: 'NUMBER', value: '', valueSeparator: ',' }, [], 'number'],
    [{ type: 'NUMBER', value: null }, null, 'null'],
    [{ type: 'STRING', value: 7 }, '7', 'string'],
    [{ type: 'STRING', value: '2024-09-02' }, '2024-09-02', 'string'],
    [{ type: 'STRING', value: 'a.*b', valueSeparator: '.*' }, ['a', 'b'], 'string'],
    [{ type: 'BOOLEAN', value: 'False' }, false, 'boolean'],
    [{ type: 'DATETIME', value: '2025-05-15T14:30:00Z' }, '2025-05-15T14:30:00Z', 'datetime'],
    [{ type: 'VECTOR', value: '0.5;1', valueSeparator: ';' }, [0.5, 1], 'vector'],
    [{ type: 'JSON', value: { a: [{ b: 1 }] } }, { a: [{ b: 1 }] }, 'json'],
    [{ type: 'NULL' }, null, 'null'],
  ])('%j is stored beside data', async (draft, value, type) => {
    const { id } = await db.create('DRAFT', { other: 1 }, { properties: [{ name: 'x', ...draft }] });
    expect(await db.record(id, '{ data propTypes }')).toEqual({
      data: { other: 1, x: value },
      propTypes: { other: 'number', x: type },
    });
  });

  test('a value that does not convert is refused with its place', async () => {
    const db = await startGateway();
    for (const [draft, place] of [
      [{ type: 'NUMBER', value: 'abc' }, 'value'],
      [{ type: 'NUMBER', value: '' }, 'value'],
      [{ type: 'NUMBER', value: '9007199254740993' }, 'value'],
      [{ type: 'NUMBER', value: '1,x', valueSeparator: ',' }, 'value[1]'],
      [{ type: 'BOOLEAN', value: 1 }, 'value'],
      [{ type: 'DATETIME', value: '2023-02-29' }, 'value'],
      [{ type: 'VECTOR', value: 1 }, 'value'],
      [{ type: 'STRING', value: { a: 1 } }, 'value'],
      [{ type: 'NULL', value: 0 }, 'value'],
      [{ type: 'STRING', value: 'a', valueSeparator: '' }, 'valueSeparator'],
      [{ type: 'STRING', value: 5, valueSeparator: ',' }, 'valueSeparator'],
      [{ name: 'other', type: 'STRING', value: 'in data too' }, 'name'],
      [{ name: '__id', type: 'STRING', value: 'a' }, 'name'],
    ] as const) {
      const create = db.create('DRAFT', { other: 1 }, { properties: [{ name: 'x', ...draft }] });
      await expect(create, JSON.stringify(draft)).rejects.toMatchObject(badInputAt(`properties[0].${place}`));
    }
    expect(await db.count()).toBe(0);
  });
});

test('an object is refused outside importJson, naming the key and importJson', async () => {
  const db = await startGateway();
  const { id } = await db.create('FLAT');
  const refusal = { ...badInputAt('data.size'), message: expect.stringContaining('importJson') };
  for (const write of [
    () => db.create('FLAT', { size: { uk: 8 } }),
    () => db.createMany('FLAT', { size: [{ uk: 8 }] }),
    () => db.update({ id, data: { size: {} } }),
    () => db.set({ id, data: { size: [{ uk: 8 }] } }),
    () => db.updateMany({ query: { labels: ['NONE'] }, all: true, data: { size: { uk: 8 } } }),
  ])
    await expectRefusal(db, write, refusal);
});

test('rows can be imported again, as the same records', async () => {
  const db = await startGateway();
  const __proptypes = {
    code: 'string',
    ranks: 'number',
    embedding: 'vector',
    shape: 'json',
    stars: 'number',
  };
  const data = {
    code: '2024-09-02',
    ranks: [],
    embedding: [1, 2],
    shape: { a: 1 },
    stars: '1e20',
    none: null,
  };
  const record = await db.create('ORIGINAL', { ...data, __proptypes });
  const rows = await db.rows({});
  expect(rows).toEqual([
    {
      __id: record.id,
      __label: 'ORIGINAL',
      __proptypes: { ...__proptypes, none: 'null' },
      ...data,
      stars: 1e20,
    },
  ]);
  await db.stranger.importJson('IGNORED', rows);
  expect(await db.stranger.record(record.id)).toEqual(record);
  expect(await db.set({ id: record.id, data: rows[0] })).toEqual(record);
});
