import { ApolloClient, gql } from '@apollo/client';
import { expect, onTestFinished, test, vi } from 'vitest';
import { createLink, RecordgateCache } from '../../src/client/apollo/index.js';
import { sign, startTrusting } from '../auth/support.js';
import { defineModels } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

/** Two cards, and a client that counts its requests. */
async function start(config?: object) {
  const db = await startGateway();
  await defineModels(db, [{ label: 'Card', fields: [{ name: 'title', type: 'STRING' }] }]);
  for (const id of ['a', 'b']) await db.create('Card', { __id: id, title: id });
  const sent = vi.fn(fetch);
  const link = createLink({ url: db.url, key: 'write-key', fetch: sent });
  const apollo = new ApolloClient({ link, cache: new RecordgateCache(config) });
  const watch = async (query: string) => {
    let latest: unknown;
    const watching = apollo.watchQuery({ query: gql(query) }).subscribe(({ data }) => (latest = data));
    onTestFinished(() => watching.unsubscribe());
    await vi.waitUntil(() => latest, 60_000);
    return (expected: object) => vi.waitFor(() => expect(latest).toMatchObject(expected), 20_000);
  };
  const read = async (query: string): Promise<any> => (await apollo.query({ query: gql(query) })).data;
  const write = (fields: string) => apollo.mutate({ mutation: gql(`mutation { ${fields} }`) });
  return { db, apollo, sent, watch, read, write };
}

const TYPED = '{ searchCard { records { id title } } }';
const UNTYPED = '{ search(query: {labels: ["Card"]}) { records { id data } } }';

test('a write through the model or through Record refreshes both', async () => {
  const { db, watch, write } = await start();
  for (const id of ['x', 'y']) await db.create('Other', { __id: id });
  const operations = [{ update: { id: 'a', data: { title: '$param:title' } } }];
  await db.mutate(
    'defineProcedure',
    'ProcedureInput',
    { name: 'rename', params: ['title'], operations },
    '{ name }',
  );
  const [typed, untyped] = [await watch(TYPED), await watch(UNTYPED)];
  const writes = [
    'updateCard(id: "a", data: {title: "0"}) { id title }',
    'updateRecord(input: {id: "a", data: {title: "1"}}) { id data }',
    'renamed: updateCard(id: "a", data: {title: "2"}) { id }',
    '... on Mutation { setRecord(input: {id: "a", data: {title: "3"}}) { version } }',
    'transactionOperations(operations: [{update: {id: "a", data: {title: "4"}}}]) { records { id } }',
    'transactionOperations(operations: [{update: {id: "a", data: {title: "5"}}}]) { affected }',
    'updateRecords(input: {query: {where: {title: "5"}}, data: {title: "6"}})',
    'updateManyCard(where: {title: {_eq: "6"}}, data: {title: "7"})',
    'transactionOperations(operations: [{delete: {ids: ["x"]}}, {update: {id: "a", data: {title: "8"}}}]) { deleted }',
    'transactionGrouped(delete: [{ids: ["y"]}], update: [{id: "a", data: {title: "9"}}]) { deleted }',
    `transactionOperations(operations: [{update: {id: "b"}},
      {call: {name: "rename", params: {title: "10"}}}]) { records { id } }`,
  ];
  for (const [i, fields] of writes.entries()) {
    await write(fields);
    await typed({ searchCard: { records: [{ title: 'b' }, { title: `${i}` }] } });
    await untyped({ search: { records: [{ data: { title: 'b' } }, { data: { title: `${i}` } }] } });
  }
});

test('a typed write that answers with what it changed costs no other request', async () => {
  const { watch, write, sent } = await start();
  const typed = await watch(TYPED);
  await write('updateCard(id: "a", data: {title: "new"}) { id title }');
  await typed({ searchCard: { records: [{ title: 'b' }, { title: 'new' }] } });
  expect(sent).toHaveBeenCalledTimes(2);
});

