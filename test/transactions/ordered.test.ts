import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { batch, define, grouped, settled } from './support.js';

const create = (label: string, data = {}, more = {}) => ({ create: { label, data, ...more } });

test('an order, its items, an update and a call are one transaction', async () => {
  const db = await startGateway();
  await define(
    db,
    'linesOf',
    ['order'],
    [{ find: { labels: ['Line'], where: { order: '$param:order' }, orderBy: 'asc' } }],
  );
  const results = await batch(db, [
    { id: 'order', ...create('Order', { status: 'draft' }) },
    create('Line', { order: '$ref:order', sku: 'pen' }),
    create('Line', { order: '$ref:order', sku: 'ink' }),
    { update: { id: '$ref:order', data: { status: 'placed' } } },
    { call: { name: 'linesOf', params: { order: '$ref:order' } } },
  ]);
  const [id] = results[0].created;
  const placed = [{ id, version: 2, data: { status: 'placed' } }];
  expect(results).toMatchObject([
    {
      operationId: 'order',
      action: 'CREATE',
      entity: 'Order',
      affected: 1,
      records: placed,
      customResult: null,
    },
    { operationId: null, action: 'CREATE', entity: 'Line', records: [{ data: { order: id } }] },
    { action: 'CREATE', entity: 'Line' },
    { action: 'UPDATE', entity: 'Order', created: [], deleted: [], affected: 1, records: placed },
    { action: 'CALL', entity: 'linesOf', customResult: [[{ sku: 'pen' }, { sku: 'ink' }]] },
  ]);
  expect(await db.count()).toBe(3);
});

test('every action sees those before it, and reports what it did', async () => {
  const db = await startGateway();
  const items = { labels: ['Item'], where: { n: { $gte: 2 } }, orderBy: 'asc' };
  const results = await batch(db, [
    { createMany: { label: 'Item', data: [1, 2, 3].map((n) => ({ __id: `i${n}`, n })) } },
    { id: 'box', importJson: { label: 'Box', data: { __id: 'box', Lid: { __id: 'lid' } } } },
    { upsert: { label: 'Item', data: { n: 1, seen: true }, options: { mergeBy: ['n'] } } },
    { upsert: { label: 'Item', data: { __id: 'i4', n: 4 }, options: { mergeBy: ['n'] } } },
    { updateMany: { query: items, increment: { n: 10 } } },
    { set: { id: 'i2', data: { n: 0 } } },
    { attach: { source: '$ref:box', targets: ['i1', 'i2'], type: 'HOLDS' } },
    { detach: { source: '$ref:box', targets: ['i2', 'i3'] } },
    { delete: { ids: ['i4', 'nobody'] } },
    { find: items },
    { assert: { query: items, max: 1 } },
  ]);
  expect(results).toMatchObject([
    { action: 'CREATE_MANY', entity: 'Item', created: ['i1', 'i2', 'i3'], affected: 3 },
    { action: 'IMPORT_JSON', entity: 'Box', created: ['box', 'lid'], affected: 2, records: [{ id: 'box' }] },
    { action: 'UPSERT', created: [], affected: 1, records: [{ id: 'i1', data: { seen: true } }] },
    { action: 'UPSERT', created: ['i4'], records: [] },
    {
      action: 'UPDATE_MANY',
      entity: 'Item',
      affected: 3,
      records: [{ data: { n: 0 } }, { data: { n: 13 } }],
    },
    { action: 'SET', affected: 1 },
    { action: 'ATTACH', affected: 2 },
    { action: 'DETACH', affected: 1 },
    { action: 'DELETE', entity: 'Item', deleted: ['i4'], affected: 1, records: [] },
    { action: 'FIND', affected: 1, customResult: [[{ __id: 'i3', n: 13 }]] },
    { action: 'ASSERT', affected: 1, records: [{ id: 'i3' }] },
  ]);
  expect(await db.tree('box')).toEqual({ Lid: {}, Item: [{ n: 1, seen: true }] });
});

