import { expect, test } from 'vitest';
import { print } from '../../src/store/cypher.js';
import { buildIndex, indexName } from '../../src/store/property-indexes.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import {
  builtIndexes,
  createIndex,
  define,
  dropIndex,
  dropModel,
  field,
  indexesOf,
  modelsOf,
  runCypher,
} from './support.js';

const user = (email: object, ...others: object[]) => ({
  label: 'User',
  fields: [field('email', 'STRING', email), ...others],
});

async function usesIndex(db, where) {
  const text = 'query ($query: SearchQuery!) { explain(query: $query) { usesPropertyIndex } }';
  return (await db.gql(text, { query: { labels: ['User'], where } })).explain.usesPropertyIndex;
}

test('an index becomes a constraint and back, and serves searches all the while', async () => {
  const db = await startGateway(PATIENT);
  const ann = await db.create('User', { email: 'ann@x' });
  expect(await usesIndex(db, { email: 'ann@x' })).toBe(false);

  expect(await createIndex(db, 'User', 'email')).toEqual({ label: 'User', property: 'email', unique: false });
  expect(await builtIndexes(db)).toEqual(['User.email plain ONLINE']);
  for (const email of ['ann@x', { $in: ['a', 'b'] }, { $gte: 'a', $lt: 'b' }])
    expect(await usesIndex(db, { email })).toBe(true);
  const upsert = { label: 'User', data: { email: 'ann@x', age: 3 }, options: { mergeBy: ['email'] } };
  expect(await db.upsert(upsert)).toMatchObject({ id: ann.id, version: 2 });
  expect(await indexesOf(db.stranger)).toEqual([]);
  await expect(db.create('User', { email: 'é'.repeat(3751) })).rejects.toMatchObject({
    code: 'BAD_INPUT',
    path: 'data.email',
    message: expect.stringContaining('too long to index'),
  });
  const longest = await db.create('User', { __id: '😀'.repeat(128), email: 'é'.repeat(3749) });

  const twin = await db.create('User', { email: 'ann@x' });
  await expect(define(db, user({ unique: true }))).rejects.toMatchObject({
    code: 'UNIQUENESS_ERROR',
    message: expect.stringMatching(`${twin.id}.*email.*${ann.id}.*ann@x`),
  });
  expect(await builtIndexes(db)).toEqual(['User.email plain ONLINE']);

  await db.delete({ ids: [twin.id, longest.id] });
  await define(db, user({ unique: true }));
  expect(await builtIndexes(db)).toEqual(['User.email unique ONLINE']);
  expect(await indexesOf(db)).toEqual([{ label: 'User', property: 'email', unique: true }]);
  expect(await usesIndex(db, { email: 'ann@x' })).toBe(true);
  await expect(dropIndex(db, 'User', 'email')).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'property' });

  await dropModel(db, 'User');
  expect(await builtIndexes(db)).toEqual(['User.email plain ONLINE']);
  await db.create('User', { email: 'ann@x' });
  expect([await dropIndex(db, 'User', 'email'), await dropIndex(db, 'User', 'email')]).toEqual([true, false]);
  expect([await builtIndexes(db), await indexesOf(db)]).toEqual([[], []]);
  expect(await db.count({ labels: ['User'], where: { email: 'ann@x' } })).toBe(2);
});

test('a stored value that is too long refuses the index, and leaves no failed one', async () => {
  const db = await startGateway();
  const { id } = await db.create('User', { email: 'x'.repeat(9000) });
  const refusal = { code: 'BAD_INPUT', message: expect.stringMatching(`${id}.*email is too long`) };
  await expect(createIndex(db, 'User', 'email')).rejects.toMatchObject(refusal);
  await expect(define(db, user({ indexed: true }))).rejects.toMatchObject(refusal);
  expect([await builtIndexes(db), await indexesOf(db), await modelsOf(db)]).toEqual([[], [], []]);
});

test('a change gives up on a label that a transaction holds, and leaves all as it was', async () => {
  const db = await startGateway(PATIENT);
  const hasty = await startGateway({ project: db.project, limits: { lockWaitMs: 400 } });
  const before = await define(db, user({ unique: true }));
  const { id } = (await db.gql('mutation { beginTransaction(timeout: 60) { id } }')).beginTransaction;
  await db.with({ 'x-transaction-id': id }).create('User', { email: 'ann@x' });

  const busy = { code: 'TRANSACTION_CONFLICT' };
  await expect(dropModel(hasty, 'User')).rejects.toMatchObject(busy);
  await expect(createIndex(hasty, 'User', 'name')).rejects.toMatchObject(busy);
  await expect(
    define(hasty, user({ unique: true }, field('name', 'STRING', { unique: true }))),
  ).rejects.toMatchObject(busy);

  await db.create('User', { email: 'bob@x' });
  await db.gql('mutation ($id: ID!) { commitTransaction(id: $id) { id } }', { id });
  expect(await modelsOf(db)).toEqual(before);
  expect(await builtIndexes(db)).toEqual(['User.email unique ONLINE']);
  expect(await db.count()).toBe(2);
});

