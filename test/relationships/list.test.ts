import { beforeAll, describe, expect, test } from 'vitest';
import type { Client } from '../support/client.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { arrow, arrows, badInputAt, createNodes, relationships, times } from '../support/graph.js';

async function people(db: Client) {
  await db.createMany('PERSON', [
    { __id: 'bob', age: 40 },
    { __id: 'ann', age: 30 },
    { __id: 'zeta', __label: 'FIRM' },
  ]);
  await db.attach({ source: 'bob', targets: ['zeta'], type: 'WORKS', data: { years: 9 } });
  await db.attach({ source: 'ann', targets: ['zeta'], type: 'WORKS', data: { years: 2 } });
  await db.attach({ source: 'ann', targets: ['bob', 'ann'], type: 'LIKES' });
}
const ALL = ['ann -LIKES-> ann', 'ann -LIKES-> bob', 'ann -WORKS-> zeta', 'bob -WORKS-> zeta'];

describe('the relationships query', () => {
  let db: TestGateway;
  beforeAll(async () => {
    const [gateway, stop] = await startSharedGateway();
    db = gateway;
    await people(db);
    return stop;
  });

  test.each([
    [null, [0, 1, 2, 3]],
    [{ types: [] }, [0, 1, 2, 3]],
    [{ types: ['WORKS', 'UNUSED'] }, [2, 3]],
    [{ source: { labels: ['PERSON'], where: { age: { $gt: 35 } } } }, [3]],
    [{ target: { labels: ['PERSON'] } }, [0, 1]],
    [{ source: { where: { age: 30 } }, target: { where: { __id: 'zeta' } } }, [2]],
    [{ where: { $not: { years: { $gte: 5 } } } }, [0, 1, 2]],
  ])('%j lists each match once, by source, type and target', async (query, matches) => {
    const { total, relationships: found } = await relationships(db, query);
    expect(found.map(arrow)).toEqual(matches.map((i) => ALL[i]));
    expect(total).toBe(matches.length);
  });

  test('pages as a search does', async () => {
    const page = await relationships(db, { skip: 1, limit: 2 });
    expect([page.total, page.relationships.map(arrow)]).toEqual([4, ALL.slice(1, 3)]);
    await db.stranger.importJson('A', { kids: times(101, () => ({})) });
    const { total, relationships: firstPage } = await relationships(db.stranger);
    expect([total, firstPage.length]).toEqual([101, 100]);
  });

  test.each([
    [{ where: { PERSON: { age: 30 } } }, 'where.PERSON'],
    [{ where: { __id: 'ann' } }, 'where.__id'],
    [{ source: { where: { age: { $gtee: 1 } } } }, 'source.where.age.$gtee'],
    [{ types: ['A', ''] }, 'types[1]'],
    [{ limit: 10_001 }, 'limit'],
    [{ skip: -1 }, 'skip'],
  ])('refuses %j', (query, path) => expect(relationships(db, query)).rejects.toMatchObject(badInputAt(path)));

  test("a record's own relationships come in the same order, a loop once", async () => {
    const fields = '{ type source { id } target { id } }';
    const lists = await db.record(
      'ann',
      `{ all: relationships ${fields} in: relationships(direction: IN) ${fields}
         paged: relationships(type: "LIKES", skip: 1, limit: 5) ${fields} }`,
    );
    expect(lists.all.map(arrow)).toEqual(ALL.slice(0, 3));
    expect(lists.in.map(arrow)).toEqual([ALL[0]]);
    expect(lists.paged.map(arrow)).toEqual([ALL[1]]);
  });
});

describe('retypeRelationships', () => {
  const retype = (db: Client, input: object) => db.mutate('retypeRelationships', 'RetypeInput', input);

  test('renames the matches and keeps their data', async () => {
    const db = await startGateway();
    await people(db);
    expect(await retype(db, { from: 'WORKS', to: 'LED', source: { where: { age: 40 } } })).toBe(1);
    expect(await retype(db, { from: 'LIKES', to: 'LIKES' })).toBe(0);
    expect(await retype(db, { from: 'UNUSED', to: 'LED' })).toBe(0);
    await expect(retype(db, { from: 'LIKES', to: '' })).rejects.toMatchObject(badInputAt('to'));
    expect(await arrows(db)).toEqual([...ALL.slice(0, 3), 'bob -LED-> zeta']);
    expect((await relationships(db)).relationships[3].data).toEqual({ years: 9 });
  });

  test('keeps imported children in their places', async () => {
    const db = await startGateway();
    const tree = { kids: [{ n: 2 }, { n: 1 }], only: {} };
    await db.importJson('A', { __id: 'a', ...tree }, { relationshipType: 'OLD' });
    expect(await retype(db, { from: 'OLD', to: 'NEW' })).toBe(3);
    expect(await db.tree('a')).toEqual(tree);
  });

  test('merges into a relationship that has the new type already, as attach does', async () => {
    const db = await startGateway();
    await createNodes(db, 'a', 'b');
    await db.attach({ source: 'a', targets: ['b'], type: 'OLD', data: { old: 1, both: 'old' } });
    await db.attach({ source: 'a', targets: ['b'], type: 'NEW', data: { new: 1, both: 'new' } });
    expect(await retype(db, { from: 'OLD', to: 'NEW' })).toBe(1);
    expect(await relationships(db)).toMatchObject({
      total: 1,
      relationships: [{ type: 'NEW', data: { old: 1, new: 1, both: 'old' } }],
    });
  });
});
