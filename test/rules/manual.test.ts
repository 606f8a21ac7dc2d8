// Each recipe of the manual, and then what its text says that a user cannot do.
import { expect, test } from 'vitest';
import type { Client } from '../support/client.js';
import { allCodeBlocks } from '../support/docs.js';
import { follow } from '../support/follow.js';
import { startGateway } from '../support/gateway.js';

const PAGE = 'docs/rules.md';
const RECIPES = {
  notes: 'Private notes',
  blog: 'A public blog with comments',
  boards: "A team's boards, with invitations",
  checkout: 'A checkout',
};

async function cook(recipe: string) {
  const db = await startGateway();
  const { answers } = await follow(db, allCodeBlocks(PAGE, recipe));
  return { db, answers, eve: db.actingAs({ sub: 'eve' }) };
}

const fails = (request: Promise<unknown>, code: string) => expect(request).rejects.toMatchObject({ code });
const call = (db: Client, name: string, params: object) =>
  db.mutate('callProcedure', 'CallInput', { name, params });

test('the recipes hold every request of the page', () => {
  const blocks = Object.values(RECIPES).flatMap((recipe) => allCodeBlocks(PAGE, recipe));
  expect(blocks).toEqual(allCodeBlocks(PAGE).filter(({ fence }) => fence !== 'json'));
});

test(RECIPES.notes, async () => {
  const { eve } = await cook(RECIPES.notes);
  expect(await eve.record('diary')).toBeNull();
  expect(await eve.count({ where: { text: { $contains: 'ring' } } })).toBe(0);
  const { id, data } = await eve.create('Note', { owner: 'ann' });
  expect(data).toEqual({ owner: 'eve' });
  await fails(eve.update({ id, data: { owner: 'ann' } }), 'FORBIDDEN');
});

test(RECIPES.blog, async () => {
  const { eve, answers } = await cook(RECIPES.blog);
  expect(answers.at(-1).search.records).toEqual([
    { data: { title: 'Hello' }, related: [{ data: { text: 'Welcome!' } }] },
  ]);
  expect(await eve.count({ labels: ['Post'], where: { fee: { $gt: 100 } } })).toBe(0);
  expect(await eve.rows({ labels: ['Post'], select: { fees: { $sum: '$record.fee' } } })).toEqual([
    { fees: 0 },
  ]);
  const comment = (parentId: string, data: object) =>
    eve.create('Comment', data, { parentId, relationshipType: 'HAS' });
  await fails(comment('draft', { text: 'Hi' }), 'NOT_FOUND');
  await fails(comment('hello', { text: 'Hi', pinned: true }), 'FORBIDDEN');
  await fails(eve.delete({ ids: ['first'] }), 'FORBIDDEN');
});

test(RECIPES.boards, async () => {
  const { db, eve } = await cook(RECIPES.boards);
  const unverified = db.actingAs({ sub: 'eve', email: 'bo@example.com', email_verified: false });
  await fails(call(unverified, 'join', { board: 'launch' }), 'FORBIDDEN');
  await fails(eve.create('Member', {}, { parentId: 'launch', relationshipType: 'MEMBER' }), 'NOT_FOUND');
  const pull = `mutation {
    transactionOperations(operations: [
      { create: { label: "Board", data: { __id: "trap" } } }
      { create: { label: "Member", parentId: "trap", relationshipType: "MEMBER" } }
      { attach: { source: "trap", targets: ["price"], type: "HAS" } }
    ]) { action }
  }`;
  await fails(eve.gql(pull), 'NOT_FOUND');
  expect(await db.data({ labels: ['Member'] })).toEqual([{ user: 'ann' }, { user: 'bo' }]);
});

test(RECIPES.checkout, async () => {
  const { db, eve } = await cook(RECIPES.checkout);
  await db.create('Sample', { __id: 'free-pen', price: 0, stock: 9 });
  await fails(call(eve, 'checkout', { product: 'free-pen', quantity: 1 }), 'ASSERTION_FAILED');
  await fails(call(eve, 'checkout', { product: { _ne: '' }, quantity: 1 }), 'BAD_INPUT');
  await fails(eve.create('Order', { customer: 'eve', product: 'pen', price: 0 }), 'FORBIDDEN');
  expect((await db.record('pen')).data.stock).toBe(1);
  expect(await db.count({ labels: ['Order'] })).toBe(1);
});