test('when Neo4j refuses a constraint, the index that made way for it comes back', async () => {
  const db = await startGateway(PATIENT);
  await createIndex(db, 'User', 'email');
  // Nodes that the gateway's own check cannot see stand in for writes that arrive just after it.
  await runCypher(`UNWIND [1, 2] AS i CREATE (:\`rg.${db.project}.User\` {email: 'ann@x'})`);
  await expect(define(db, user({ unique: true }))).rejects.toMatchObject({
    code: 'UNIQUENESS_ERROR',
    message: expect.stringContaining('email cannot be unique'),
  });
  expect([await builtIndexes(db), await modelsOf(db)]).toEqual([['User.email plain ONLINE'], []]);
});

test('the next change mends what a crash left, and spares an index made by hand', async () => {
  const db = await startGateway(PATIENT);
  await createIndex(db, 'User', 'email');
  const email = { label: 'User', property: 'email' };
  await runCypher(`DROP INDEX ${indexName(db.project, { ...email, unique: false })}`);
  await db.create('User', { email: 'ann@x' });
  expect(await db.count({ labels: ['User'], where: { email: 'ann@x' } })).toBe(1);
  await runCypher(print(buildIndex(db.project, { ...email, unique: true })).text);
  await runCypher(`CREATE INDEX FOR (n:\`rg.${db.project}.User\`) ON (n.mine)`);

  await dropModel(db, 'Unrelated');
  expect(await builtIndexes(db)).toEqual(['User.email plain ONLINE', expect.stringContaining('User.mine')]);
});

test('a sorted page takes no order from an index that the catalog does not list', async () => {
  const db = await startGateway(PATIENT);
  await db.createMany('User', [{ rank: 2 }, {}, { rank: 1 }]);
  const queries = ['asc', 'desc'].map((rank) => ({ labels: ['User'], orderBy: { rank }, limit: 2 }));
  const operatorsOf = async (query: unknown) =>
    (await db.gql('query ($query: SearchQuery!) { explain(query: $query) { operators } }', { query })).explain
      .operators;
  for (const unique of [true, false]) {
    const index = { label: 'User', property: 'rank', unique };
    await runCypher(print(buildIndex(db.project, index)).text);
    await runCypher('CALL db.awaitIndex($name)', { name: indexName(db.project, index) });
  }

  for (const query of queries) {
    const operators = await operatorsOf(query);
    expect(operators).toContain('NodeByLabelScan');
    expect(operators.join()).not.toContain('Index');
  }
});

test('a search by the unique value of a related record starts from that record', async () => {
  const db = await startGateway(PATIENT);
  await db.importJson('User', [
    { email: 'ann@x', age: 30, Cart: [{ Line: [{ n: 1 }, { n: 2 }] }, { Line: [{ n: 3 }] }] },
    { email: 'bo@x', age: 40, Cart: [{ Line: [{ n: 4 }] }] },
  ]);
  const ofUser = (User: object, rest = {}) => ({
    labels: ['Line'],
    where: { Cart: { User }, ...rest },
    orderBy: { n: 'asc' },
  });
  const numbersOf = async (query: object) => (await db.rows(query)).map(({ n }) => n);
  const answers = () =>
    Promise.all(
      [
        ofUser({ email: 'ann@x' }),
        ofUser({ email: { $in: ['ann@x', 'bo@x'] } }, { n: { $gt: 2 } }),
        ofUser({ email: 'ann@x', age: 40 }),
        ofUser({ $not: { email: 'ann@x' } }),
      ].map(numbersOf),
    );
  const expected = [[1, 2, 3], [3, 4], [], [4]];
  expect(await answers()).toEqual(expected);

  await define(db, user({ unique: true }));
  expect(await answers()).toEqual(expected);
  const text = 'query ($query: SearchQuery!) { explain(query: $query) { cypher } }';
  const { explain } = await db.gql(text, { query: ofUser({ email: 'ann@x' }) });
  expect(explain.cypher).toMatch(/USING INDEX \w+:`[^`]+\.User`\(`email`\)/);
});
