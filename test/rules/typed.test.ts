import { expect, test } from 'vitest';
import { expectRefusal } from '../support/graph.js';
import { defineModels, EVERYTHING, ME, startWithRules } from './callers.js';

const IS_MEMBER = { Member: { user: ME } };
const anyLink = (source: string, target: string) => ({
  ...{ source, target, allow: ['CREATE', 'UPDATE', 'DELETE'] },
  ...{ sourceWhere: {}, targetWhere: {} },
});
const RULES = {
  records: [
    { label: 'Board', allow: EVERYTHING, where: { open: true } },
    { label: 'Member', allow: EVERYTHING, where: { user: ME } },
    { label: 'Card', allow: EVERYTHING, where: { $or: [{ open: true }, { Board: IS_MEMBER }] } },
  ],
  relationships: [anyLink('Board', 'Card'), anyLink('Board', 'Member')],
};

/** Ann sees the board `club` but not its card, and the card `flyer` but not its board. */
async function withBoards() {
  const db = await startWithRules(RULES);
  const way = { type: 'HAS', direction: 'OUT' };
  const board = { name: 'board', label: 'Board', ...way, direction: 'IN', multiple: false, enforced: true };
  await defineModels(db, [
    {
      label: 'Board',
      fields: [],
      relations: [{ name: 'cards', label: 'Card', ...way, onDelete: 'RESTRICT' }],
    },
    { label: 'Card', fields: [], relations: [board] },
  ]);
  const boards = [
    { __id: 'club', open: true, Card: { __id: 'unseen-card' } },
    { __id: 'unseen-board', Card: { __id: 'flyer', open: true } },
  ];
  await db.importJson('Board', boards, { relationshipType: 'HAS' });
  return { db, ann: db.user('ann') };
}

test('RESTRICT and enforced hold against hidden records, and do not name them', async () => {
  const { db, ann } = await withBoards();
  for (const write of [
    () => ann.delete({ ids: ['club'] }),
    () => ann.attach({ source: 'club', targets: ['flyer'], type: 'HAS' }),
    () => ann.gql('mutation { updateCard(id: "flyer", data: {board: {connect: "club"}}) { id } }'),
    () => ann.gql('mutation { updateBoard(id: "club", data: {cards: {connect: ["flyer"]}}) { id } }'),
  ])
    await expectRefusal(db, write, {
      code: expect.stringMatching(/BAD_INPUT|UNIQUENESS_ERROR|FORBIDDEN/),
      message: expect.not.stringContaining('unseen'),
    });
});

test('a typed write answers for a hidden record just as for a missing one', async () => {
  const { ann } = await withBoards();
  const writes = [
    'deleteCard(id: "ID")',
    'updateCard(id: "ID", ifVersion: 7) { id }',
    'updateCard(id: "ID", data: {board: {disconnect: true}}) { id }',
    'updateBoard(id: "club", data: {cards: {connect: ["ID"]}}) { id }',
    'updateBoard(id: "club", data: {cards: {disconnect: ["ID"]}}) { id }',
  ];
  for (const write of writes) {
    const answerFor = async (id: string) =>
      JSON.stringify(await ann.request(`mutation { ${write.replace('ID', id)} }`)).replaceAll(id, 'ID');
    const missing = await answerFor('absent-card');
    expect(missing).toMatch(/NOT_FOUND|"deleteCard":false|"id":"club"/);
    // The board is hidden and has another label too.
    for (const id of ['unseen-card', 'unseen-board']) expect(await answerFor(id), write).toBe(missing);
  }
});

test('what one field of an @atomic mutation creates grants the others nothing', async () => {
  const { db, ann } = await withBoards();
  const join = `createRecord(input: {label: "Member", parentId: "club", data: {__id: "spy", user: "ann"}}) {
    related { related { id } }
  }`;
  const leave = 'deleteRecords(input: {ids: ["spy"]}) { count }';
  const act = 'updateRecord(input: {id: "unseen-card", data: {n: 1}}) { id }';

  await expectRefusal(db, () => ann.gql(`mutation @atomic { ${join} ${act} ${leave} }`), {
    code: 'NOT_FOUND',
  });
  const { createRecord } = await ann.gql(`mutation @atomic { ${join} ${leave} }`);
  expect(JSON.stringify(createRecord)).not.toContain('unseen');
});

test('an @atomic mutation is judged at its commit', async () => {
  const { db, ann } = await withBoards();
  const card = 'createCard(data: {id: "new"}) { id }';
  await expectRefusal(db, () => ann.gql(`mutation @atomic { ${card} }`), { code: 'FORBIDDEN' });
  await ann.create('Member', { user: 'ann' }, { parentId: 'club' });
  await ann.gql(
    `mutation @atomic { ${card} attach(input: {source: "club", targets: ["new"], type: "HAS"}) { type } }`,
  );
  expect(await ann.record('new', '{ id }')).toEqual({ id: 'new' });
});

test('a dry run shows nothing that it would have granted', async () => {
  const { ann } = await withBoards();
  const { importJson } = await ann.gql(`mutation {
    importJson(input: {
      label: "Board", data: {open: true, Member: {user: "ann"}}, options: {mergeBy: ["open"], dryRun: true, returnResult: true}
    }) { rootIds records { tree related { id } } }
  }`);
  expect(importJson.rootIds).toEqual(['club']);
  expect(JSON.stringify(importJson)).not.toContain('unseen');
});
