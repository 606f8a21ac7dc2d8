import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { defineModels, ME, startWithRules } from '../rules/callers.js';
import { startBoltProxy } from '../support/bolt-proxy.js';
import { codeBlocks } from '../support/docs.js';
import { startGateway } from '../support/gateway.js';
import { begin, createNodes, times } from '../support/graph.js';
import { now, overSocket, soon } from './support.js';

const TOTAL = 'subscription { search { total } }';
const ON_BOARD = `subscription ($board: JSON) {
  search(query: { labels: ["Card"], where: { board: $board }, orderBy: { rank: asc }, limit: 2 }) { records { data } }
}`;
const ranks = (...numbers: number[]) => ({
  search: { records: numbers.map((rank) => ({ data: { rank } })) },
});

test.each(['this', 'another'])(
  'a write on %s gateway runs only the queries that it may affect',
  async (which) => {
    const db = await startGateway();
    const writer = which === 'this' ? db : await startGateway({ project: db.project });
    await writer.createMany(
      'Card',
      times(9, (i) => ({ __id: `c${i}`, board: i % 3, rank: i })),
    );
    const subscribe = overSocket(db);
    const [first, twin, second, third] = [0, 0, 1, 2].map((board) => subscribe(ON_BOARD, { board }));
    await Promise.all([
      first.holds(ranks(0, 3)),
      twin.holds(ranks(0, 3)),
      second.holds(ranks(1, 4)),
      third.holds(ranks(2, 5)),
    ]);

    const reads = db.reads();
    await writer.create('Note', { board: 0 });
    await writer.create('Card', { board: 7, rank: 0 });
    await writer.update({ id: 'c6', data: { rank: -1 } });
    await Promise.all([first.holds(ranks(-1, 0)), twin.holds(ranks(-1, 0))]);
    expect(db.reads() - reads).toBe(1);

    await writer.update({ id: 'c1', data: { board: 2 } });
    await Promise.all([second.holds(ranks(4, 7)), third.holds(ranks(1, 2))]);
    expect(db.reads() - reads).toBe(3);
    await sleep(300);
    expect(db.reads() - reads).toBe(3);
    expect([first, second].map(({ results }) => results.length)).toEqual([2, 2]);
  },
);

test('an equal answer is not sent again, and nothing before its commit', async () => {
  const db = await startGateway();
  await db.create('T', { __id: 'a', n: 1 });
  const live = overSocket(db)('subscription { record(id: "a") { value(name: "n") } }');
  await live.holds({ record: { value: 1 } });
  await db.update({ id: 'a', data: { other: 1 } });
  const { inside, commit } = await begin(db);
  for (const n of [2, 3]) await inside.update({ id: 'a', data: { n } });
  await commit();
  await live.holds({ record: { value: 3 } });
  await db.delete({ ids: ['a'] });
  await live.holds({ record: null });
  expect(live.results.map(({ data }) => data.record?.value)).toEqual([1, 3, undefined]);
});

test('a write of any size is noticed', async () => {
  const db = await startGateway();
  const live = overSocket(db)(TOTAL);
  await live.holds({ search: { total: 0 } });
  await db.createMany(
    'T',
    times(600, () => ({})),
  );
  await live.holds({ search: { total: 600 } });
  await db.createMany(
    'T',
    times(2100, () => ({})),
  );
  await live.holds({ search: { total: 2700 } });
});

test('it follows a membership, and rules that another gateway changes', async () => {
  const member = { label: 'Board', allow: ['READ'], where: { Member: { user: ME } } };
  const db = await startWithRules({ records: [member] });
  const other = await startWithRules(undefined, { project: db.project });
  await db.create('Board', { __id: 'board' });
  await db.create('Member', { __id: 'ann', user: 'ann' });
  const [ann, bob] = ['ann', 'bob'].map((name) => overSocket(db.user(name))(TOTAL));
  await Promise.all([ann, bob].map((live) => live.holds({ search: { total: 0 } })));

  await other.attach({ source: 'board', targets: ['ann'] });
  await ann.holds({ search: { total: 1 } });
  await other.defineRules({ records: [{ ...member, where: { $not: member.where } }] });
  await Promise.all([ann.holds({ search: { total: 0 } }), bob.holds({ search: { total: 1 } })]);
  expect(bob.results).toHaveLength(2);
});