test.each([
  'deleteCard(id: "a")',
  'deleteRecords(input: {ids: ["a"]}) { count }',
  'deleteRecords(input: {query: {where: {title: "a"}}}) { ids }',
  'transactionOperations(operations: [{delete: {ids: ["a"]}}]) { deleted }',
])('%s evicts the record from typed and untyped lists', async (fields) => {
  const { watch, write, sent, apollo } = await start();
  const [typed, untyped] = [await watch(TYPED), await watch(UNTYPED)];
  await write(fields);
  await typed({ searchCard: { records: [{ id: 'b' }] } });
  await untyped({ search: { records: [{ id: 'b' }] } });
  expect(
    Object.keys(apollo.extract() as object)
      .filter((id) => id.includes(':'))
      .sort(),
  ).toEqual(['Card:b', 'Record:b']);
  expect(sent).toHaveBeenCalledTimes(3);
});

test('a write that deletes nothing evicts only what is known to be gone', async () => {
  const { db, read, write } = await start();
  await defineModels(db, [{ label: 'Tag', fields: [] }]);
  await db.create('Card', { __id: '0' });
  const ids = async () => (await read(TYPED)).searchCard.records.map(({ id }) => id);
  await ids();
  await write('deleteTag(id: "a") importJson(input: {label: "Tag", data: {}}) { deleted }');
  expect(await ids()).toEqual(['b', 'a', '0']);
  await db.delete({ ids: ['a'] });
  await write('deleteCard(id: "a")');
  expect(await ids()).toEqual(['b', '0']);
});

test.each(['search', 'searchCard'])('reads of different parts of one %s all stay cached', async (field) => {
  const { read, sent } = await start();
  const parts = ['total', 'records { id }', 'pageInfo { hasNextPage }', 'pageInfo { endCursor }'];
  for (const part of parts) await read(`{ ${field} { ${part} } }`);
  expect((await read(`{ ${field} { ${parts.join(' ')} } }`))[field]).toMatchObject({
    total: 2,
    records: [{ id: 'b' }, { id: 'a' }],
    pageInfo: { hasNextPage: false },
  });
  expect(sent).toHaveBeenCalledTimes(parts.length);
});

test('a connection keeps its pages, its total and each filter apart, and loses a deleted record', async () => {
  const { read, write, sent } = await start();
  const page = (args: string) =>
    `{ cardConnection(${args}) { edges { node { id } } pageInfo { endCursor } } }`;
  const idsIn = async (args: string) =>
    (await read(page(args))).cardConnection.edges.map(({ node }) => node.id);
  const total = async () => (await read('{ cardConnection { totalCount } }')).cardConnection.totalCount;
  expect(await total()).toBe(2);
  expect(await idsIn('first: 5')).toEqual(['b', 'a']);
  expect(await idsIn('where: {title: {_eq: "a"}}')).toEqual(['a']);
  expect(await total()).toBe(2);
  await write('deleteCard(id: "b")');
  expect(await idsIn('first: 5')).toEqual(['a']);
  expect(sent).toHaveBeenCalledTimes(4);
  await write('deleteManyCard(where: {title: {_eq: "a"}})');
  expect([await idsIn('first: 5'), await total()]).toEqual([[], 0]);
});

test("the application's own policy for a field wins", async () => {
  const { read } = await start({
    typePolicies: {
      Query: { fields: { searchCard: { merge: () => ({ __typename: 'CardResult', total: 7 }) } } },
    },
  });
  await read('{ searchCard { total } }');
  expect(await read('{ searchCard { total } }')).toMatchObject({ searchCard: { total: 7 } });
});

test('the link sends a token, asks a function for it each time, and refuses an undefined filter', async () => {
  const db = await startTrusting();
  const clientOf = (token) =>
    new ApolloClient({
      link: createLink({ url: db.url, key: 'public-key', token }),
      cache: new RecordgateCache(),
    });
  const userOf = async (client) =>
    (await client.query({ query: gql('{ me }'), fetchPolicy: 'no-cache' })).data.me?.sub;
  expect(await userOf(clientOf(await sign()))).toBe('ann');
  const tokens = [null, await sign({ sub: 'bob' })];
  const changing = clientOf(async () => tokens.shift());
  expect([await userOf(changing), await userOf(changing)]).toEqual([undefined, 'bob']);

  const mutation = gql('mutation ($input: DeleteInput!) { deleteRecords(input: $input) { count } }');
  const variables = { input: { query: { labels: ['Card'], where: { title: undefined } } } };
  await expect(changing.mutate({ mutation, variables })).rejects.toThrow(
    /input.query.where.title: undefined/,
  );
});
