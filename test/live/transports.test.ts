import { once } from 'node:events';
import { type IncomingMessage, request } from 'node:http';
import { ApolloClient, gql, HttpLink, InMemoryCache } from '@apollo/client';
import { describe, expect, onTestFinished, test } from 'vitest';
import { WebSocket } from 'ws';
import { createLink, RecordgateCache } from '../../src/client/apollo/index.js';
import { DEMO, inSeconds, sign, startTrusting } from '../auth/support.js';
import { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { begin, createNodes } from '../support/graph.js';
import { gauge, overEvents, overSocket, rawSocket, soon } from './support.js';

const TOTAL = 'subscription { search { total } }';
const total = (total: number) => ({ search: { total } });
const TRANSPORTS = [
  ['a socket', overSocket],
  ['events', overEvents],
] as const;

test.each(TRANSPORTS)('over %s, subscriptions are updated, limited and counted', async (_, over) => {
  const db = await startGateway({ limits: { subscriptions: 3, userSubscriptions: 1 } });
  const [asKey, asVisitor] = [over(db), over(db.as('public'))];
  const [live, visitors] = [asKey(TOTAL), asVisitor(TOTAL)];
  await Promise.all([live.holds(total(0)), visitors.holds(total(0))]);
  expect(await asVisitor(TOTAL).ending()).toMatchObject({ limit: 'RECORDGATE_MAX_USER_SUBSCRIPTIONS' });
  await asKey(TOTAL).holds(total(0));
  expect(await asKey(TOTAL).ending()).toMatchObject({ limit: 'RECORDGATE_MAX_SUBSCRIPTIONS' });
  expect(await asKey('subscription { nothing }').ending()).toMatchObject({ code: 'BAD_INPUT' });

  await createNodes(db, 'a');
  await live.holds(total(1));
  expect(visitors.data).toEqual(total(0));
  expect(await gauge(db, 'subscriptions')).toBe(3);
  for (const one of [live, visitors]) one.stop();
  await soon(async () => expect(await gauge(db, 'subscriptions')).toBe(1));
});

test('a socket carries queries and mutations too, with long integers exact', async () => {
  const db = await startGateway();
  const { socket, messages } = await rawSocket(db);
  const query = 'mutation ($data: JSON) { createRecord(input: {label: \\"T\\", data: $data}) { data } }';
  socket.send(
    `{"type":"subscribe","id":"1","payload":{"query":"${query}","variables":{"data":{"n":9007199254740993}}}}`,
  );
  await soon(() => expect(messages.at(-1)).toEqual({ id: '1', type: 'complete' }));
  expect(messages[1].payload.data.createRecord.data).toEqual({ n: '9007199254740993' });
  expect(
    await overSocket(db.as('read'))('mutation { createRecord(input: {label: "T"}) { id } }').ending(),
  ).toMatchObject({
    code: 'FORBIDDEN',
  });
});

test('a socket meets the checks of HTTP: key, origin, size and rate', async () => {
  const limits = { userBodyBytes: 1000, userRequestsPerSecond: 3 };
  const db = await startGateway({ limits, corsOrigins: ['https://app.example'] });
  const closeOf = async (client: Client, message?: object, init = true) => {
    const { closed, send } = await rawSocket(client, { init });
    if (message) send(message);
    return closed;
  };
  const closedWith = (code: number, reason: string) => ({ code, reason: expect.stringContaining(reason) });
  expect(await closeOf(new Client(db.url))).toEqual(
    closedWith(4403, 'UNAUTHENTICATED: This gateway needs a key'),
  );
  expect(await closeOf(db.with({ 'X-Transaction-Id': 'x' }))).toEqual(closedWith(4400, 'only for HTTP'));
  expect(await closeOf(db, { type: 'next' })).toEqual(closedWith(4400, 'BAD_INPUT'));
  const padded = (bytes: number) => ({ type: 'ping', payload: { padding: 'x'.repeat(bytes) } });
  expect(await closeOf(db, padded(5_000_000), false)).toEqual(closedWith(4400, 'first message'));
  expect(await closeOf(db.as('public'), padded(1000))).toEqual(
    closedWith(1009, 'RECORDGATE_MAX_USER_BODY_BYTES'),
  );

  await expect(rawSocket(db, { headers: { origin: 'https://other.example' } })).rejects.toThrow('403');
  const { send, messages } = await rawSocket(db.as('public'), {
    init: false,
    headers: { origin: 'https://app.example' },
  });
  await soon(() => send({ type: 'connection_init', payload: db.as('public').headers }));
  await soon(() => expect(messages).toEqual([{ type: 'connection_ack' }]));
  for (const id of '123456') send({ type: 'subscribe', id, payload: { query: '{ me }' } });
  await soon(() => expect(JSON.stringify(messages)).toContain('RECORDGATE_MAX_USER_REQUESTS_PER_SECOND'));
});

test('over HTTP it needs a stream and no transaction, and EventSource resumes a feed', async () => {
  const db = await startGateway();
  await expect(db.with({ accept: 'application/json' }).gql(TOTAL)).rejects.toThrow('text/event-stream');
  expect(await overEvents((await begin(db)).inside)(TOTAL).ending()).toMatchObject({ code: 'BAD_INPUT' });

  const firstEvent = async (headers: object) => {
    const url = `${db.url}?query=${encodeURIComponent('subscription { changes { changes { id } } }')}`;
    const response = await fetch(url, {
      headers: { ...db.headers, accept: 'text/event-stream', ...headers },
    });
    let text = '';
    for await (const bytes of response.body) {
      text += Buffer.from(bytes);
      if (/data: .*\n\n/.test(text)) break;
    }
    return text;
  };
  const id = /^id: (.*)/m.exec(await firstEvent({}))[1];
  await createNodes(db, 'missed');
  expect(await firstEvent({ 'last-event-id': id })).toContain('[{"id":"missed"}]');
});

test('a subscription ends when its token expires, and the Apollo link goes on with a new one', async () => {
  const db = await startTrusting([DEMO]);
  await db.mutate('defineRules', 'RulesInput', { records: [{ label: 'NODE', allow: ['READ'] }] });
  const tokens = [await sign({ exp: inSeconds(3) }), await sign()];
  const user = db.bearing(tokens[0]);
  const [socket, events] = [overSocket(user)(TOTAL), overEvents(user)(TOTAL)];
  const renewing = apolloWatch(
    createLink({ url: db.url, webSocket: WebSocket, token: () => tokens.shift() }),
  );
  const stale = apolloWatch(createLink({ url: db.url, webSocket: WebSocket, headers: user.headers }));

  expect(await events.ending()).toMatchObject({
    code: 'UNAUTHENTICATED',
    message: expect.stringContaining('expired'),
  });
  await soon(() =>
    expect(socket.failure).toMatchObject({ code: 4403, reason: expect.stringContaining('expired') }),
  );
  await soon(() => expect(stale.at(-1).error.errors[0].extensions.code).toBe('UNAUTHENTICATED'));
  await createNodes(db, 'a');
  await soon(() => expect(renewing.at(-1).data).toMatchObject(total(1)));
});

function apolloWatch(link: any, cache = new RecordgateCache()) {
  const results: any[] = [];
  const watching = new ApolloClient({ link, cache })
    .subscribe({ query: gql(TOTAL) })
    .subscribe((result) => results.push(result));
  onTestFinished(() => watching.unsubscribe());
  return results;
}

test("Apollo's plain HttpLink gets multipart answers", async () => {
  const db = await startGateway();
  const results = apolloWatch(new HttpLink({ uri: db.url, headers: db.headers }), new InMemoryCache());
  await soon(() => expect(results).toMatchObject([{ data: total(0) }]));
  await createNodes(db, 'a');
  await soon(() => expect(results).toMatchObject([{ data: total(0) }, { data: total(1) }]));
  db.endSubscriptions();
  await soon(() => expect(results[2].error.errors[0].extensions.code).toBe('UNAVAILABLE'));
});

describe('a client that stops reading is sent no backlog, and is told why it was dropped', () => {
  const aliases = Array.from({ length: 20 }, (_, i) => `d${i}: data`).join(' ');
  const query = `subscription { record(id: "a") { version ${aliases} } }`;
  const start = async () => {
    const db = await startGateway({ limits: { slowClientMs: 500 } });
    await db.create('T', { __id: 'a', text: 'x'.repeat(2 ** 20) });
    return db;
  };
  const writeUntilDropped = (db: Client) =>
    soon(async () => {
      await db.update({ id: 'a', increment: { n: 1 } });
      expect(await gauge(db, 'subscriptions')).toBe(0);
    });

  test('over a socket', async () => {
    const db = await start();
    const { socket, send, messages, closed } = await rawSocket(db);
    socket.pause();
    send({ type: 'subscribe', id: '1', payload: { query } });
    await writeUntilDropped(db);
    socket.resume();
    const reason = expect.stringContaining('RECORDGATE_SLOW_CLIENT_MS');
    expect(await closed).toEqual({ code: 1013, reason });
    expect(messages.filter(({ type }) => type === 'next').length).toBeLessThanOrEqual(1);
  });

  test('over events', async () => {
    const db = await start();
    const headers = { ...db.headers, 'content-type': 'application/json' };
    const posting = request(db.url, { method: 'POST', headers }).end(JSON.stringify({ query }));
    const [stream] = (await once(posting, 'response')) as [IncomingMessage];
    await writeUntilDropped(db);
    const text = Buffer.concat(await stream.toArray()).toString();
    expect(text.match(/"version"/g)).toHaveLength(1);
    expect(text.slice(-400)).toContain('RECORDGATE_SLOW_CLIENT_MS');
  });
});

test('a request that offers HTTP/2 is answered as any other', async () => {
  const db = await startGateway();
  const headers = {
    ...db.headers,
    'content-type': 'application/json',
    connection: 'Upgrade',
    upgrade: 'h2c',
  };
  const body = JSON.stringify({ query: '{ search { total } }', variables: { padding: 'x'.repeat(200_000) } });
  const [response] = await once(request(db.url, { method: 'POST', headers }).end(body), 'response');
  expect(JSON.parse(Buffer.concat(await response.toArray()).toString())).toEqual({ data: total(0) });
});
