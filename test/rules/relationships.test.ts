import { describe, expect, test } from 'vitest';
import { arrows, expectRefusal, idsOf } from '../support/graph.js';
import { batch, EVERYTHING, ME, startWithRules } from './callers.js';

const FORBIDDEN = { code: 'FORBIDDEN' };
const NOT_FOUND = { code: 'NOT_FOUND' };
const IS_MEMBER = { Member: { $relation: 'MEMBER', user: ME } };
const ON_MY_BOARD = { Board: { $relation: { type: 'HAS', direction: 'in' }, ...IS_MEMBER } };

const BOARDS = [
  { label: 'Board', allow: ['READ'] },
  { label: 'Board', allow: ['CREATE', 'UPDATE', 'DELETE'], where: IS_MEMBER },
  { label: 'Member', allow: EVERYTHING, where: { user: ME } },
  { label: 'Card', allow: EVERYTHING, where: ON_MY_BOARD },
];
const has = (allow: string[], more: object = {}) => ({
  source: 'Board',
  type: 'HAS',
  target: 'Card',
  allow,
  ...more,
});
const JOINS = { source: 'Board', type: 'MEMBER', target: 'Member', allow: ['CREATE', 'DELETE'] };

/** Ann is a member of `home` and `work`, and Bob of `club`. Each has a card of its own, such as `home1`. */
async function withBoards(relationships: object[], records: object[] = BOARDS) {
  const db = await startWithRules({ records, relationships });
  const boards = Object.entries({ home: 'ann', work: 'ann', club: 'bob' });
  const cards = boards.map(([id]) => ({ __id: id, name: id, Card: [{ __id: `${id}1`, name: `${id}1` }] }));
  await db.importJson('Board', cards, { relationshipType: 'HAS' });
  await batch(
    db,
    boards.map(([parentId, user]) => ({
      create: {
        label: 'Member',
        data: { __id: `${parentId}-${user}`, user },
        parentId,
        relationshipType: 'MEMBER',
      },
    })),
  );
  const refused = (write: () => Promise<unknown>, error: object = FORBIDDEN) =>
    expectRefusal(db, write, error);
  return { db, ann: db.user('ann'), refused, cards: () => arrows(db, { types: ['HAS'] }) };
}

const attach = (source: string, target: string, type = 'HAS') => ({
  attach: { source, targets: [target], type },
});
const detach = (source: string, target: string) => ({ detach: { source, targets: [target] } });
const member = (id: string, parentId?: string) => ({
  create: {
    label: 'Member',
    data: { __id: id, user: 'ann' },
    ...(parentId && { parentId, relationshipType: 'MEMBER' }),
  },
});
const merge = (mergeStrategy: string, ...names: string[]) => ({
  importJson: {
    label: 'Board',
    data: { name: 'home', ...(names.length > 0 && { Card: names.map((name) => ({ name })) }) },
    options: { mergeBy: ['name'], mergeStrategy, relationshipType: 'HAS' },
  },
});
const REWRITE_FLAT = {
  createMany: {
    label: 'Board',
    data: [{ name: 'home' }],
    options: { mergeBy: ['name'], mergeStrategy: 'REWRITE' },
  },
};
const PAIR = {
  source: { label: 'Board', where: { name: 'home' } },
  target: { label: 'Card', where: { name: { $in: ['home1', 'work1'] } } },
  manyToMany: true,
  type: 'HAS',
};

