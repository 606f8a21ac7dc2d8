import { randomBytes } from 'node:crypto';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { getIntrospectionQuery } from 'graphql';
import { afterAll, beforeAll, describe, expect, inject, test } from 'vitest';
import { LIMITS, type LimitName } from '../../src/common/limits.js';
import type { Client } from '../support/client.js';
import { envOf, startServe } from '../support/serve.js';
import { PING, send } from './http.js';

const LOWERED = {
  bodyBytes: 1_000_000,
  importRecords: 40,
  nesting: 8,
  graphqlDepth: 6,
  graphqlTokens: 30_000,
  responseRecords: 100,
  responseCharacters: 2_000_000,
  hops: 3,
  batchOperations: 5,
  projectTransactions: 2,
  gatewayTransactions: 3,
};
type Lowered = keyof typeof LOWERED;

const past = (name: LimitName) => ({
  code: 'LIMIT_EXCEEDED',
  limit: LIMITS[name].setting,
  message: expect.stringContaining(LIMITS[name].setting),
});
const times = <T>(count: number, make: (i: number) => T) => Array.from({ length: count }, (_, i) => make(i));
const aliases = (count: number, field: string) => times(count, (i) => `a${i}: ${field}`).join(' ');
const nested = (levels: number, wrap: (inner: any) => any, innermost: unknown): any =>
  times(levels, () => 0).reduce(wrap, innermost);

const project = `t${randomBytes(6).toString('hex')}`;
const gateway = startServe({
  ...envOf(inject('neo4j')),
  ...Object.fromEntries(
    Object.entries(LOWERED).map(([name, value]) => [LIMITS[name as Lowered].setting, `${value}`]),
  ),
  RECORDGATE_KEYS: JSON.stringify(
    ['a', 'b'].map((key) => ({ key, project: project + key, scopes: ['admin'] })),
  ),
});
afterAll(gateway.kill);

let db: Client;
/** A record with 30 children, each of which leads back to it. */
let hub: string;
beforeAll(async () => {
  db = (await gateway.client()).with({ 'x-api-key': 'a' });
  [hub] = (await db.importJson('Hub', { Spoke: times(30, (n) => ({ n })) })).rootIds;
});

const CREATE = 'createRecord(input: {label: "Item", data: {}})';

/** A request that writes, where it can, and is exactly as large as it is told to be. */
const REQUESTS: [string, Lowered, (size: number) => Promise<unknown>][] = [
  ['body', 'bodyBytes', (size) => post(size)],
  ['body in chunks', 'bodyBytes', (size) => post(size, 'identity', Buffer.from)],
  ['body in gzip', 'bodyBytes', (size) => post(size, 'gzip', gzipSync)],
  ['body in Brotli', 'bodyBytes', (size) => post(size, 'br', brotliCompressSync)],
  [
    'flat import',
    'importRecords',
    (size) =>
      db.createMany(
        'Item',
        times(size, (n) => ({ n })),
      ),
  ],
  [
    'nested import',
    'importRecords',
    (size) => db.importJson('Item', { Part: times(size - 1, (n) => ({ n })) }),
  ],
  [
    'tree',
    'nesting',
    (size) =>
      db.importJson(
        'Item',
        nested(size, (a) => ({ a }), 1),
      ),
  ],
  ['where', 'nesting', (size) => db.count({ where: nested(size - 1, ($not) => ({ $not }), { n: 1 }) })],
  [
    'selection',
    'graphqlDepth',
    (size) =>
      db.gql(`mutation { ${CREATE} ${nested(size - 2, (inner) => `{ related ${inner} }`, '{ id }')} }`),
  ],
  [
    'chain of fragments',
    'graphqlDepth',
    (size) =>
      db.gql(`mutation { ${CREATE} { ...f${size - 2} } } fragment f0 on Record { id }
        ${times(size - 2, (i) => `fragment f${i + 1} on Record { ... on Record { related { ...f${i} } } }`)}`),
  ],
  [
    'document',
    'graphqlTokens',
    (size) =>
      db.gql(
        `mutation { createRecord(input: {label: "Item", data: {n: [${'0 '.repeat(size - 24)}]}}) { id } }`,
      ),
  ],
  [
    'list of records',
    'responseRecords',
    (size) => db.gql(`{ recordsByIds(ids: [${times(size, () => `"${hub}"`)}]) { id } }`),
  ],
  ['traversal', 'hops', (max) => db.count({ where: { Nowhere: { $relation: { hops: { min: 1, max } } } } })],
  [
    'batch',
    'batchOperations',
    (size) =>
      db.gql(
        `mutation { transactionOperations(operations: [${'{create: {label: "Item", data: {}}}'.repeat(size)}]) { affected } }`,
      ),
  ],
];

