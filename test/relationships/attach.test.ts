import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import {
  arrow,
  arrows,
  badInputAt,
  createNodes,
  DEFAULT_TYPE,
  expectRefusal,
  PATIENT,
  relationships,
  times,
} from '../support/graph.js';

async function threeNodes() {
  const db = await startGateway(PATIENT);
  await createNodes(db, 'a', 'b', 'c');
  return db;
}

describe('attach', () => {
  test('makes one relationship per source, type and target, and changes no version', async () => {
    const db = await threeNodes();
    expect(await db.attach({ source: 'a', targets: ['b', 'b'] })).toEqual([
      { source: { id: 'a' }, type: DEFAULT_TYPE, target: { id: 'b' }, data: {} },
    ]);
    const inward = await db.attach({ source: 'a', targets: ['c', 'a'], type: 'T', direction: 'IN' });
    expect(inward.map(arrow)).toEqual(['c -T-> a', 'a -T-> a']);
    await db.attach({ source: 'a', targets: ['a', 'b'], type: 'T' });
    await db.attach({ source: 'b', targets: ['a'], direction: 'IN' });
    expect(await db.attach({ source: 'a', targets: [] })).toEqual([]);
    expect(await arrows(db)).toEqual(['a -T-> a', 'a -T-> b', 'a -> b', 'c -T-> a']);
    expect((await db.record('a')).version).toBe(1);
  });

  test('merges data, typed as a record is, and keeps an imported child in its place', async () => {
    const db = await startGateway();
    await db.importJson('A', { __id: 'a', kid: { __id: 'b' } });
    await db.attach({ source: 'a', targets: ['b'], data: { since: '2024-09-02', n: 1, __position: 'x' } });
    const [{ data }] = await db.attach({ source: 'a', targets: ['b'], data: { n: null, mixed: [1, 'two'] } });
    expect(data).toEqual({ since: '2024-09-02', n: null, __position: 'x', mixed: ['1', 'two'] });
    const found = await relationships(db, { where: { since: '2024-09-02T01:00+01:00' } });
    expect(found.relationships).toMatchObject([{ data }]);
    expect(await db.tree('a')).toEqual({ kid: {} });
  });

  test('attaches nothing when an end is missing or the input is bad', async () => {
    const db = await threeNodes();
    for (const [input, error] of [
      [{ source: 'nobody' }, { code: 'NOT_FOUND', path: 'source' }],
      [{ targets: ['b', 'nobody'] }, { code: 'NOT_FOUND', path: 'targets[1]' }],
      [{ type: '' }, badInputAt('type')],
      [{ data: { nested: { a: 1 } } }, badInputAt('data.nested')],
      [{ data: { __id: 'x' } }, badInputAt('data.__id')],
      [{ data: [1] }, badInputAt('data')],
    ] as const)
      await expectRefusal(db, () => db.attach({ source: 'a', targets: ['b'], ...input }), error);
  });

  test('from two gateways and both ends at once leaves one relationship with all the data', async () => {
    const db = await threeNodes();
    const other = await startGateway({ ...PATIENT, project: db.project });
    await Promise.all(
      times(10, (i) =>
        i % 2
          ? db.attach({ source: 'a', targets: ['b'], data: { [i]: true } })
          : other.attach({ source: 'b', targets: ['a'], direction: 'IN', data: { [i]: true } }),
      ),
    );
    expect(await relationships(db)).toMatchObject({
      total: 1,
      relationships: [{ data: Object.fromEntries(times(10, (i) => [i, true])) }],
    });
  });
});

describe('detach', () => {
  const all = ['a -X-> b', 'a -X-> c', 'a -Y-> b', 'b -X-> a'];

  test.each([
    [{}, ['a -X-> c']],
    [{ types: ['X'] }, ['a -X-> c', 'a -Y-> b']],
    [{ direction: 'OUT' }, ['a -X-> c', 'b -X-> a']],
    [{ types: ['X', 'Y'], direction: 'IN' }, ['a -X-> b', 'a -X-> c', 'a -Y-> b']],
    [{ targets: ['b', 'c', 'b', 'nobody'] }, []],
    [{ types: [] }, all],
    [{ source: 'nobody' }, all],
  ])('%j removes what it names, and counts it', async (input, left) => {
    const db = await threeNodes();
    await db.attach({ source: 'a', targets: ['b', 'c'], type: 'X' });
    await db.attach({ source: 'a', targets: ['b'], type: 'Y' });
    await db.attach({ source: 'b', targets: ['a'], type: 'X' });
    expect(await db.detach({ source: 'a', targets: ['b'], ...input })).toBe(all.length - left.length);
    expect(await arrows(db)).toEqual(left);
  });

  test('counts each relationship once, for a loop and for concurrent callers', async () => {
    const db = await threeNodes();
    await db.attach({ source: 'a', targets: ['a', 'b'] });
    const counts = await Promise.all(times(5, () => db.detach({ source: 'a', targets: ['a', 'b'] })));
    expect(counts.sort()).toEqual([0, 0, 0, 0, 2]);
  });
});
