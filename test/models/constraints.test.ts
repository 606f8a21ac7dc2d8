import { beforeAll, describe, expect, test } from 'vitest';
import { batch } from '../rules/callers.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { builtIndexes, define, dropModel, field, modelsOf } from './support.js';

const USER = {
  label: 'User',
  strict: true,
  fields: [
    field('name', 'STRING', { required: true }),
    field('email', 'STRING', { unique: true }),
    field('age', 'NUMBER'),
    field('tags', 'STRING', { multiple: true }),
  ],
};

describe('with a model', () => {
  let db: TestGateway;
  const ann = { name: 'Ann', email: 'ann@x' };

  beforeAll(async () => {
    const [gateway, stop] = await startSharedGateway(PATIENT);
    db = gateway;
    await define(db, USER);
    await db.createMany('User', [ann, { __id: 'bob', name: 'Bob' }]);
    await db.create('Guest', { __id: 'guest', name: 'Gus' });
    const operations = [{ create: { label: 'User', data: '$param:data' } }];
    await db.mutate(
      'defineProcedure',
      'ProcedureInput',
      { name: 'add', params: ['data'], operations },
      '{ name }',
    );
    return stop;
  });

  const inTransaction = async (work) => {
    const { id } = (await db.gql('mutation { beginTransaction { id } }')).beginTransaction;
    try {
      await work(db.with({ 'x-transaction-id': id }));
    } finally {
      await db.request('mutation ($id: ID!) { rollbackTransaction(id: $id) { id } }', { id });
    }
  };
  const writePaths = {
    create: (data) => db.create('User', data),
    'create with __label': (data) => db.create('Guest', { __label: 'User', ...data }),
    'bulk create': (data) => db.createMany('User', [{ name: 'Fine' }, data]),
    'nested import': (data) => db.importJson('Team', { User: [{ name: 'Fine' }, data] }),
    'merging import': (data) => db.importJson('User', [{ name: 'Fine' }, data], { mergeBy: ['name'] }),
    'upsert that creates': (data) => db.upsert({ label: 'User', data, options: { mergeBy: ['name'] } }),
    update: (data) => db.update({ id: 'bob', data }),
    'bulk update': (data) => db.updateMany({ query: { labels: ['User'], where: { name: 'Bob' } }, data }),
    set: (data) => db.set({ id: 'bob', data }),
    'relabel by update': (data) => db.update({ id: 'guest', label: 'User', data }),
    'relabel by set': (data) => db.set({ id: 'guest', label: 'User', data }),
    batch: (data) => batch(db, [{ create: { label: 'Note' } }, { create: { label: 'User', data } }]),
    procedure: (data) => db.mutate('callProcedure', 'CallInput', { name: 'add', params: { data } }),
    'interactive transaction': (data) => inTransaction((open) => open.create('User', data)),
  };

  test.each(Object.entries(writePaths))(
    '%s names the broken constraint and writes nothing',
    async (_, write) => {
      const before = await db.rows({});
      for (const [name, value] of [
        ['age', '7'],
        ['age', [7]],
        ['tags', 'a'],
        ['name', null],
        ['extra', 1],
      ]) {
        await expect(write({ name: 'Cy', [name as string]: value })).rejects.toMatchObject({
          code: 'BAD_INPUT',
          path: expect.stringMatching(`\\.${name}$`),
        });
      }
      await expect(write({ name: 'Cy', email: 'ann@x' })).rejects.toMatchObject({
        code: 'UNIQUENESS_ERROR',
        path: expect.stringMatching(/\.email$/),
        message: expect.stringMatching(/User.*email.*"ann@x"/),
      });
      expect(await db.rows({})).toEqual(before);
    },
  );

  test.each([
    ['name', () => db.create('User', {})],
    ['name', () => db.update({ id: 'bob', unset: ['name'] })],
    ['email', () => db.update({ id: 'bob', increment: { email: 1 } })],
    [
      'age',
      () => db.upsert({ label: 'User', data: { name: 'Bob', age: true }, options: { mergeBy: ['name'] } }),
    ],
    [
      'name',
      () =>
        db.upsert({
          label: 'User',
          data: { email: 'ann@x' },
          options: { mergeBy: ['email'], mergeStrategy: 'REWRITE' },
        }),
    ],
    ['name', () => db.create('User', {}, { properties: [{ name: 'name', type: 'NUMBER', value: 1 }] })],
  ])('%s cannot be broken indirectly (%#)', async (name, write) => {
    await expect(write()).rejects.toMatchObject({ code: 'BAD_INPUT', path: `data.${name}` });
  });

  test('20 parallel creates of one unique value, over two gateways, leave one record', async () => {
    const other = await startGateway({ project: db.project, ...PATIENT });
    const data = { name: 'Twin', email: 'twin@x' };
    const outcomes = await Promise.all(
      Array.from({ length: 20 }, (_, i) =>
        (i % 2 ? db : other).create('User', data).then(
          () => 'created',
          ({ code }) => code,
        ),
      ),
    );
    expect(outcomes.sort()).toEqual([...Array(19).fill('UNIQUENESS_ERROR'), 'created']);
    expect(await db.count({ where: data })).toBe(1);
  });

  test('null and absent values are not repeats, and other projects have no such constraints', async () => {
    await db.createMany('User', [{ name: 'A', email: null }, { name: 'B', email: null }, { name: 'C' }]);
    expect(await db.stranger.createMany('User', [ann, ann, { age: 'x' }])).toMatchObject({ created: 3 });
  });
});

