import { ApolloClient, CombinedGraphQLErrors, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { auditServer } from 'graphql-http';
import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';

const IMPORT = gql`
  mutation ($data: JSON) { importJson(input: { label: "SHOE", data: $data }) { rootIds } }
`;
const SHOES = gql`
  { search(query: { labels: ["SHOE"] }) { total records { id data related { id data } } } }
`;
const UPDATE = gql`
  mutation ($input: UpdateInput!) { updateRecord(input: $input) { id data } }
`;

test('Apollo Client runs queries and mutations, and its default cache follows them', async () => {
  const db = await startGateway();
  const apollo = new ApolloClient({
    link: new HttpLink({ uri: db.url, headers: db.headers }),
    cache: new InMemoryCache(),
  });
  // Keys that the cache would take for an entity's, if it looked inside `data`.
  const lookalike = { id: 1, __typename: 'Record' };
  const data = {
    ...lookalike,
    SIZE: [
      { ...lookalike, qty: 3 },
      { ...lookalike, qty: 5 },
    ],
  };
  await apollo.mutate({ mutation: IMPORT, variables: { data } });
  const shoe = async () => (await apollo.query<any>({ query: SHOES })).data.search.records[0];
  const { related } = await shoe();
  expect(related.map((size: any) => size.data)).toEqual(data.SIZE);

  const input = { id: related[0].id, decrement: { qty: 1 }, ifVersion: 1 };
  await apollo.mutate({ mutation: UPDATE, variables: { input } });
  const statements = await db.statementsOf(async () => {
    expect((await shoe()).related.map((size: any) => size.data.qty)).toEqual([2, 5]);
  });
  expect(statements).toBe(0);

  const error = await apollo.mutate({ mutation: UPDATE, variables: { input } }).catch((error) => error);
  expect(CombinedGraphQLErrors.is(error) && error.errors[0].extensions?.code).toBe('VERSION_CONFLICT');
});

test('the GraphQL over HTTP audit finds no error', async () => {
  const db = await startGateway();
  const results = await auditServer({
    url: db.url,
    fetchFn: (url: string, init?: RequestInit) =>
      fetch(url, { ...init, headers: { ...init?.headers, ...db.headers } }),
  });
  const faults = results.filter(({ status }) => status === 'error' || status === 'warn');
  expect(faults.map((fault) => `${fault.name}: ${'reason' in fault && fault.reason}`)).toEqual([]);
  expect(results.length).toBeGreaterThan(50);
});