describe('each way to touch a relationship needs a rule', () => {
  const inBatch = (operation: object) => (ann) => batch(ann, [operation]);
  test.each([
    ['CREATE', 'attach', inBatch(attach('home', 'work1'))],
    ['CREATE', 'parentId', inBatch({ create: { label: 'Card', parentId: 'home', relationshipType: 'HAS' } })],
    ['CREATE', 'an import', inBatch(merge('APPEND', 'home1', 'new'))],
    ['CREATE', 'a join', (ann) => ann.mutate('attachMany', 'JoinInput', PAIR)],
    [
      'UPDATE',
      'new data',
      inBatch({ attach: { ...attach('home', 'home1').attach, data: { pinned: true } } }),
    ],
    ['UPDATE', 'a new order', inBatch(merge('APPEND', 'new', 'home1'))],
    ['DELETE', 'detach', inBatch(detach('home', 'home1'))],
    ['DELETE', 'a rewriting import', inBatch(merge('REWRITE'))],
    ['DELETE', 'a flat row that rewrites its parent', inBatch(REWRITE_FLAT)],
    ['DELETE', 'a join', (ann) => ann.mutate('detachMany', 'JoinInput', PAIR)],
    [
      'CREATE',
      'retyping',
      (ann) => ann.mutate('retypeRelationships', 'RetypeInput', { from: 'HAS', to: 'HAD' }),
    ],
    [
      'DELETE',
      'retyping',
      (ann) => ann.mutate('retypeRelationships', 'RetypeInput', { from: 'HAS', to: 'HAD' }),
    ],
  ])('%s, by %s', async (permission, _, write) => {
    const ofAnyType = (allow: string[]) => [has(allow, { type: undefined })];
    const { db, ann, refused } = await withBoards(
      ofAnyType(['CREATE', 'UPDATE', 'DELETE'].filter((other) => other !== permission)),
    );
    await refused(() => write(ann));
    await db.defineRules({ records: BOARDS, relationships: ofAnyType(['CREATE', 'UPDATE', 'DELETE']) });
    await write(ann);
  });
});

test('a rule holds for its type and its direction only', async () => {
  const { ann, refused } = await withBoards([has(['CREATE'])]);
  await refused(() => batch(ann, [attach('home', 'work1', 'OWNS')]));
  await refused(() => batch(ann, [attach('work1', 'home')]));
  await refused(() => ann.attach({ source: 'home', targets: ['work1'], type: 'HAS', direction: 'IN' }));
  await ann.attach({ source: 'work1', targets: ['home'], type: 'HAS', direction: 'IN' });
});

test('a side without a where means a record that the caller may update, and {} any visible one', async () => {
  const { db, ann, refused, cards } = await withBoards([has(['CREATE'])]);
  await refused(() => batch(ann, [attach('club', 'home1')]));

  await db.defineRules({
    records: BOARDS,
    relationships: [has(['CREATE'], { sourceWhere: {}, targetWhere: {} })],
  });
  await refused(() => batch(ann, [attach('home', 'club1')]), NOT_FOUND);
  await batch(ann, [attach('club', 'home1')]);
  expect(await cards()).toContain('club -HAS-> home1');
});

test('a move works, although it hides the card for a moment', async () => {
  const { ann, refused, cards } = await withBoards([has(['CREATE', 'DELETE'])]);
  await refused(() => batch(ann, [detach('home', 'home1'), attach('club', 'home1')]));
  const [, moved] = await batch(ann, [detach('home', 'home1'), attach('work', 'home1')]);
  expect(moved.affected).toBe(1);
  expect(await cards()).toEqual(['club -HAS-> club1', 'work -HAS-> home1', 'work -HAS-> work1']);
});

test('an end is judged as it was before the write, also by an import that hands it over', async () => {
  const own = { allow: EVERYTHING, where: { owner: ME } };
  const db = await startWithRules({
    records: [
      { label: 'Board', ...own, check: {} },
      { label: 'Card', allow: ['CREATE'] },
    ],
    relationships: [has(['CREATE'])],
  });
  await db.create('Board', { __id: 'home', name: 'home', owner: 'ann' });
  const handedOver = { name: 'home', owner: 'bob', Card: { __id: 'note' } };
  await db.user('ann').importJson('Board', handedOver, { mergeBy: ['name'], relationshipType: 'HAS' });
  expect(await arrows(db)).toEqual(['home -HAS-> note']);
});

test('a create is judged at the commit, so it can be linked first', async () => {
  const { ann, refused } = await withBoards([has(['CREATE'], { sourceWhere: IS_MEMBER }), JOINS]);
  const board = { create: { label: 'Board', data: { __id: 'new' } } };
  const card = { create: { label: 'Card', data: { __id: 'new1' } } };

  await refused(() => batch(ann, [board]));
  await refused(() => batch(ann, [card]));
  await batch(ann, [card, board, attach('new', 'new1'), member('me', 'new')]);
  expect(await ann.record('new1', '{ id }')).toEqual({ id: 'new1' });
});

