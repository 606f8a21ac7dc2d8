import { describe, expect, inject, test } from 'vitest';
import { createGateway, type RegisteredProcedure } from '../../src/index.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { batch, begin, call, define, settled, until } from './support.js';

const TRANSFER = [
  {
    assert: {
      query: { where: { __id: '$param:from', balance: { _gte: '$param:amount' } } },
      message: 'Too little.',
    },
  },
  { id: 'paid', update: { id: '$param:from', decrement: { balance: '$param:amount' } } },
  { update: { id: '$param:to', increment: { balance: '$param:amount' } } },
  { find: { where: { __id: '$ref:paid' }, select: { left: '$record.balance' } } },
  { find: { labels: ['Nothing'] } },
];

describe('a stored procedure', () => {
  async function setUp() {
    const db = await startGateway();
    await db.createMany('Account', [
      { __id: 'a', balance: 10 },
      { __id: 'b', balance: 0 },
    ]);
    await define(db, 'transfer', ['from', 'to', 'amount'], TRANSFER);
    return db;
  }
  const params = { from: 'a', to: 'b', amount: 4 };

  test('runs on any gateway, with a result set for each find, until it is dropped', async () => {
    const db = await setUp();
    const other = await startGateway({ project: db.project });
    expect(await call(other, 'transfer', params)).toMatchObject([[{ left: 6 }], []]);
    expect(await db.data()).toEqual([{ balance: 6 }, { balance: 4 }]);
    const list = '{ procedures { name params operations } }';
    expect((await other.gql(list)).procedures).toEqual([
      { name: 'transfer', params: Object.keys(params), operations: TRANSFER },
    ]);
    expect((await db.stranger.gql(list)).procedures).toEqual([]);
    expect(await settled(call(db.stranger, 'transfer', params))).toBe('NOT_FOUND');

    const drop = 'mutation { first: dropProcedure(name: "transfer") again: dropProcedure(name: "transfer") }';
    expect(await db.gql(drop)).toEqual({ first: true, again: false });
    expect(await settled(call(other, 'transfer', params))).toBe('NOT_FOUND');
  });

  test('fails as a whole, at its own operation or at the one that called it', async () => {
    const db = await setUp();
    const lost = { ...params, to: 'nobody' };
    await expect(call(db, 'transfer', lost)).rejects.toMatchObject({ code: 'NOT_FOUND', operationIndex: 2 });
    const calls = [params, { ...params, amount: 7 }].map((params) => ({
      call: { name: 'transfer', params },
    }));
    await expect(batch(db, calls)).rejects.toMatchObject({ message: 'Too little.', operationIndex: 1 });
    for (const [given, path] of [
      [{ from: 'a', to: 'b' }, 'params.amount'],
      [{ ...params, fee: 1 }, 'params.fee'],
      [[], 'params'],
      [{ ...params, to: 7 }, 'id'],
      [{ ...params, from: { $ne: '' } }, 'query.where.__id'],
    ]) {
      await expect(call(db, 'transfer', given)).rejects.toMatchObject({ code: 'BAD_INPUT', path });
    }
    expect(await db.data()).toEqual([{ balance: 10 }, { balance: 0 }]);
  });

  test('takes a parameter for any value, and never reads one as a placeholder', async () => {
    const db = await startGateway();
    await define(
      db,
      'add',
      ['label', 'data', 'direction', 'limit'],
      [
        { id: 'new', create: { label: '$param:label', data: '$param:data' } },
        { update: { id: '$ref:new', data: { escaped: '$$param:label' } } },
        { attach: { source: '$ref:new', targets: '$ref:new', direction: '$param:direction' } },
        { find: { labels: '$param:label', limit: '$param:limit' } },
      ],
    );
    const data = { a: '$param:label', b: '$ref:new', c: '$$ref:new' };
    expect(await call(db, 'add', { label: 'A', data, direction: 'IN', limit: 1 })).toMatchObject([
      [{ __label: 'A', ...data, escaped: '$param:label' }],
    ]);
  });

  test('is checked when it is defined, and cannot recurse', async () => {
    const db = await startGateway();
    await expect(
      define(db, 'p', ['n'], [{ find: {} }, { find: { limit: '$param:m' } }]),
    ).rejects.toMatchObject({
      code: 'BAD_INPUT',
      operationIndex: 1,
      path: 'limit',
    });
    await expect(define(db, 'a b', [], [{ find: {} }])).rejects.toMatchObject({ path: 'name' });
    await expect(define(db, 'p', ['n', 'n'], [{ find: {} }])).rejects.toMatchObject({ path: 'params' });
    await define(db, 'ping', [], [{ call: { name: 'pong' } }]);
    await expect(define(db, 'pong', [], [{ call: { name: 'ping' } }])).rejects.toThrow('pong → ping → pong');
    await define(db, 'any', ['name'], [{ call: { name: '$param:name', params: { name: '$param:name' } } }]);
    await expect(call(db, 'any', { name: 'any' })).rejects.toThrow('any → any');
  });

  test('needs the scope that its operations need, also through another', async () => {
    const db = await setUp();
    await define(db, 'list', [], [{ find: {} }]);
    await define(db, 'pay', [], [{ call: { name: 'transfer', params } }]);
    expect((await call(db.as('read'), 'list'))[0]).toHaveLength(2);
    expect(await settled(call(db.as('read'), 'transfer', params))).toBe('FORBIDDEN');
    expect(await settled(call(db.as('read'), 'pay'))).toBe('FORBIDDEN');
    expect(await settled(define(db.as('write'), 'p', [], [{ find: {} }]))).toBe('FORBIDDEN');
    expect(await settled(call(db.as('write'), 'pay'))).toBe('ok');
  });
});

