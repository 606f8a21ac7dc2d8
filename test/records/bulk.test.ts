import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { allIds, arrows, badInputAt, createNodes, expectRefusal, PATIENT, times } from '../support/graph.js';

const labels = ['ROW'];
const rows = (count: number) => times(count, (n) => ({ n }));

describe('writes by query', () => {
  test('touch every match, past the default limit', async () => {
    const db = await startGateway();
    await db.createMany('ROW', rows(130));
    await db.create('OTHER', { n: 50 });
    const query = { labels, where: { n: { $gte: 10 } } };
    expect(await db.updateMany({ query, data: { seen: true }, increment: { n: 1000 } })).toBe(120);
    expect(await db.count({ where: { seen: true, n: { $gte: 1010 } } })).toBe(120);
    expect((await db.delete({ query })).count).toBe(120);
    expect(await db.data()).toEqual([...rows(10), { n: 50 }]);
  });

  test('edit a list of every match, by themselves and in a batch', async () => {
    const db = await startGateway();
    await db.createMany('ROW', [{ tags: ['a', 'old'] }, { tags: ['new'] }, {}]);
    const every = { query: { labels }, all: true };
    expect(await db.updateMany({ ...every, add: { tags: ['new'] }, remove: { tags: ['old'] } })).toBe(3);
    expect(await db.data()).toEqual([{ tags: ['a', 'new'] }, { tags: ['new'] }, { tags: ['new'] }]);
    await db.gql(
      'mutation ($operations: [Operation!]!) { transactionOperations(operations: $operations) { affected } }',
      {
        operations: [{ updateMany: { ...every, remove: { tags: ['new'] } } }],
      },
    );
    expect(await db.data()).toEqual([{ tags: ['a'] }, { tags: [] }, { tags: [] }]);
  });

  test('refuse to add and remove one item, however an instant is spelled', async () => {
    const db = await startGateway();
    const [noon, sameInParis] = ['2024-01-01T12:00:00Z', '2024-01-01T13:00:00+01:00'];
    await db.create('ROW', { at: [noon] });
    for (const added of [noon, sameInParis]) {
      const edit = { query: { labels }, all: true, add: { at: [added] }, remove: { at: [noon] } };
      await expectRefusal(db, () => db.updateMany(edit), badInputAt('add.at'));
    }
  });

  test('keep to an explicit limit and order', async () => {
    const db = await startGateway();
    await db.createMany('ROW', rows(4));
    const query = { labels, orderBy: { n: 'asc' }, limit: 1 };
    expect((await db.delete({ query, all: true })).count).toBe(1);
    expect(await db.updateMany({ query, all: true, unset: ['n'] })).toBe(1);
    expect((await db.delete({ query: { ...query, limit: 0 }, all: true })).count).toBe(0);
    expect(await db.data()).toEqual([{}, { n: 2 }, { n: 3 }]);
  });

  test('need all: true when the where is absent or always true', async () => {
    const db = await startGateway();
    await db.createMany('ROW', rows(2));
    const refusal = { ...badInputAt('where'), message: expect.stringContaining('all: true') };
    for (const where of [
      undefined,
      null,
      {},
      { n: undefined },
      { $and: [] },
      { $and: [{}] },
      { $or: [{ n: 1 }, {}] },
      { $not: { $or: [] } },
      { n: { $nin: [] } },
    ]) {
      const query = { labels, where };
      await expect(db.delete({ query }), JSON.stringify(where)).rejects.toMatchObject(refusal);
      await expect(db.updateMany({ query, data: { n: 9 } })).rejects.toMatchObject(refusal);
    }
    const unsupplied = 'mutation ($n: JSON) { deleteRecords(input: {query: {where: {n: $n}}}) { count } }';
    await expect(db.gql(unsupplied)).rejects.toMatchObject(badInputAt('where.n'));
    expect(await db.data()).toEqual(rows(2));
    expect((await db.delete({ query: {}, all: true })).count).toBe(2);
  });

  test('change no record when one of them refuses', async () => {
    const db = await startGateway();
    await db.createMany('ROW', [{ n: 1 }, { n: 'two' }, { n: 3 }]);
    const write = () => db.updateMany({ query: {}, all: true, increment: { n: 1 } });
    await expectRefusal(db, write, badInputAt('increment.n'));
  });

  test('check their where under the lock, so stock never goes below zero', async () => {
    const db = await startGateway(PATIENT);
    await db.create('ROW', { n: 3 });
    const sell = () => db.updateMany({ query: { labels, where: { n: { $gte: 1 } } }, decrement: { n: 1 } });
    expect((await Promise.all(times(8, sell))).sort()).toEqual([0, 0, 0, 0, 0, 1, 1, 1]);
    expect(await db.data()).toEqual([{ n: 0 }]);
  });
});

