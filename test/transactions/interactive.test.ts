import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { times } from '../support/graph.js';
import { batch, begin, call, define, finish, STATE, settled, stateOf, until } from './support.js';

const CLOSED = { code: 'TRANSACTION_CLOSED' };

test('a funds transfer is seen by its own requests at once, and by others only after the commit', async () => {
  const db = await startGateway();
  const [from, to] = [
    await db.create('Account', { balance: 100 }),
    await db.create('Account', { balance: 5 }),
  ];
  const tx = await begin(db);
  await tx.update({ id: from.id, data: { balance: (await tx.record(from.id)).data.balance - 30 } });
  await tx.update({ id: to.id, data: { balance: (await tx.record(to.id)).data.balance + 30 } });
  await batch(tx, [{ create: { label: 'Transfer', data: { amount: 30 }, parentId: from.id } }]);

  const view = '{ data related { data } tree }';
  const after = {
    data: { balance: 70 },
    related: [{ data: { amount: 30 } }],
    tree: { Transfer: [{ amount: 30 }] },
  };
  expect(await tx.record(from.id, view)).toMatchObject(after);
  expect(await db.record(from.id, view)).toEqual({
    data: { balance: 100 },
    related: [],
    tree: { balance: 100 },
  });
  expect(await tx.commit()).toMatchObject({
    status: 'COMMITTED',
    operations: 3,
    expiresAt: null,
    rolledBackAt: null,
  });
  expect(await db.record(from.id, view)).toMatchObject(after);
  expect(await db.data()).toEqual([{ balance: 70 }, { balance: 35 }, { amount: 30 }]);
});

test('processing an order takes its stock, or leaves no trace when one product is short', async () => {
  const db = await startGateway();
  const customer = await db.create('Customer');
  await db.createMany('Stock', [
    { sku: 'pen', left: 5 },
    { sku: 'ink', left: 1 },
  ]);
  const process = async (wanted: Record<string, number>) => {
    const tx = await begin(db);
    const order = await tx.create('Order', { status: 'open' });
    await tx.attach({ source: customer.id, targets: [order.id], type: 'PLACED' });
    const lines = [];
    for (const [sku, quantity] of Object.entries(wanted)) {
      const [stock] = await tx.rows({ labels: ['Stock'], where: { sku } });
      if (stock.left < quantity) return tx.rollback();
      lines.push((await tx.create('Line', { sku, quantity })).id);
      await tx.update({ id: stock.__id, data: { left: stock.left - quantity } });
    }
    await tx.attach({ source: order.id, targets: lines, type: 'CONTAINS' });
    await tx.update({ id: order.id, data: { status: 'confirmed' } });
    return tx.commit();
  };

  expect(await process({ pen: 2, ink: 1 })).toMatchObject({ status: 'COMMITTED' });
  expect(await process({ pen: 1, ink: 1 })).toMatchObject({ status: 'ROLLED_BACK', committedAt: null });
  expect(await db.tree(customer.id)).toEqual({
    Order: [
      {
        status: 'confirmed',
        Line: [
          { sku: 'pen', quantity: 2 },
          { sku: 'ink', quantity: 1 },
        ],
      },
    ],
  });
  expect(await db.data({ labels: ['Stock'] })).toMatchObject([{ left: 3 }, { left: 0 }]);
  expect(await db.count()).toBe(6);
});

test('parallel requests on one transaction queue, each as a whole', async () => {
  const db = await startGateway();
  const { id } = await db.create('Counter', { n: 0 });
  const tx = await begin(db);
  const step = 'updateRecord(input: { id: $id, increment: { n: 1 } }) { value(name: "n") relatedCount }';
  const answers = await Promise.all(
    times(8, () => tx.gql(`mutation ($id: ID!) { a: ${step} b: ${step} }`, { id })),
  );
  expect(answers.map(({ a, b }) => b.value - a.value)).toEqual(times(8, () => 1));
  expect(await tx.commit()).toMatchObject({ operations: 16 });
  expect(await db.data()).toEqual([{ n: 16 }]);
});