describe('what a transaction creates grants nothing on what existed before', () => {
  // Anyone may join any board, which helps from the next transaction on.
  const OPEN = [has(['CREATE', 'DELETE']), { ...JOINS, sourceWhere: {} }];
  const join = member('spy', 'club');
  const leave = { delete: { ids: ['spy'] } };

  test.each([
    [{ update: { id: 'club', data: { name: 'mine' } } }, FORBIDDEN],
    [{ delete: { ids: ['club'] } }, FORBIDDEN],
    [attach('club', 'home1'), FORBIDDEN],
    [{ create: { label: 'Card', parentId: 'club', relationshipType: 'HAS' } }, FORBIDDEN],
    [{ update: { id: 'club1', data: { name: 'mine' } } }, NOT_FOUND],
    [attach('home', 'club1'), NOT_FOUND],
    [{ assert: { query: { where: { name: 'club1' } } } }, { code: 'ASSERTION_FAILED' }],
  ])('joining does not allow %j', async (act, error) => {
    const { ann, refused } = await withBoards(OPEN);
    await refused(() => batch(ann, [join, act, leave]), error);
    await refused(() => batch(ann, [join, act]), error);
    await batch(ann, [join]);
    await batch(ann, [act]);
  });

  test.each([
    ['a new member', [join]],
    ['a new link between old records', [attach('club', 'home-ann', 'MEMBER')]],
  ])('%s shows nothing more', async (_, operations) => {
    const { ann } = await withBoards(OPEN);
    const find = { find: { labels: ['Card'], orderBy: 'asc' } };
    const results = await batch(
      ann,
      [...operations, find, detach('club', 'home-ann'), leave],
      '{ customResult }',
    );
    expect(results[1].customResult[0].map(({ name }) => name)).toEqual(['home1', 'work1']);
  });

  test('nor does a change to one record grant anything on another', async () => {
    const { ann, refused } = await withBoards(
      [],
      [...BOARDS, { label: 'Member', allow: ['READ', 'UPDATE'] }],
    );
    const become = (user: string) => ({ update: { id: 'club-bob', data: { user } } });
    await refused(() =>
      batch(ann, [become('ann'), { update: { id: 'club', data: { n: 1 } } }, become('bob')]),
    );
    const peek = { assert: { query: { where: { name: 'club1' } } } };
    await refused(() => batch(ann, [become('ann'), peek, become('bob')]), { code: 'ASSERTION_FAILED' });
  });
});

test('deleting a record takes its relationships along, with no rule for them', async () => {
  const { db, ann, cards } = await withBoards([]);
  await db.attach({ source: 'home1', targets: ['club1'] });
  await ann.delete({ ids: ['home1'] });
  expect(await cards()).toEqual(['club -HAS-> club1', 'work -HAS-> work1']);
});

describe('with a card that only some members may see or delete', () => {
  const RULES = [
    ...BOARDS.slice(0, 3),
    { label: 'Card', allow: ['READ', 'CREATE', 'UPDATE'], where: { ...ON_MY_BOARD, private: null } },
    { label: 'Card', allow: ['DELETE'], where: { locked: null } },
  ];

  test('each record of a cascade is judged by itself', async () => {
    const { db, ann, refused } = await withBoards([], RULES);
    await db.update({ id: 'home1', data: { locked: true } });
    await db.update({ id: 'work1', data: { private: true } });
    await refused(() => ann.delete({ ids: ['home'], cascade: true }));
    expect(await ann.delete({ ids: ['work'], cascade: true })).toEqual({ count: 1, ids: ['work'] });
    expect(await db.record('work1')).not.toBeNull();
  });

  test.each(['APPEND', 'REWRITE'])('an import under %s keeps the hidden child', async (strategy) => {
    const { db, ann } = await withBoards([has(['CREATE', 'UPDATE', 'DELETE'])], RULES);
    await db.update({ id: 'home1', data: { private: true } });
    await batch(ann, [merge(strategy, 'new')]);
    expect((await db.tree('home')).Card.map(({ name }) => name).sort()).toEqual(['home1', 'new']);
    expect(idsOf((await ann.record('home', '{ related(label: "Card") { id } }')).related)).not.toContain(
      'home1',
    );
  });
});