test("the model's type beats inference, but under JSON each value keeps its own", async () => {
  const db = await startGateway();
  await define(db, {
    label: 'Doc',
    fields: [
      field('code', 'STRING'),
      field('at', 'DATETIME'),
      field('point', 'VECTOR'),
      field('any', 'JSON'),
    ],
  });
  const options = { convertNumericValuesToNumbers: true };
  expect(await db.create('Doc', { code: '42', point: [1, 2], other: '42' }, { options })).toMatchObject({
    data: { code: '42', other: 42 },
    propTypes: { code: 'string', point: 'vector' },
  });
  expect((await db.create('Doc', { code: '2024-01-01', at: '2024-01-01' })).propTypes).toEqual({
    code: 'string',
    at: 'datetime',
  });
  await expect(db.create('Doc', { at: 'soon' })).rejects.toMatchObject({
    code: 'BAD_INPUT',
    path: 'data.at',
  });

  const values = [5, 'five', '2024-01-01', [1, 2], { a: { b: 1 } }, [{ a: 1 }]];
  await db.importJson(
    'Doc',
    values.map((any) => ({ any })),
  );
  const rows = await db.rows({ where: { any: { $exists: true } }, orderBy: 'asc' });
  expect(rows.map(({ any }) => any)).toEqual(values);
  expect(rows.map((row) => row.__proptypes.any)).toEqual([
    'number',
    'string',
    'datetime',
    'number',
    'json',
    'json',
  ]);
  expect(await db.count({ where: { any: { $gt: 1 } } })).toBe(2);
});

test('defaults fill what a create or set leaves out', async () => {
  const db = await startGateway();
  await define(db, {
    label: 'Order',
    fields: [
      field('paid', 'BOOLEAN', { default: false, required: true }),
      field('at', 'DATETIME', { default: '$now' }),
      field('ref', 'STRING', { default: '$uuid' }),
      field('tags', 'STRING', { multiple: true, default: [] }),
      field('meta', 'JSON', { default: { v: [1, 'a'] } }),
    ],
  });
  const start = Date.now();
  const { id, data, propTypes } = await db.create('Order');
  expect(data).toMatchObject({
    paid: false,
    tags: [],
    meta: { v: [1, 'a'] },
    ref: expect.stringMatching(/^[\da-f-]{36}$/),
  });
  expect(Date.parse(data.at)).toBeGreaterThanOrEqual(start);
  expect(propTypes.at).toBe('datetime');

  expect((await db.create('Order', { paid: true, ref: null })).data).toMatchObject({ paid: true, ref: null });
  expect((await db.update({ id, unset: ['ref'] })).data).not.toHaveProperty('ref');
  expect((await db.set({ id, data: {} })).data).toMatchObject({ paid: false, ref: expect.any(String) });

  await db.importJson('Shop', { Order: [{ n: 1 }, { n: 1 }] });
  expect(new Set((await db.data({ where: { n: 1 } })).map(({ ref }) => ref)).size).toBe(2);
  const upsert = { label: 'Order', data: { n: 2 }, options: { mergeBy: ['n'], mergeStrategy: 'REWRITE' } };
  expect(await db.upsert(upsert)).toEqual(await db.upsert(upsert));
});

