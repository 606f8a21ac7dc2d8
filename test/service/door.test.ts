import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { describe, expect, test } from 'vitest';
import { startBoltProxy } from '../support/bolt-proxy.js';
import { startGateway } from '../support/gateway.js';
import { times } from '../support/graph.js';
import { eventually } from '../support/serve.js';
import { begin } from '../transactions/support.js';
import { PING, send } from './http.js';

const CREATE = 'createRecord(input: {label: "Item", data: {}}) { id }';
const json = (query: unknown, more = {}) => JSON.stringify({ query, ...more });
const WRITE = json(`mutation { ${CREATE} }`);
const TOO_DEEP = { variables: { deep: JSON.parse(`${'['.repeat(500)}${']'.repeat(500)}`) } };
const SMALL = { limits: { bodyBytes: 5000 } };

describe('inside a transaction', () => {
  test.each([
    ['broken JSON', { body: WRITE.slice(0, -1) }, 'BAD_INPUT'],
    ['bytes that are not UTF-8', { body: Buffer.from([0xff]) }, 'BAD_INPUT'],
    ['a list of requests', { body: `[${WRITE}]` }, 'BAD_INPUT'],
    ['variables that are too deep', { body: json(`mutation { ${CREATE} }`, TOO_DEEP) }, 'LIMIT_EXCEEDED'],
    ['a body that is too large', { body: WRITE.padEnd(6000) }, 'LIMIT_EXCEEDED'],
    ['a wrong media type', { body: WRITE, headers: { 'content-type': 'text/plain' } }, 'BAD_INPUT'],
    ['a wrong compression', { body: WRITE, headers: { 'content-encoding': 'gzip' } }, 'BAD_INPUT'],
    ['an Accept that is not served', { body: WRITE, headers: { accept: 'text/plain' } }, 'BAD_INPUT'],
    [
      'a broken upload',
      { body: WRITE, headers: { 'content-type': 'multipart/form-data; boundary=x' } },
      'BAD_INPUT',
    ],
    ['PUT', { body: WRITE, method: 'PUT' }, 'BAD_INPUT'],
    ['GET', { path: `/graphql?query=${encodeURIComponent(`mutation { ${CREATE} }`)}` }, 'BAD_INPUT'],
    ['a syntax error after a comment', { body: json(`# Next\nmutation { ${CREATE}`) }, 'BAD_INPUT'],
    ['a misspelt keyword', { body: json(`mutaton { ${CREATE} }`) }, 'BAD_INPUT'],
    [
      'a misspelt operationName',
      { body: json(`mutation A { ${CREATE} }`, { operationName: 'B' }) },
      'BAD_INPUT',
    ],
    ['no query', { body: JSON.stringify({ mutation: `mutation { ${CREATE} }` }) }, 'BAD_INPUT'],
    ['a query that is not text', { body: json(7) }, 'BAD_INPUT'],
  ])('a write that is refused for %s rolls it back', async (_, exchange, code) => {
    const db = await startGateway(SMALL);
    const tx = await begin(db);
    await tx.create('Item');
    expect(await send(tx, exchange)).toMatchObject({ code });
    await expect(tx.commit()).rejects.toMatchObject({ code: 'TRANSACTION_CLOSED', rolledBackBy: code });
    expect(await db.count()).toBe(0);
  });

  test('a refused query leaves it open, and so does a caller who may not write to it', async () => {
    const db = await startGateway();
    const tx = await begin(db);
    await tx.create('Item');
    const broken = { body: '{', headers: { 'x-transaction-id': tx.id } };
    const answers = [
      await send(tx, { body: json('{ __typename }', TOO_DEEP) }),
      await send(tx, { body: json('# Next\n{ __typename') }),
      await send(tx, { body: PING, headers: { accept: 'text/plain' } }),
      await send(db.as('read'), broken),
      await send(db.stranger, broken),
      await send(db.with({ 'x-api-key': 'wrong' }), broken),
    ];
    expect(answers.map(({ status }) => status)).toEqual([400, 200, 406, 400, 400, 401]);
    await tx.commit();
    expect(await db.count()).toBe(1);
  });

  test.each([
    ['a write', WRITE, 'ROLLED_BACK'],
    ['a query', PING, 'ACTIVE'],
    ['the rollback of another', json('mutation { rollbackTransaction(id: "x") { id } }'), 'ACTIVE'],
    ['the commit of another', json('mutation { commitTransaction(id: "x") { id } }'), 'ACTIVE'],
  ])('only a write that gets 429 rolls it back: %s', async (_, body, status) => {
    const db = await startGateway({ limits: { requestsPerSecond: 1 } });
    const { id } = await begin(db);
    const tx = db.as('write').with({ 'x-transaction-id': id });
    const answers = await Promise.all(times(10, () => send(tx, { body })));
    expect(answers.map((answer) => answer.status)).toContain(429);
    const { transactions } = await db.as('read').gql('{ transactions { id } }');
    expect(transactions).toEqual(status === 'ACTIVE' ? [{ id }] : []);
  });
});

