import { beforeAll, describe, expect, test, vi } from 'vitest';
import { dumpOf, restore } from '../support/files.js';
import {
  createIndex,
  EVERYTHING,
  ME,
  type RuledGateway,
  startSharedWithRules,
  startWithRules,
} from './callers.js';

const OWN_NOTES = { label: 'Note', allow: EVERYTHING, where: { owner: ME }, preset: { owner: ME } };
const RULES = {
  records: [OWN_NOTES],
  relationships: [{ source: 'Note', type: 'CITES', target: 'Note', allow: ['CREATE'], targetWhere: {} }],
  procedures: [{ name: 'tidy', when: { role: 'editor' } }],
};
const NOTES = [{ owner: 'ann' }, { owner: 'bob' }];

const rulesOf = async (db: RuledGateway) => (await db.gql('{ rules }')).rules;

test('without rules, users and visitors see nothing and write nothing', async () => {
  const db = await startWithRules();
  await db.createMany('Note', NOTES);
  for (const caller of [db.user('ann'), db.visitor]) {
    expect(await caller.count()).toBe(0);
    await expect(caller.create('Note')).rejects.toMatchObject({ code: 'FORBIDDEN' });
  }
});

test('rules do not bind a key', async () => {
  const db = await startWithRules(RULES);
  await db.as('write').createMany('Note', NOTES);
  expect(await db.as('read').data()).toEqual(NOTES);
});

test('defineRules replaces all the rules, of its own project only', async () => {
  const db = await startWithRules(RULES);
  for (const admin of [db, db.stranger]) await admin.createMany('Note', NOTES);
  expect(await rulesOf(db)).toMatchObject(RULES);
  expect(await db.user('ann').count()).toBe(1);
  expect(await db.stranger.with({ 'x-act-as': '{"sub": "ann"}' }).count()).toBe(0);

  await db.defineRules({ records: [{ label: 'Tag', allow: ['READ'] }] });
  expect(await rulesOf(db)).toMatchObject({ records: [{ label: 'Tag' }], relationships: [], procedures: [] });
  expect(await db.user('ann').count()).toBe(0);
});

test('what `rules` gives can be defined again', async () => {
  const db = await startWithRules(RULES);
  const rules = await rulesOf(db);
  expect(await db.defineRules(rules)).toEqual(rules);
});

test('a claim can be written inline, as _claim', async () => {
  const db = await startWithRules();
  await db.createMany('Note', NOTES);
  await db.gql(`mutation { defineRules(input: {
    records: [{ label: "Note", allow: [READ], where: { owner: { _in: { _claim: ["org", "people"] } } } }]
  }) }`);
  expect(await db.user({ sub: 'cy', org: { people: ['bob'] } }).data()).toEqual([{ owner: 'bob' }]);
});

describe('a malformed rule is refused with its path, and the old rules stand', () => {
  let db: RuledGateway;
  beforeAll(async () => {
    const [gateway, stop] = await startSharedWithRules(RULES);
    db = gateway;
    await db.createMany('Note', NOTES);
    return stop;
  });

  const record = (more: object) => ({
    records: [
      { label: 'Note', allow: ['READ'] },
      { ...OWN_NOTES, ...more },
    ],
  });
  const link = (more: object) => ({ relationships: [{ ...RULES.relationships[0], ...more }] });

  test.each([
    ['records[1].label', record({ label: 'a\0' })],
    ['records[1].allow', record({ allow: [] })],
    ['records[1].where', record({ where: 'owner' })],
    ['records[1].where.votes.$gtee', record({ where: { votes: { $gtee: 1 } } })],
    ['records[1].where.owner', record({ where: { owner: { $claim: 5 } } })],
    ['records[1].where.owner', record({ where: { owner: { $claim: [] } } })],
    ['records[1].where.owner', record({ where: { owner: { $claim: 'sub', $ne: 'x' } } })],
    ['records[1].where', record({ where: { $claim: 'filter' } })],
    ['records[1].where.$or', record({ where: { $or: { $claim: 'filters' } } })],
    ['records[1].where.Board.$relation', record({ where: { Board: { $relation: { $claim: 'type' } } } })],
    ['records[1].where.Board.$relation', record({ where: { Board: { $relation: { direction: 'up' } } } })],
    ['records[1].check.status.$in', record({ check: { status: { $in: 'draft' } } })],
    ['records[1].when.role.$like', record({ when: { role: { $like: 'x' } } })],
    ['records[1].preset', record({ preset: ['owner'] })],
    ['records[1].preset.owner', record({ preset: { owner: { name: 'ann' } } })],
    ['records[1].preset.__label', record({ preset: { __label: 'Admin' } })],
    ['records[1].fields[0]', record({ fields: ['a\0'] })],
    ['relationships[0].allow', link({ allow: ['READ'] })],
    ['relationships[0].type', link({ type: '' })],
    ['relationships[0].sourceWhere.n.$lt', link({ sourceWhere: { n: { $lt: true } } })],
    ['relationships[0].targetWhere', link({ targetWhere: [] })],
    ['procedures[0].name', { procedures: [{ name: 'no spaces' }] }],
    ['procedures[0].when', { procedures: [{ name: 'tidy', when: 'editor' }] }],
  ])('%s in %j', async (path, rules) => {
    const refusal = await db.defineRules(rules).catch((error) => error);
    expect(refusal).toMatchObject({ code: 'BAD_INPUT', path: expect.stringContaining(path) });
    expect(await rulesOf(db)).toMatchObject(RULES);
    expect(await db.user('ann').count()).toBe(1);
  });
});