test('an id can be created, deleted and created again', async () => {
  const db = await startGateway();
  const remove = { delete: { ids: ['a'] } };
  await db.create('A', { __id: 'a', n: 0 });
  await batch(db, [remove, create('A', { __id: 'a', n: 1 }), remove, create('B', { __id: 'a', n: 2 })]);
  expect(await db.rows({})).toMatchObject([{ __id: 'a', __label: 'B', n: 2 }]);
});

describe('$ref', () => {
  test('works wherever a value or an id does, and gives a property as of its operation', async () => {
    const db = await startGateway();
    const results = await batch(db, [
      { id: 'a', ...create('A', { __id: 'a', n: 5, 'x.y': 'dotted', friends: ['b'] }) },
      { id: 'b', ...create('B', { __id: 'b', n: 100, m: 100 }, { parentId: '$ref:a' }) },
      { update: { id: '$ref:a', data: { n: 6 } } },
      {
        update: {
          id: '$ref:b',
          increment: { n: '$ref:a.n' },
          decrement: { m: '$ref:a.n' },
          properties: [{ name: 'text', type: 'STRING', value: '$ref:a.n' }],
          data: { list: ['$ref:a', '$ref:a.x.y', '$ref:a.__label'] },
        },
      },
      { importJson: { label: 'C', data: { __id: 'c', D: [{ E: { of: '$ref:b' } }] } } },
      { attach: { source: '$ref:a', targets: '$ref:a.friends', type: 'LIKES', data: { by: '$ref:a.n' } } },
      { id: 'found', find: { where: { n: { _in: [0, '$ref:a.n', 105] } } } },
      { delete: { ids: ['$ref:a'] } },
    ]);
    expect(results[6].records).toMatchObject([{ id: 'b' }]);
    expect(results.map(({ affected }: any) => affected).slice(5)).toEqual([1, 1, 1]);
    expect((await db.record('b')).data).toEqual({ n: 105, m: 95, text: '5', list: ['a', 'dotted', 'A'] });
    expect(await db.tree('c')).toEqual({ D: [{ E: { of: 'b' } }] });
  });

  test('keeps a property’s type, also one that its value does not show', async () => {
    const db = await startGateway();
    const properties = [
      { name: 'code', type: 'STRING', value: '2024-09-02' },
      { name: 'digits', type: 'STRING', value: '30' },
      { name: 'day', type: 'DATETIME', value: '2024-09-02' },
      { name: 'vector', type: 'VECTOR', value: [1, 2] },
      { name: 'json', type: 'JSON', value: { $gt: ['$$ref:a'] } },
      { name: 'none', type: 'NULL', value: null },
    ];
    const data = Object.fromEntries(properties.map(({ name }) => [name, `$ref:a.${name}`]));
    const results = await batch(db, [
      { id: 'a', ...create('A', {}, { properties }) },
      create('A', data),
      create('A', data, { options: { convertNumericValuesToNumbers: true } }),
      { importJson: { label: 'A', data } },
    ]);
    const [original, ...copies] = results.map(({ records: [{ data, propTypes }] }: any) => ({
      data,
      propTypes,
    }));
    expect(original.data.json).toEqual({ $gt: ['$ref:a'] });
    expect(copies).toEqual(times(3, () => original));
  });

  test('is plain text when escaped, inside other text, in a filled-in value and outside a batch', async () => {
    const db = await startGateway();
    await batch(db, [
      {
        id: 'a',
        ...create('A', { text: '$$ref:a', twice: '$$$ref:a', within: 'see $ref:a', other: '$param:a' }),
      },
      create('A', { text: '$ref:a.text', twice: '$ref:a.twice' }),
    ]);
    await db.create('A', { text: '$ref:a', twice: '$$ref:a' });
    await grouped(db, { create: [{ label: 'A', data: { text: '$ref:a', twice: '$$ref:a' } }] });
    const plain = { text: '$ref:a', twice: '$$ref:a' };
    expect(await db.data()).toEqual([
      { ...plain, within: 'see $ref:a', other: '$param:a' },
      plain,
      plain,
      plain,
    ]);
  });
});