describe('failures', () => {
  test.each([
    ['a missing record', 'mutation { updateRecord(input: { id: "nobody" }) { id } }', 'NOT_FOUND'],
    [
      'bad data',
      'mutation { createRecord(input: { label: "A", data: { a: { b: 1 } } }) { id } }',
      'BAD_INPUT',
    ],
    [
      'a taken id',
      'mutation { createRecord(input: { label: "A", data: { __id: "a" } }) { id } }',
      'UNIQUENESS_ERROR',
    ],
    ['a bad batch', 'mutation { transactionOperations(operations: []) { action } }', 'BAD_INPUT'],
    [
      'a dry run',
      'mutation { importJson(input: { label: "A", data: {}, options: { dryRun: true } }) { created } }',
      'BAD_INPUT',
    ],
    ['a missing variable', 'mutation ($id: ID!) { updateRecord(input: { id: $id }) { id } }', 'BAD_INPUT'],
    ['an unknown field', 'mutation { createRecord(input: { lable: "A" }) { id } }', 'BAD_INPUT'],
    ['a syntax error', 'mutation { createRecord(', 'BAD_INPUT'],
  ])('a write that fails for %s rolls everything back', async (_, mutation, code) => {
    const db = await startGateway();
    const tx = await begin(db);
    await tx.create('A', { __id: 'a' });
    await expect(tx.gql(mutation)).rejects.toMatchObject({ code });
    await expect(tx.commit()).rejects.toMatchObject({ ...CLOSED, rolledBackBy: code });
    expect(await tx.state()).toMatchObject({ status: 'ROLLED_BACK', operations: 1 });
    expect(await db.count()).toBe(0);
  });

  test('a read that the gateway refuses leaves it open, even while sibling fields are still reading', async () => {
    const db = await startGateway();
    const tx = await begin(db);
    await tx.create('A');
    await expect(tx.gql('{ nonsense }')).rejects.toMatchObject({ code: 'BAD_INPUT' });
    const siblings = times(20, (i) => `s${i}: search { records { relatedCount } }`).join(' ');
    const read = tx.gql(
      `{ ${siblings} bad: findOne { related(limit: -1) { id } } worse: search(query: { limit: -1 }) { total } }`,
    );
    await expect(read).rejects.toMatchObject({ code: 'BAD_INPUT' });
    expect(await tx.commit()).toMatchObject({ status: 'COMMITTED' });
    expect(await db.count()).toBe(1);
  });

  test('what cannot be undone is refused inside a transaction, which stays open', async () => {
    const db = await startGateway();
    const tx = await begin(db);
    for (const field of [
      'beginTransaction { id }',
      'defineProcedure(input: { name: "p", operations: [{ find: {} }] }) { name }',
      'dropProcedure(name: "p")',
      'defineModels(models: [{ label: "A", fields: [] }]) { label }',
      'dropModel(label: "A")',
      'createIndex(label: "A", property: "a") { label }',
      'dropIndex(label: "A", property: "a")',
    ]) {
      await expect(tx.gql(`mutation { ${field} }`), field).rejects.toMatchObject({
        code: 'BAD_INPUT',
        message: expect.stringContaining('not possible inside a transaction'),
      });
    }
    expect(await tx.state()).toMatchObject({ status: 'ACTIVE' });
  });
});

describe('a transaction that is over', () => {
  test('takes no request, and none falls back to running by itself', async () => {
    const db = await startGateway();
    const [committed, rolledBack] = [await begin(db), await begin(db)];
    await committed.commit();
    await rolledBack.rollback();
    for (const [id, code] of [
      [committed.id, 'TRANSACTION_CLOSED'],
      [rolledBack.id, 'TRANSACTION_CLOSED'],
      ['nobody.1', 'TRANSACTION_NOT_FOUND'],
      ['', 'TRANSACTION_NOT_FOUND'],
    ]) {
      const late = db.with({ 'x-transaction-id': id });
      expect([await settled(late.create('A')), await settled(late.count())]).toEqual([code, code]);
    }
    expect(await db.count()).toBe(0);
  });

  test('can be ended the same way again, but not the other way, with or without the header', async () => {
    const db = await startGateway();
    const [committed, rolledBack] = [await begin(db), await begin(db)];
    const states = [await committed.commit(), await rolledBack.rollback()];
    for (const client of [db, committed, rolledBack, db.with({ 'x-transaction-id': 'nobody.1' })]) {
      expect([
        await finish(client, 'commit', committed.id),
        await finish(client, 'rollback', rolledBack.id),
      ]).toEqual(states);
      expect(await stateOf(client, committed.id)).toEqual(states[0]);
      await expect(finish(client, 'rollback', committed.id)).rejects.toMatchObject(CLOSED);
      await expect(finish(client, 'commit', rolledBack.id)).rejects.toMatchObject(CLOSED);
      await expect(finish(client, 'commit', 'nobody.1')).rejects.toMatchObject({
        code: 'TRANSACTION_NOT_FOUND',
      });
    }
  });

  test('refuses the mutations that follow its commit in one request', async () => {
    const db = await startGateway();
    const tx = await begin(db);
    const create = (n: number) => `r${n}: createRecord(input: { label: "A", data: { n: ${n} } }) { id }`;
    const request = tx.gql(
      `mutation ($id: ID!) { ${create(1)} commitTransaction(id: $id) { id } ${create(2)} }`,
      { id: tx.id },
    );
    await expect(request).rejects.toMatchObject(CLOSED);
    expect(await db.data()).toEqual([{ n: 1 }]);
  });
});