async function post(size: number, encoding?: string, encode?: (text: string) => Buffer) {
  const body = JSON.stringify({ query: `mutation { ${CREATE} { id } }` }).padEnd(size);
  const answer = await (encoding && encode
    ? send(db, { body: encode(body), headers: { 'content-encoding': encoding } })
    : send(db, { body, headers: { 'content-length': `${size}` } }));
  expect(answer.status).toBe(answer.code ? 413 : 200);
  if (answer.code) throw answer;
}

test.each(REQUESTS)(
  'a %s works at the limit of %s; just past it nothing is written',
  async (_, name, request) => {
    await request(LOWERED[name]);
    const before = await db.count();
    await expect(request(LOWERED[name] + 1)).rejects.toMatchObject(past(name));
    expect(await db.count()).toBe(before);
  },
);

test('a body of nothing but lists counts each as 8 bytes, unless they are text', async () => {
  const lists = Array(LOWERED.bodyBytes / 8).fill([]);
  await expect(db.create('Item', { lists })).rejects.toMatchObject(past('bodyBytes'));
  await db.create('Item', { text: `"${JSON.stringify(lists)}` });
});

test('open transactions are limited for each project and for the gateway', async () => {
  const other = db.with({ 'x-api-key': 'b' });
  const begin = async (client: Client) =>
    (await client.gql('mutation { beginTransaction { id } }')).beginTransaction.id;
  const first = await begin(db);
  await begin(db);
  await expect(begin(db)).rejects.toMatchObject(past('projectTransactions'));
  await begin(other);
  await expect(begin(other)).rejects.toMatchObject(past('gatewayTransactions'));
  await db.gql(`mutation { rollbackTransaction(id: "${first}") { id } }`);
  await begin(other);
});

describe('a response', () => {
  const collect = (label: string, select?: object) => ({ $collect: { label, select } });

  test.each([
    ['related', () => db.record(hub, '{ related { related { related { related { id } } } } }')],
    ['aliases', () => db.record(hub, `{ ${aliases(30, 'related { id }')} }`)],
    ['tree', () => db.record(hub, '{ related { related { tree } } }')],
    [
      '$collect',
      () => db.rows({ labels: ['Spoke'], select: { hub: collect('Hub', { spokes: collect('Spoke') }) } }),
    ],
  ])('that fans out through %s is stopped', (_, request) =>
    expect(request()).rejects.toMatchObject(past('responseRecords')),
  );

  test('counts a record once for every 32 fields of the widest selection', async () => {
    const select = (fields: number) =>
      db.gql(`{ recordsByIds(ids: [${times(51, () => `"${hub}"`)}]) { ${aliases(fields, 'id')} } }`);
    expect(await select(32)).toHaveProperty('recordsByIds.50.a31', hub);
    await expect(select(33)).rejects.toMatchObject(past('responseRecords'));
  });

  test('is stopped while fetching, not after', async () => {
    const reads = async () =>
      Number(/kind="read"\} (\d+)/.exec((await send(db, { path: '/metrics' })).text)?.[1]);
    const before = await reads();
    const searches = aliases(100, 'search(query: {labels: ["Spoke"]}) { records { id } }');
    await expect(db.gql(`{ ${searches} }`)).rejects.toMatchObject(past('responseRecords'));
    expect((await reads()) - before).toBeLessThan(10);
  });

  test('that repeats a large value is refused before it can fill the heap, and says if it wrote', async () => {
    const { id } = await db.create('Page', { text: 'x'.repeat(900_000) });
    expect(await db.record(id, `{ ${aliases(2, 'data')} }`)).toHaveProperty('a1.text.length', 900_000);
    for (const count of [3, 3000])
      await expect(db.record(id, `{ ${aliases(count, 'data')} }`)).rejects.toMatchObject(
        past('responseCharacters'),
      );
    await expect(
      db.gql(`mutation { updateRecord(input: {id: "${id}", data: {n: 1}}) { ${aliases(3, 'data')} } }`),
    ).rejects.toMatchObject({ ...past('responseCharacters'), committed: true });
  });
});