describe('committedFields', () => {
  const FAILS = 'updateRecord(input: {id: "missing", data: {}}) { id }';

  test('names the mutations that were stored before one failed, compiled or not', async () => {
    const db = await startGateway();
    for (let round = 1; round <= 4; round++) {
      const { data, errors } = await db.request(
        `mutation { a: ${CREATE} ${CREATE} b: ${FAILS} c: ${CREATE} }`,
      );
      expect(data).toBeNull();
      expect(errors[0].extensions).toMatchObject({
        code: 'NOT_FOUND',
        committedFields: ['a', 'createRecord'],
      });
      expect(errors[0].extensions).not.toHaveProperty('committed');
      expect(await db.count()).toBe(2 * round);
    }
    const { errors } = await db.request(`mutation { ${FAILS} }`);
    expect(errors[0].extensions).not.toHaveProperty('committedFields');
  });

  test('is on an answer that was too large', async () => {
    const db = await startGateway({ limits: { responseCharacters: 20 } });
    await expect(db.gql(`mutation { a: ${CREATE} }`)).rejects.toMatchObject({
      committed: true,
      committedFields: ['a'],
    });
  });

  test('names the writes of a transaction only once the request has committed it', async () => {
    const db = await startGateway();
    const undone = await (await begin(db)).request(`mutation { a: ${CREATE} b: ${FAILS} }`);
    expect(undone.errors[0].extensions).not.toHaveProperty('committedFields');

    const tx = await begin(db);
    await expect(
      tx.gql(`mutation { a: ${CREATE} end: commitTransaction(id: "${tx.id}") { id } b: ${CREATE} }`),
    ).rejects.toMatchObject({ code: 'TRANSACTION_CLOSED', committedFields: ['a', 'end'] });
    expect(await db.count()).toBe(1);
  });
});

describe('Accept', () => {
  test.each(['text/plain', 'text/html', 'application/json;charset=latin1', 'application/json;q=0'])(
    '%s is refused before anything runs',
    async (accept) => {
      const db = await startGateway();
      expect(await send(db, { body: WRITE, headers: { accept } })).toMatchObject({
        status: 406,
        code: 'BAD_INPUT',
      });
      expect(await db.count()).toBe(0);
    },
  );

  test.each([
    ['application/json;charset=utf8', 'application/json'],
    ['Application/JSON; charset="UTF-8"', 'application/json'],
    ['text/plain, */*;q=0.1', 'application/json'],
    ['application/*', 'application/json'],
    ['multipart/mixed, application/graphql-response+json;charset=utf8', 'application/graphql-response+json'],
    ['text/event-stream', 'text/event-stream'],
    ['multipart/mixed', 'multipart/mixed'],
  ])('%s is served', async (accept, type) => {
    const { status, headers, text } = await send(await startGateway(), { body: PING, headers: { accept } });
    expect([status, headers['content-type'].split(';')[0]]).toEqual([200, type]);
    expect(text).toContain('"__typename":"Query"');
  });
});

