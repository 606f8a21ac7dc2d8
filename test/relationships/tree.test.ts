import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { createNodes, times } from '../support/graph.js';

test('an object stays an object and a list a list, in order, to the depth asked', async () => {
  const db = await startGateway();
  const data = {
    n: 0,
    one: { n: 1, deep: [{ n: 2 }] },
    many: times(12, (n) => ({ n })),
    empty: {},
    none: [],
  };
  const [id] = (await db.importJson('A', data)).rootIds;
  expect(await db.record(id, '{ tree zero: tree(depth: 0) one: tree(depth: 1) }')).toEqual({
    tree: data,
    zero: { n: 0, none: [] },
    one: { ...data, one: { n: 1 } },
  });
});

test('follows later updates, deletes and detaches', async () => {
  const db = await startGateway();
  await db.importJson('A', { __id: 'a', kids: [{ __id: 'x' }, { __id: 'y' }, { __id: 'z' }] });
  await db.delete({ ids: ['x'] });
  await db.detach({ source: 'a', targets: ['z'] });
  await db.update({ id: 'y', label: 'RENAMED', data: { n: 1 } });
  expect(await db.tree('a')).toEqual({ kids: [{ n: 1 }] });
});

test('other children come once each, oldest first, in lists under their labels', async () => {
  const db = await startGateway();
  await db.importJson('A', { __id: 'a', tags: [], kids: [{ __id: 'kid', n: 0 }] });
  await db.createMany('NOTE', [
    { __id: 'n2', n: 2 },
    { __id: 'n1', n: 1 },
    { __id: 'admirer' },
    { __id: 'adopted', __label: 'kids', n: 3 },
  ]);
  await db.attach({ source: 'a', targets: ['n2', 'n1', 'adopted'] });
  await db.attach({ source: 'a', targets: ['n2', 'kid'], type: 'AGAIN' });
  await db.attach({ source: 'admirer', targets: ['a'] });
  await db.create('tags', { n: 4 }, { parentId: 'a' });
  expect(await db.tree('a')).toEqual({
    kids: [{ n: 0 }, { n: 3 }],
    NOTE: [{ n: 1 }, { n: 2 }],
    tags: [{ n: 4 }],
  });
});

test('children move behind __ when a property has their key, and never take a key in use', async () => {
  const db = await startGateway();
  await db.importJson('A', { __id: 'a', size: { n: 1 }, id: { n: 2 }, v: { n: 3 }, __v: { n: 4 } });
  await db.update({ id: 'a', data: { size: null, id: 7, v: 8 } });
  expect(await db.tree('a')).toEqual({
    size: null,
    __size: { n: 1 },
    id: 7,
    ____id: { n: 2 },
    v: 8,
    ____v: { n: 3 },
    __v: { n: 4 },
  });
});

test('a record already on the path is its id, and a shared one is repeated', async () => {
  const db = await startGateway();
  await db.importJson('A', {
    __id: 'a',
    left: { __id: 'l', end: { __id: 'end', n: 1 } },
    right: { __id: 'r' },
  });
  await db.attach({ source: 'r', targets: ['end'] });
  await db.attach({ source: 'end', targets: ['a'] });
  const end = { n: 1, A: [{ __id: 'a' }] };
  expect(await db.tree('a')).toEqual({ left: { end }, right: { end: [end] } });
});

test('a chain past the nesting limit fails, unless it is given a depth', async () => {
  const db = await startGateway({ limits: { nesting: 2 } });
  await createNodes(db, 'a', 'b', 'c', 'd');
  for (const [source, target] of ['ab', 'bc', 'cd']) await db.attach({ source, targets: [target] });
  await expect(db.tree('a')).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    limit: 'RECORDGATE_MAX_NESTING',
  });
  expect(await db.record('a', '{ tree(depth: 2) }')).toEqual({ tree: { NODE: [{ NODE: [{}] }] } });
});