describe('a registered function', () => {
  const withFunction = (run: RegisteredProcedure['run'], more = {}, options = {}) =>
    startGateway({ ...PATIENT, procedures: [{ name: 'f', scope: 'write', run, ...more }], ...options });

  test('works in the caller’s transaction, and its effects follow the commit alone', async () => {
    const seenByEffect: number[] = [];
    const db = await withFunction(
      async ({ order }, api) => {
        const { records } = await api.update({ id: order as string, data: { sent: true } });
        api.afterCommit(() => Promise.reject(new Error('The mail server is down.')));
        api.afterCommit(async () => seenByEffect.push(await db.count()));
        return [[{ ...records[0].data, project: api.project, at: new Date(0) }]];
      },
      { params: ['order'] },
    );
    const order = [
      { id: 'o', create: { label: 'Order' } },
      { call: { name: 'f', params: { order: '$ref:o' } } },
    ];
    expect((await batch(db, order, 'key'))[1]).toMatchObject({
      entity: 'f',
      affected: 1,
      customResult: [[{ sent: true, project: db.project, at: '1970-01-01T00:00:00.000Z' }]],
    });
    await batch(db, order, 'key');
    expect(await settled(batch(db, [...order, { update: { id: 'nobody' } }]))).toBe('NOT_FOUND');
    const [undone, kept] = [await begin(db), await begin(db)];
    await Promise.all([batch(undone, order), batch(kept, order)]);
    await undone.rollback();
    expect(seenByEffect).toEqual([1]);
    await Promise.all([kept.commit(), kept.commit()]);
    expect(seenByEffect).toEqual([1, 2]);
  });

  test('runs again after a deadlock, with the same ids, and its effect fires once', async () => {
    const ids: string[] = [];
    const effects: unknown[] = [];
    const db = await withFunction(
      async ({ first, second }, api) => {
        api.afterCommit(() => effects.push(first));
        const { records } = await api.create({ label: 'Log' });
        await api.update({ id: first as string, increment: { n: 1 } });
        ids.push(records[0].id);
        await until(() => ids.length >= 2);
        await api.update({ id: second as string, increment: { n: 1 } });
      },
      { params: ['first', 'second'] },
    );
    await db.createMany('Counter', [{ __id: 'a' }, { __id: 'b' }]);
    await Promise.all([
      call(db, 'f', { first: 'a', second: 'b' }),
      call(db, 'f', { first: 'b', second: 'a' }),
    ]);
    expect(ids.length).toBeGreaterThan(2);
    expect(new Set((await db.rows({ labels: ['Log'] })).map(({ __id }: any) => __id))).toEqual(new Set(ids));
    expect(effects.sort()).toEqual(['a', 'b']);
    expect(await db.data({ labels: ['Counter'] })).toEqual(times(2, () => ({ n: 2 })));
  });

  test('can change what it was given and what it passed, and need not await', async () => {
    let leaked: any;
    const db = await withFunction(async (_, api) => {
      const { id, data }: any = (await api.assert({ query: {} })).records[0];
      data.n++;
      void api.set({ id, data });
      data.n++;
      void api.create({ label: 'A', data });
      leaked = api;
    });
    await db.create('A', { n: 0 });
    expect(await call(db, 'f')).toEqual([]);
    expect(await settled(leaked.create({ label: 'A' }))).toBe('TRANSACTION_CLOSED');
    expect(await db.data()).toEqual([{ n: 1 }, { n: 2 }]);
  });

  test.each<[string, string, (api: any) => any, object?]>([
    ['throws', 'INTERNAL', () => Promise.reject(new Error('secret'))],
    ['catches a failed operation', 'NOT_FOUND', (api) => api.update({ id: 'nobody' }).catch(() => {})],
    ['misspells an input', 'BAD_INPUT', (api) => api.create({ lable: 'A' })],
    ['returns no result sets', 'INTERNAL', () => [{ n: 1 }]],
    ['returns too many rows', 'LIMIT_EXCEEDED', () => [times(3, () => ({}))], { responseRecords: 2 }],
    ['never returns', 'TIMEOUT', () => new Promise(() => {}), { writeMs: 200 }],
  ])('writes nothing if it %s', async (_, code, finish, limits) => {
    const db = await withFunction(
      (_, api) => api.create({ label: 'A' }).then(() => finish(api)),
      {},
      { limits },
    );
    await expect(call(db, 'f')).rejects.toMatchObject({
      code,
      message: expect.not.stringContaining('secret'),
    });
    expect(await db.count()).toBe(0);
  });

  test('asks for the scope that it declares, and can do no more', async () => {
    const write = async (_: unknown, api: any) => void (await api.create({ label: 'A' }));
    const db = await startGateway({
      procedures: [
        { name: 'asAdmin', scope: 'admin', run: write },
        { name: 'asReader', scope: 'read', run: write },
      ],
    });
    expect(await settled(call(db.as('write'), 'asAdmin'))).toBe('FORBIDDEN');
    expect(await settled(call(db, 'asReader'))).toBe('FORBIDDEN');
    expect(await settled(call(db, 'asAdmin'))).toBe('ok');
    expect(await settled(define(db, 'asAdmin', [], [{ find: {} }]))).toBe('BAD_INPUT');
    expect((await db.gql('{ procedures { name operations } }')).procedures).toEqual([
      { name: 'asAdmin', operations: null },
      { name: 'asReader', operations: null },
    ]);
  });

  test.each([
    [[{ scope: 'Admin' }], 'needs a scope'],
    [[{ name: 'a b' }], 'only letters'],
    [[{ run: undefined }], 'needs a run function'],
    [[{}, {}], 'given twice'],
  ])('is checked at the start: %j', (changes, problem) => {
    const procedures: any = changes.map((change) => ({ name: 'f', scope: 'read', run: () => {}, ...change }));
    expect(() => createGateway({ neo4j: inject('neo4j'), env: {}, procedures })).toThrow(problem);
  });
});