describe('a failure undoes all, and names its operation', () => {
  const first = {
    id: 'a',
    ...create('A', {}, { properties: [{ name: 'filter', type: 'JSON', value: { $ne: 0 } }] }),
  };
  const nothing = { id: 'none', find: { labels: ['Nothing'] } };

  test('when it shows while running', async () => {
    const db = await startGateway();
    for (const [operation, error] of [
      [{ update: { id: 'nobody' } }, { code: 'NOT_FOUND', path: 'id' }],
      [{ update: { id: '$ref:a', ifVersion: 2 } }, { code: 'VERSION_CONFLICT' }],
      [create('A', { x: '$ref:none' }), { code: 'NOT_FOUND', path: 'data.x' }],
      [create('A', { x: '$ref:a.missing' }), { code: 'NOT_FOUND', path: 'data.x' }],
      [
        { delete: { query: { where: { n: '$ref:a.filter' } } } },
        { code: 'BAD_INPUT', path: 'query.where.n' },
      ],
      [{ assert: { query: { labels: ['B'] } } }, { code: 'ASSERTION_FAILED' }],
      [
        { assert: { query: { labels: ['A'] }, max: 0, message: 'No As.' } },
        { code: 'ASSERTION_FAILED', message: 'No As.' },
      ],
      [{ assert: { query: { labels: ['A'] }, min: 2, max: 3 } }, { code: 'ASSERTION_FAILED' }],
      [{ call: { name: 'nobody' } }, { code: 'NOT_FOUND', path: 'name' }],
    ]) {
      const failing = batch(db, [first, nothing, { id: 'bad', ...operation }, create('A')]);
      await expect(failing).rejects.toMatchObject({ ...error, operationIndex: 2, operationId: 'bad' });
    }
    expect(await db.count()).toBe(0);
  });

  test('and costs no statement when it can be known before', async () => {
    const db = await startGateway({ limits: { batchOperations: 3 } });
    const statements = await db.statementsOf(async () => {
      await expect(batch(db, [nothing, create('A', { x: '$ref:a' }), first])).rejects.toMatchObject({
        code: 'BAD_INPUT',
        operationIndex: 1,
      });
      await expect(batch(db, [nothing, { ...first, find: {} }])).rejects.toMatchObject({
        code: 'BAD_INPUT',
        operationId: 'a',
      });
      await expect(
        batch(
          db,
          times(4, () => ({ find: {} })),
        ),
      ).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    });
    expect(statements).toBe(0);
  });

  test('when a taken id or value shows only once the writes are stored', async () => {
    const db = await startGateway();
    const fields = [{ name: 'email', type: 'STRING', unique: true }];
    await db.gql('mutation ($models: [ModelInput!]!) { defineModels(models: $models) { label } }', {
      models: [{ label: 'User', fields }],
    });
    await db.createMany('User', [
      { __id: 'ada', email: 'taken' },
      { __id: 'bo', email: 'bo' },
    ]);
    const user = (email: string, __id?: string) => create('User', { email, __id });
    const update = (id: string, data: object) => ({ update: { id, data } });
    const cases: [operations: unknown[], operationIndex: number, path?: string][] = [
      [[user('x'), user('taken'), user('y')], 1],
      [[user('x'), user('y'), user('x')], 2],
      [[user('taken', 'cy'), update('cy', { name: 'Cy' }), nothing], 0],
      [[user('x', 'cy'), update('cy', { email: 'taken' })], 1],
      [[user('x'), update('bo', { email: 'x' })], 1],
      [[update('bo', { email: 'taken' }), update('bo', { name: 'Bo' }), update('ada', { name: 'Ada' })], 0],
      [[nothing, user('x', 'ada'), user('y')], 1, 'data.__id'],
    ];
    for (const [operations, operationIndex, path = 'data.email'] of cases) {
      await expect(batch(db, operations), JSON.stringify(operations)).rejects.toMatchObject({
        code: 'UNIQUENESS_ERROR',
        operationIndex,
        path,
      });
    }
    await batch(db, [
      update('ada', { email: 'new' }),
      user('taken'),
      { delete: { ids: ['bo'] } },
      user('bo'),
    ]);
    expect(await db.data({ orderBy: { email: 'asc' } })).toEqual([
      { email: 'bo' },
      { email: 'new' },
      { email: 'taken' },
    ]);
  });
});