describe('a dump', () => {
  test('carries the rules, which bind users once it is restored', async () => {
    const [db, heir] = [await startWithRules(RULES), await startWithRules()];
    await db.createMany('Note', NOTES);
    await restore(heir, await dumpOf(db));
    expect(await rulesOf(heir)).toEqual(await rulesOf(db));
    expect(await heir.user('ann').data()).toEqual([{ owner: 'ann' }]);
  });

  test('with a malformed rule is refused with its path, and leaves nothing', async () => {
    const [db, heir] = [await startWithRules(RULES), await startWithRules()];
    await db.createMany('Note', NOTES);
    const entries = JSON.parse(JSON.stringify(await dumpOf(db)).replace('"$claim"', '"$clam"'));
    await expect(restore(heir, entries)).rejects.toMatchObject({
      code: 'BAD_INPUT',
      path: expect.stringMatching(/^entries\[0\].*records\[0\]\.where\.owner/),
    });
    expect([await heir.count(), (await rulesOf(heir)).records]).toEqual([0, []]);
  });

  test('whose first page fails leaves no rules behind', async () => {
    const [db, heir] = [await startWithRules(RULES), await startWithRules()];
    const [header] = await dumpOf(db);
    await expect(restore(heir, [header, { kind: 'end', entries: 9 }])).rejects.toMatchObject({
      code: 'BAD_INPUT',
    });
    expect((await rulesOf(heir)).records).toEqual([]);
  });

  test('is not restored under rules that are already there', async () => {
    const [db, heir] = [await startWithRules(), await startWithRules(RULES)];
    await db.createMany('Note', NOTES);
    await expect(restore(heir, await dumpOf(db))).rejects.toMatchObject({ code: 'BAD_INPUT' });
    expect(await rulesOf(heir)).toMatchObject(RULES);
  });
});

test('the rules outlast changes to models, indexes and procedures', async () => {
  const db = await startWithRules(RULES);
  await db.gql(`mutation {
    defineModels(models: [{ label: "Note", fields: [] }]) { label }
    dropModel(label: "Note")
    defineProcedure(input: { name: "tidy", operations: [{ find: {} }] }) { name }
    dropProcedure(name: "tidy")
  }`);
  await createIndex(db, 'Note', 'owner');
  expect(await rulesOf(db)).toMatchObject(RULES);
});

test('a second gateway follows a change of rules: its writes at once, and its reads soon', async () => {
  const db = await startWithRules(RULES);
  const ann = (await startWithRules(undefined, { project: db.project })).user('ann');
  await ann.create('Note');
  expect(await ann.count()).toBe(1);

  await db.defineRules({});
  await expect(ann.create('Note')).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await db.defineRules(RULES);
  await ann.create('Note');
  await db.defineRules({});
  await vi.waitFor(async () => expect(await ann.count()).toBe(0), { timeout: 30_000, interval: 200 });
});