test('timeout is 1 to 60 seconds, 30 by default, and every use moves expiresAt', async () => {
  const db = await startGateway();
  for (const timeout of [0, 61])
    await expect(begin(db, timeout)).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'timeout' });
  const { begun } = await db.gql(`mutation { begun: beginTransaction ${STATE} }`);
  expect((Date.parse(begun.expiresAt) - Date.parse(begun.startedAt)) / 1000).toBeCloseTo(30, 0);
  await until(() => Date.now() > Date.parse(begun.expiresAt) - 30_000);

  const tx = db.with({ 'x-transaction-id': begun.id });
  expect(await stateOf(tx, begun.id)).toEqual(begun);
  await tx.count();
  const used = await stateOf(tx, begun.id);
  expect(Date.parse(used.expiresAt)).toBeGreaterThan(Date.parse(begun.expiresAt));
  expect(used).toMatchObject({ status: 'ACTIVE', operations: 0 });
});

test('a transaction belongs to its project and its gateway', async () => {
  const db = await startGateway({ instance: 'east' });
  const west = await startGateway({ instance: 'west', project: db.project });
  const [tx, ended] = [await begin(db), await begin(db)];
  await ended.commit();
  const listed = async (client = db) => (await client.gql('{ transactions { id } }')).transactions;
  expect(tx.id).toMatch(/^east\./);
  expect(await listed()).toEqual([{ id: tx.id }]);

  for (const outsider of [db.stranger, west]) {
    expect(await listed(outsider)).toEqual([]);
    expect(await stateOf(outsider, tx.id)).toBeNull();
    const inside = outsider.with({ 'x-transaction-id': tx.id });
    expect(await settled(inside.create('A'))).toBe('TRANSACTION_NOT_FOUND');
    expect(await settled(inside.gql('mutation { nonsense }'))).toBe('BAD_INPUT');
    expect(await settled(finish(outsider, 'rollback', tx.id))).toBe('TRANSACTION_NOT_FOUND');
  }
  expect(await tx.state()).toMatchObject({ status: 'ACTIVE' });
});

test('a read key can neither look into a transaction nor end it', async () => {
  const db = await startGateway();
  await define(db, 'all', [], [{ find: {} }]);
  const tx = await begin(db);
  const reader = db.as('read').with({ 'x-transaction-id': tx.id });
  for (const request of [
    reader.count(),
    call(reader, 'all'),
    reader.create('A'),
    begin(db.as('read')),
    finish(reader, 'rollback', tx.id),
  ].map(settled))
    expect(await request).toBe('FORBIDDEN');
  expect(await settled(reader.gql('mutation { nonsense }'))).toBe('BAD_INPUT');
  expect(await tx.state()).toMatchObject({ status: 'ACTIVE' });
});

test('open transactions are capped per project and per gateway', async () => {
  const db = await startGateway({ limits: { projectTransactions: 2, gatewayTransactions: 3 } });
  const [first] = [await begin(db), await begin(db)];
  await expect(begin(db)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'RECORDGATE_MAX_PROJECT_TRANSACTIONS',
  });
  await begin(db.stranger);
  await expect(begin(db.stranger)).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'RECORDGATE_MAX_TRANSACTIONS',
  });
  await first.rollback();
  expect(await settled(begin(db))).toBe('ok');
});