describe('deleteRecords', () => {
  test('reports what it really deleted, and takes the relationships along', async () => {
    const db = await startGateway();
    await createNodes(db, 'a', 'b', 'c');
    await db.attach({ source: 'a', targets: ['b', 'c'] });
    expect(await db.delete({ ids: ['b', 'nobody', 'b'] })).toEqual({ count: 1, ids: ['b'] });
    expect(await db.delete({ ids: [] })).toEqual({ count: 0, ids: [] });
    expect([await allIds(db), await arrows(db)]).toEqual([['a', 'c'], ['a -> c']]);
  });

  test('takes ids or query, not both and not neither', async () => {
    const db = await startGateway();
    await createNodes(db, 'a');
    await expectRefusal(db, () => db.delete({ all: true }), badInputAt('ids'));
    await expectRefusal(db, () => db.delete({ ids: ['a'], query: {}, all: true }), badInputAt('ids'));
  });

  test('reports a record to only one of several concurrent deletes', async () => {
    const db = await startGateway(PATIENT);
    await createNodes(db, 'a', 'b');
    const results = await Promise.all(times(5, () => db.delete({ ids: ['a', 'b'] })));
    expect(results.flatMap(({ ids }) => ids).sort()).toEqual(['a', 'b']);
  });
});

describe('cascade', () => {
  const family = { __id: 'root', kids: [{ __id: 'a', toy: { __id: 'toy' } }, { __id: 'b' }] };

  test.each([
    ['deletes imported descendants', [], ['root'], ['other']],
    ['leaves a record that was only attached', [['a', 'other']], ['root'], ['other']],
    [
      'spares a child that a survivor points to, and its own',
      [['other', 'a']],
      ['root'],
      ['a', 'other', 'toy'],
    ],
    ['deletes a child whose parents all go', [['other', 'a']], ['root', 'other'], []],
    ['deletes a named record whoever points to it', [['other', 'a']], ['root', 'a'], ['other']],
    ['is not stopped by a cycle', [['toy', 'a']], ['root'], ['other']],
    ['never climbs to a parent', [], ['a'], ['b', 'other', 'root']],
  ])('%s', async (_, links, ids, survivors) => {
    const db = await startGateway();
    await db.importJson('ROOT', [family, { __id: 'other' }]);
    for (const [source, target] of links) await db.attach({ source, targets: [target], type: 'KNOWS' });
    const deleted = await db.delete({ ids, cascade: true });
    expect(await allIds(db)).toEqual(survivors);
    expect([...deleted.ids, ...survivors].sort()).toEqual(['a', 'b', 'other', 'root', 'toy']);
  });

  test('is off unless asked for, and works by query', async () => {
    const db = await startGateway();
    await db.importJson('ROOT', family);
    expect((await db.delete({ ids: ['root'] })).count).toBe(1);
    expect((await db.delete({ query: { where: { __id: 'a' } }, cascade: true })).ids).toEqual(['a', 'toy']);
  });

  test('leaves no orphan when two parents of one child go at once', async () => {
    const db = await startGateway(PATIENT);
    const shared = (__id: string) => ({ __id, sku: __id, maker: { sku: 'shared' } });
    await db.importJson('ROOT', [shared('a'), shared('b')], { mergeBy: ['sku'] });
    expect(await db.count()).toBe(3);
    await Promise.all(['a', 'b'].map((id) => db.delete({ ids: [id], cascade: true })));
    expect(await db.count()).toBe(0);
  });
});