test('a gateway with an old copy of the models follows the new ones at once, both ways', async () => {
  const db = await startGateway();
  const stale = await startGateway({ project: db.project });
  await stale.create('Item', { n: 1 });

  await define(db, { label: 'Item', fields: [field('n', 'NUMBER', { required: true })] });
  await expect(stale.create('Item', {})).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'data.n' });

  await define(db, { label: 'Item', fields: [field('n', 'NUMBER', { default: 7 })] });
  expect((await stale.create('Item', {})).data).toEqual({ n: 7 });

  await dropModel(db, 'Item');
  expect((await stale.create('Item', { n: 'free' })).data).toEqual({ n: 'free' });
  expect(await db.count()).toBe(3);
});

test('a model that stored records break names a few of them, and changes nothing', async () => {
  const db = await startGateway();
  const before = await define(db, { label: 'Item', fields: [field('n', 'JSON')] });
  // The offenders lie beyond the first page of the check.
  const items = Array.from({ length: 1207 }, (_, i) => ({
    __id: `i${1000 + i}`,
    n: i < 1200 ? i : 'x',
    day: '2024-01-01',
  }));
  await db.createMany('Item', items);

  const refusal = await define(
    db,
    { label: 'Other', fields: [field('key', 'STRING', { unique: true })] },
    { label: 'Item', fields: [field('n', 'NUMBER'), field('day', 'STRING')] },
  ).catch((error) => error);
  expect(refusal).toMatchObject({ code: 'BAD_INPUT', path: 'models[1]' });
  expect(refusal.message).toMatch(
    /7 stored records.*Item "i2200": n must be one number.*"i2204".*and 2 more/s,
  );
  expect([await modelsOf(db), await builtIndexes(db)]).toEqual([before, []]);
  expect(await db.record('i1000')).toMatchObject({ version: 1, propTypes: { day: 'datetime' } });
});

test('values that fit a model take its types, when it is defined and when they are relabelled', async () => {
  const db = await startGateway();
  const data = { code: '2024-01-01', point: [1, 2], at: '2024-01-01' };
  const typed = { properties: [{ name: 'at', type: 'STRING', value: data.at }] };
  const make = (label) => db.create(label, { ...data, at: undefined }, typed);
  const [doc, draft, fitting] = [
    await make('Doc'),
    await make('Draft'),
    await db.create('Doc', { code: 'a' }),
  ];
  const fields = [field('code', 'STRING'), field('point', 'VECTOR'), field('at', 'DATETIME')];
  await define(db, { label: 'Doc', fields });

  const retyped = { version: 2, data, propTypes: { code: 'string', point: 'vector', at: 'datetime' } };
  expect(await db.record(doc.id)).toMatchObject(retyped);
  expect(await db.record(fitting.id)).toEqual(fitting);
  expect(await db.update({ id: draft.id, label: 'Doc' })).toMatchObject(retyped);
  expect(await db.count({ where: { at: { $gte: '2023-12-31' } } })).toBe(2);

  await db.create('Doc', { at: '2024-01-01T01:00:00+01:00' });
  await db.delete({ ids: [draft.id] });
  await expect(
    define(db, { label: 'Doc', fields: [field('at', 'DATETIME', { unique: true })] }),
  ).rejects.toMatchObject({
    code: 'UNIQUENESS_ERROR',
    message: expect.stringContaining(doc.id),
  });
});