describe('a document', () => {
  const deep = (open: string, innermost: string, close: string, levels: number) =>
    open.repeat(levels) + innermost + close.repeat(levels);
  const fragments = (count: number, body: (inner: string) => string) =>
    `{ ...f${count} } fragment f0 on Query { __typename }
    ${times(count, (i) => `fragment f${i + 1} on Query { ${body(`...f${i}`)} }`)}`;

  test.each([
    ['fields 1,000 deep', deep('{a', '', '}', 1000), past('graphqlDepth')],
    ['fields too deep for the parser', deep('{a', '', '}', 9000), past('graphqlDepth')],
    ['inline fragments 1,000 deep', `{ ${deep('...{', '__typename', '}', 1000)} }`, past('graphqlDepth')],
    ['3,000 fragments in a chain', fragments(3000, (inner) => inner), past('graphqlDepth')],
    ['fragments that double 60 times', fragments(60, (inner) => `${inner} ${inner}`), past('graphqlTokens')],
    ['a fragment within itself', '{ ...a } fragment a on Query { ...a }', { code: 'BAD_INPUT' }],
    ['a value 1,000 deep', `{ labels(where: ${deep('[', '', ']', 1000)}) { name } }`, past('nesting')],
    [
      'a value too deep for the parser',
      `{ labels(where: ${deep('[', '', ']', 14_000)}) { name } }`,
      past('nesting'),
    ],
    ['a type 1,000 deep', `query ($a: ${deep('[', 'ID', ']', 1000)}) { __typename }`, past('nesting')],
    [
      '1,000 aliases in introspection',
      `{ __schema { types { ${aliases(1000, 'name')} } } }`,
      { limit: 'GraphQL introspection' },
    ],
    ['too many comments', `${'#\n'.repeat(30_001)}{ __typename }`, past('graphqlTokens')],
    [
      'one field 29,000 times',
      `{ ${'__typename '.repeat(29_000)} }`,
      { code: 'LIMIT_EXCEEDED', limit: 'GraphQL validation' },
    ],
  ])('with %s is refused', (_, query, refusal) => expect(db.gql(query)).rejects.toMatchObject(refusal));

  test('with a variable 100,000 deep is refused', async () => {
    const body = `{"query": "query ($q: SearchQuery) { search(query: $q) { total } }", "variables": {"q": ${deep('{"a":', '1', '}', 100_000)}}}`;
    expect(await send(db, { body })).toMatchObject({ ...past('nesting'), path: 'variables.q' });
  });

  test('that introspects is not held to the depth', async () => {
    expect(await db.gql(getIntrospectionQuery())).toHaveProperty('__schema.queryType.name', 'Query');
  });
});

test('after all that, the gateway serves on, and has logged no error', async () => {
  expect(await send(db, { body: PING })).toMatchObject({ status: 200 });
  expect(gateway.log()).toEqual([]);
});