test('assert then decrement never oversells', async () => {
  const db = await startGateway(PATIENT);
  await db.create('Stock', { left: 10 });
  const buy = [
    { id: 'stock', assert: { query: { labels: ['Stock'], where: { left: { $gte: 3 } } } } },
    { update: { id: '$ref:stock', decrement: { left: 3 } } },
  ];
  const outcomes = await Promise.all(times(10, () => settled(batch(db, buy))));
  expect(outcomes.sort()).toEqual([...times(7, () => 'ASSERTION_FAILED'), 'ok', 'ok', 'ok']);
  expect(await db.data()).toEqual([{ left: 1 }]);
});

test('batches that upsert an id and then update it all succeed, though it was missing when they began', async () => {
  const db = await startGateway(PATIENT);
  const operations = [
    { upsert: { label: 'A', data: { __id: 'a' } } },
    { update: { id: 'a', increment: { n: 1 } } },
  ];
  await Promise.all(times(6, () => batch(db, operations)));
  expect(await db.data()).toEqual([{ n: 6 }]);
});

test('neighbouring operations share statements', async () => {
  const db = await startGateway();
  const ids = times(100, (i) => `line${i}`);
  const cost = (operations: unknown[]) => db.statementsOf(() => batch(db, operations));
  const order = [
    { id: 'order', ...create('Order') },
    ...ids.map((__id) => create('Line', { __id, order: '$ref:order' }, { parentId: '$ref:order' })),
    ...ids.map((source) => ({ attach: { source, targets: ['$ref:order'], type: 'OF' } })),
  ];
  expect(await cost(order)).toBeLessThanOrEqual(5);
  expect(await db.count({ labels: ['Line'], where: { Order: { $relation: 'OF' } } })).toBe(100);
  expect(await cost(ids.map((id) => ({ update: { id, increment: { n: 1 } } })))).toBe(2);
  // The change log needs a third, since only the delete tells which relationships went along.
  expect(await cost(ids.map((id) => ({ delete: { ids: [id] } })))).toBe(3);
  expect(await db.count()).toBe(1);
});

describe('transactionGrouped', () => {
  test('creates, then updates, then deletes', async () => {
    const db = await startGateway();
    await db.create('A', { __id: 'old' });
    const result = await grouped(db, {
      delete: [{ ids: ['old', 'b'] }],
      update: [
        { id: 'a', data: { n: 1 } },
        { id: 'old', data: { n: 1 } },
      ],
      create: [
        { label: 'A', data: { __id: 'a' } },
        { label: 'A', data: { __id: 'b' } },
      ],
    });
    expect(result).toEqual({ created: ['a', 'b'], updated: 2, deleted: ['old', 'b'] });
    expect(await db.rows({})).toMatchObject([{ __id: 'a', n: 1 }]);
  });

  test('is all or nothing, and refuses to do nothing', async () => {
    const db = await startGateway();
    const failing = grouped(db, { create: [{ label: 'A' }], update: [{ id: 'nobody' }] });
    await expect(failing).rejects.toMatchObject({ code: 'NOT_FOUND', operationIndex: 1 });
    await expect(grouped(db, { create: [] })).rejects.toMatchObject({ code: 'BAD_INPUT' });
    expect(await db.count()).toBe(0);
  });
});