test("a model's three queries are live, until the model goes", async () => {
  const db = await startGateway();
  await defineModels(db, [{ label: 'Card', fields: [{ name: 'title', type: 'STRING' }] }]);
  const subscribe = overSocket(db);
  const one = subscribe('subscription { card(id: "a") { title } }');
  const found = subscribe('subscription { searchCard(where: {title: {_eq: "x"}}) { total } }');
  const paged = subscribe(
    'subscription { cardConnection(first: 1, orderBy: {title: asc}) { pageInfo { hasNextPage } } }',
  );
  await one.holds({ card: null });
  await db.createMany('Card', [
    { __id: 'a', title: 'x' },
    { __id: 'b', title: 'y' },
  ]);
  await one.holds({ card: { title: 'x' } });
  await found.holds({ searchCard: { total: 1 } });
  await paged.holds({ cardConnection: { pageInfo: { hasNextPage: true } } });
  await db.delete({ ids: ['b'] });
  await paged.holds({ cardConnection: { pageInfo: { hasNextPage: false } } });

  await db.gql('mutation { dropModel(label: "Card") }');
  expect(await one.ending()).toMatchObject({ code: 'BAD_INPUT', message: expect.stringContaining('"card"') });
});

test('models keep the names that the feed would have', async () => {
  const db = await startGateway();
  await defineModels(
    db,
    ['Change', 'Changes'].map((label) => ({ label, fields: [{ name: 'n', type: 'NUMBER' }] })),
  );
  await db.create('Changes', { __id: 'a', n: 1 });
  const subscribe = overSocket(db);
  await subscribe('subscription { changes(id: "a") { n } }').holds({ changes: { n: 1 } });
  const feed = subscribe('subscription { _changes { changes { __typename } } }');
  await feed.holds({ _changes: { changes: [] } });
  await db.create('Change');
  await feed.holds({ _changes: { changes: [{ __typename: '_Change' }] } });
});

test('a bad query ends with its path, and one past a limit recovers', async () => {
  const db = await startGateway({ limits: { responseRecords: 2 } });
  const subscribe = overSocket(db);
  const bad = subscribe('subscription { search(query: {where: {n: {_gte: 1, _gtee: 1}}}) { total } }');
  expect(await bad.ending()).toMatchObject({ code: 'BAD_INPUT', path: expect.stringContaining('where.n') });

  const live = subscribe('subscription { search { records { id } } }');
  await createNodes(db, 'a', 'b', 'c');
  await soon(() => expect(live.results.at(-1).errors[0].extensions.code).toBe('LIMIT_EXCEEDED'));
  await db.delete({ ids: ['a', 'b'] });
  await live.holds({ search: { records: [{ id: 'c' }] } });
});

test('subscriptions outlive an outage of Neo4j', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j });
  const other = await startGateway({ project: db.project });
  const subscribe = overSocket(db);
  const live = subscribe(TOTAL);
  const feed = subscribe('subscription { changes { changes { id } } }');
  await Promise.all([live.holds({ search: { total: 0 } }), feed.holds({ changes: { changes: [] } })]);

  proxy.goDown();
  await createNodes(other, 'a');
  await expect(db.count()).rejects.toMatchObject({ code: 'UNAVAILABLE' });
  await sleep(300);
  await proxy.comeBack();
  await Promise.all([
    live.holds({ search: { total: 1 } }),
    feed.holds({ changes: { changes: [{ id: 'a' }] } }),
  ]);
  expect([...live.results, ...feed.results].filter(({ errors }) => errors)).toEqual([]);
});

test('one that timed out is tried again, though nothing changes', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j, limits: { readMs: 1000 } });
  const other = await startGateway({ project: db.project });
  const after = await now(other);
  await createNodes(other, 'a');
  const subscribe = overSocket(db);
  await subscribe('subscription { first: search { total } }').holds({ first: { total: 1 } });

  proxy.setSilent(true);
  const live = subscribe(TOTAL);
  const feed = subscribe(`subscription { changes(after: "${after}") { changes { id } } }`);
  for (const { results } of [live, feed])
    await soon(() => expect(results[0].errors[0].extensions.code).toBe('TIMEOUT'));
  proxy.setSilent(false);
  proxy.cutConnections();
  await Promise.all([
    live.holds({ search: { total: 1 } }),
    feed.holds({ changes: { changes: [{ id: 'a' }] } }),
  ]);
});

test("the manual's subscription and feed give what it says", async () => {
  const block = (fence: string) => codeBlocks('docs/live.md', fence)[0];
  const db = await startGateway();
  const after = await now(db);
  const live = overSocket(db)(block('graphql live'));
  await live.holds({ search: { total: 0 } });
  await db.gql(block('graphql'));
  await live.holds(JSON.parse(block('json live result')));
  expect(await db.gql(block('graphql feed'), { after })).toMatchObject(JSON.parse(block('json feed result')));
});