test('Apollo Client gets the code and message of a 401, 413, 429 and 503', async () => {
  const db = await startGateway({ limits: { bodyBytes: 5000, requestsPerSecond: 1 } });
  const proxy = await startBoltProxy();
  proxy.goDown();
  const down = await startGateway({ neo4j: proxy.neo4j });
  const ask = (uri: string, key: string, variables = {}) =>
    new ApolloClient({
      cache: new InMemoryCache(),
      link: new HttpLink({ uri, headers: { 'x-api-key': key } }),
    })
      .query({ query: gql('query ($id: ID = "x") { record(id: $id) { id } }'), variables })
      .catch((error) => error);
  const refusal = (code: string, words: string) => ({
    message: expect.stringContaining(words),
    errors: [{ extensions: { code } }],
  });
  expect(await ask(db.url, 'wrong')).toMatchObject(refusal('UNAUTHENTICATED', 'not known'));
  expect(await ask(db.url, 'read-key', { id: 'x'.repeat(6000) })).toMatchObject(
    refusal('LIMIT_EXCEEDED', 'Split it'),
  );
  await eventually(async () =>
    expect(await ask(db.url, 'read-key')).toMatchObject(refusal('LIMIT_EXCEEDED', 'slow down')),
  );
  expect(await ask(down.url, 'read-key')).toMatchObject(refusal('UNAVAILABLE', 'cannot be reached'));
});

test('no cache may keep what a GET gives', async () => {
  const db = await startGateway();
  for (const path of ['/graphql?query={__typename}', '/graphql?query={', '/metrics']) {
    const { headers } = await send(db, { path });
    expect(headers['cache-control']).toBe('no-store');
    expect(headers.vary).toBe('origin, accept, authorization, x-api-key, x-transaction-id, x-act-as');
  }
});

describe('an upload', () => {
  const OPERATIONS = json(
    'mutation ($input: ImportCsvInput!) { importCsv(input: $input) { created warnings } }',
    { variables: { input: { label: 'Cafe', file: null } } },
  );
  const form = (...parts: [string, string | Buffer][]) => ({
    headers: { 'content-type': 'multipart/form-data; boundary="b-1"' },
    body: Buffer.concat(
      [
        ...parts.flatMap(([head, content]) => [
          `--b-1\r\nContent-Disposition: form-data; ${head}\r\n\r\n`,
          content,
          '\r\n',
        ]),
        '--b-1--\r\n',
      ].map((piece) => Buffer.from(piece)),
    ),
  });
  const withFile = (head: string, content: string | Buffer) =>
    form(['name=operations', OPERATIONS], ['name=map', '{"0": ["variables.input.file"]}'], [head, content]);
  const CSV = 'name\ncafé';

  test.each([
    ['name=0; filename=a.csv', CSV],
    ["name=0; filename=a.csv; filename*=utf-8''caf%C3%A9.csv", CSV],
    ['filename="a.csv"; name="0"', CSV],
    ['name="0"', Buffer.from(CSV, 'latin1')],
    ['name="0"; filename="a.csv"\r\nContent-Transfer-Encoding: base64', Buffer.from(CSV).toString('base64')],
  ])('is read with %j', async (head, content) => {
    const db = await startGateway();
    expect(await send(db, withFile(head, content))).toMatchObject({ status: 200, message: undefined });
    expect(await db.data()).toEqual([{ name: 'café' }]);
  });

  test('is refused if it is cut short anywhere, names a part twice or has too many', async () => {
    const db = await startGateway();
    const { headers, body } = withFile('name=0; filename=a.csv', CSV);
    const refused = [
      ...times(body.length - 2, (length) => ({ headers, body: body.subarray(0, length) })).filter(
        (_, length) => length % 7 === 0 || length > body.length - 30,
      ),
      { headers: { 'content-type': 'multipart/form-data' }, body },
      form(['name=operations', PING], ['name=operations', PING]),
      form(['name=operations', PING], ...times(1000, (i): [string, string] => [`name=${i}`, ''])),
      form(['name=operations', Buffer.from(json('{ record(id: "é") { id } }'), 'latin1')]),
    ];
    for (const exchange of refused) expect(await send(db, exchange)).toMatchObject({ status: 400 });
    expect(await db.count()).toBe(0);
  });
});
