import { connect } from 'node:net';
import { expect, onTestFinished, test, vi } from 'vitest';
import { startBoltProxy } from '../support/bolt-proxy.js';
import type { Client } from '../support/client.js';
import { startGateway, startSharedGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import {
  abortable,
  BATCH,
  batch,
  begin,
  behindTheGateway,
  call,
  finish,
  holdLocks,
  settled,
  until,
} from './support.js';

const INCREMENT = 'mutation ($id: ID!) { updateRecord(input: { id: $id, increment: { n: 1 } }) { id } }';
const increment = (db: Client, id: string) => db.gql(INCREMENT, { id });
const untilStatus = (tx: { state(): Promise<any> }, status: string) =>
  until(async () => (await tx.state()).status === status);

/** A gateway with the counters `a` and `b`, and the procedure `pause`, which runs until it is let go. */
async function setUp(options = {}) {
  const paused: (() => void)[] = [];
  const run = () => new Promise<void>((resume) => paused.push(resume));
  const db = await startGateway({
    ...PATIENT,
    procedures: [{ name: 'pause', scope: 'write', run }],
    ...options,
  });
  await db.createMany('Counter', [
    { __id: 'a', n: 0 },
    { __id: 'b', n: 0 },
  ]);
  const pause = async (tx: Client) => {
    const outcome = settled(call(tx, 'pause'));
    return { outcome, resume: (await until(() => paused.shift())) as () => void };
  };
  return { db, pause, neo4j: behindTheGateway(db) };
}

/** Gives a way to move the clock on. A transaction looks at it whenever a request comes or goes. */
function fakeClock() {
  vi.useFakeTimers({ toFake: ['Date'], shouldAdvanceTime: true, advanceTimeDelta: 1 });
  onTestFinished(() => void vi.useRealTimers());
  return (ms: number) => vi.setSystemTime(Date.now() + ms);
}

test('an idle transaction expires, frees its locks and refuses a late commit', async () => {
  const { db } = await setUp();
  // On a busy machine it can expire before its first request.
  const idle: any = await until(async () => {
    const tx = await begin(db, 1);
    return (await settled(increment(tx, 'a'))) === 'ok' && tx;
  });

  await increment(db, 'a');
  expect(await idle.state()).toMatchObject({
    status: 'EXPIRED',
    expiresAt: null,
    rolledBackAt: expect.any(String),
  });
  expect([await settled(idle.commit()), await settled(idle.count())]).toEqual(
    times(2, () => 'TRANSACTION_EXPIRED'),
  );
  expect(await idle.rollback()).toMatchObject({ status: 'EXPIRED' });
  expect(await db.data()).toEqual([{ n: 1 }, { n: 0 }]);
});

test('the end of its life stops a request that waits for a lock, and those behind one that hangs', async () => {
  const { db, pause, neo4j } = await setUp();
  const skip = fakeClock();
  const holder = await holdLocks(db, 'b');
  const [waiting, hanging] = [await begin(db), await begin(db)];
  await increment(waiting, 'a');
  const blocked = settled(increment(waiting, 'b'));
  await neo4j.untilWaiting(1);
  const running = await pause(hanging);

  skip(300_000);
  expect(await Promise.all([waiting.commit(), hanging.commit()].map(settled))).toEqual(
    times(2, () => 'TRANSACTION_EXPIRED'),
  );
  expect(await blocked).toBe('TRANSACTION_EXPIRED');
  await neo4j.untilWaiting(0);
  await increment(db, 'a');
  running.resume();
  expect(await running.outcome).toBe('TRANSACTION_EXPIRED');
  await holder.rollback();
  expect(await db.data()).toEqual([{ n: 1 }, { n: 0 }]);
});

test('an ended transaction is remembered for 10 minutes', async () => {
  const db = await startGateway();
  const skip = fakeClock();
  const tx = await begin(db);
  await tx.commit();
  skip(8 * 60_000);
  expect(await tx.state()).toMatchObject({ status: 'COMMITTED' });
  skip(2 * 60_000);
  expect(await tx.state()).toBeNull();
});

test('once the commit is sent, neither expiry nor a queued request changes its outcome', async () => {
  const proxy = await startBoltProxy();
  const { db } = await setUp({ neo4j: proxy.neo4j });
  const skip = fakeClock();
  const [tx, witness] = [await begin(db), await begin(db)];
  await increment(tx, 'a');
  const held = proxy.holdCommitReply();
  const commit = tx.commit();
  const reply = await held;

  skip(300_000);
  const queued = [increment(tx, 'b'), tx.rollback(), tx.commit()].map(settled);
  await settled(witness.count());
  await untilStatus(witness, 'EXPIRED');
  expect(await tx.state()).toMatchObject({ status: 'ACTIVE' });
  reply.deliver();
  expect(await commit).toMatchObject({ status: 'COMMITTED' });
  expect(await Promise.all(queued)).toEqual(['TRANSACTION_CLOSED', 'TRANSACTION_CLOSED', 'ok']);
  expect(await db.data()).toEqual([{ n: 1 }, { n: 0 }]);
});

test('writes that race a commit are either stored and acknowledged, or neither', async () => {
  const { db } = await setUp();
  const tx = await begin(db);
  const write = () => settled(increment(tx, 'a'));
  const early = times(6, write);
  // The commit waits for one answer and the last write for the commit, so both outcomes occur.
  expect(await Promise.race(early)).toBe('ok');
  const commit = finish(db, 'commit', tx.id);
  const outcomes = await Promise.all([...early, ...times(5, write), commit.then(write)]);
  expect(await commit).toMatchObject({ status: 'COMMITTED' });
  expect(new Set(outcomes)).toEqual(new Set(['ok', 'TRANSACTION_CLOSED']));
  expect((await db.record('a')).data.n).toBe(outcomes.filter((outcome) => outcome === 'ok').length);
});

test('two requests that each end the other one’s transaction do not wait for each other', async () => {
  const { db, neo4j } = await setUp();
  const holder = await holdLocks(db, 'a', 'b');
  const [one, two] = [await begin(db), await begin(db)];
  const request =
    'mutation ($id: ID!, $other: ID!) { updateRecord(input: { id: $id }) { id } commitTransaction(id: $other) { status } }';
  const answers = Promise.all([
    one.gql(request, { id: 'a', other: two.id }),
    two.gql(request, { id: 'b', other: one.id }),
  ]);
  await neo4j.untilWaiting(2);
  await holder.rollback();
  expect(await answers).toMatchObject(times(2, () => ({ commitTransaction: { status: 'COMMITTED' } })));
});

test('a write aborted while it waits for a lock rolls its transaction back, and frees what that held', async () => {
  const { db, neo4j } = await setUp();
  const holder = await holdLocks(db, 'b');
  const tx = await begin(db);
  await increment(tx, 'a');
  const abort = abortable(tx, INCREMENT, { id: 'b' });
  await neo4j.untilWaiting(1);
  await abort();

  await neo4j.untilWaiting(0);
  await increment(db, 'a');
  expect(await settled(tx.commit())).toBe('TRANSACTION_CLOSED');
  await holder.rollback();
  expect(await db.data()).toEqual([{ n: 1 }, { n: 0 }]);
});

test.each([
  ['write rolls the transaction back', INCREMENT, 'TRANSACTION_CLOSED', 0],
  ['read changes nothing', 'query ($id: ID!) { record(id: $id) { id } }', 'ok', 1],
])('in the queue, an aborted %s', async (_, request, commit, n) => {
  const { db, pause } = await setUp();
  const tx = await begin(db);
  await increment(tx, 'a');
  const running = await pause(tx);
  const abort = abortable(tx, request, { id: 'b' });
  // The gateway shares this process, so a few whole requests give it time to take that one and to see it go.
  const catchUp = () => db.count().then(() => db.count());
  await catchUp();
  await abort();
  await catchUp();
  running.resume();
  expect(await running.outcome).toBe('ok');
  expect(await settled(tx.commit())).toBe(commit);
  expect(await db.data()).toEqual([{ n }, { n: 0 }]);
});

test('an aborted batch stops waiting for its lock, frees the others and writes nothing', async () => {
  const { db, neo4j } = await setUp();
  const holder = await holdLocks(db, 'b');
  const abort = abortable(db, BATCH, {
    operations: ['a', 'b'].map((id) => ({ update: { id, increment: { n: 10 } } })),
  });
  await neo4j.untilWaiting(1);
  await abort();
  await neo4j.untilWaiting(0);
  await increment(db, 'a');
  await holder.rollback();
  await increment(db, 'b');
  expect(await db.data()).toEqual([{ n: 1 }, { n: 1 }]);
});

test('a connection that ends takes along all the requests that it has sent', async () => {
  const { db, neo4j } = await setUp();
  const holder = await holdLocks(db, 'a', 'b');
  const { hostname, port, pathname } = new URL(db.url);
  const connection = connect(Number(port), hostname);
  for (const id of ['a', 'b']) {
    const body = JSON.stringify({ query: INCREMENT, variables: { id } });
    const headers = {
      host: hostname,
      'content-type': 'application/json',
      'content-length': body.length,
      ...db.headers,
    };
    const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}`);
    connection.write([`POST ${pathname} HTTP/1.1`, ...lines, '', body].join('\r\n'));
  }
  await neo4j.untilWaiting(2);
  connection.destroy();
  await neo4j.untilWaiting(0);
  await holder.rollback();
  expect(await db.data()).toEqual([{ n: 0 }, { n: 0 }]);
});

test('every way of ending gives the connection back', async () => {
  const proxy = await startBoltProxy();
  const { db } = await setUp({ neo4j: proxy.neo4j });
  const endings = [
    (tx: any) => tx.commit(),
    (tx: any) => tx.rollback(),
    (tx: any) => expect(increment(tx, 'nobody')).rejects.toMatchObject({ code: 'NOT_FOUND' }),
  ];
  for (const end of times(3, () => endings).flat()) {
    const tx = await begin(db);
    await increment(tx, 'a');
    await end(tx);
  }
  // One for the transaction and one for the catalog, and a spare while a connection is on its way back.
  expect(proxy.connections()).toBeLessThanOrEqual(4);
});

test('writers that wait for a transaction’s lock block neither reads nor its commit', async () => {
  const { db, neo4j } = await setUp();
  const tx = await begin(db);
  await increment(tx, 'a');
  const writers = Promise.all(times(100, () => db.update({ id: 'a' })));
  // All the connections that the writes of one project may have.
  await neo4j.untilWaiting(72);
  expect(await db.count()).toBe(2);
  await increment(tx, 'b');
  await tx.commit();
  await writers;
  expect(await db.data()).toEqual([{ n: 1 }, { n: 1 }]);
});

test('waiting for a lock is bounded, and ends in a conflict', async () => {
  const { db } = await setUp();
  await holdLocks(db, 'a');
  const hasty = await startGateway({ project: db.project, limits: { lockWaitMs: 100 } });
  const tx = await begin(hasty);
  await expect(increment(tx, 'a')).rejects.toMatchObject({ code: 'TRANSACTION_CONFLICT' });
  expect(await tx.state()).toMatchObject({ status: 'ROLLED_BACK' });
  await expect(batch(hasty, [{ create: { label: 'A' } }, { update: { id: 'a' } }])).rejects.toMatchObject({
    code: 'TRANSACTION_CONFLICT',
    operationIndex: 1,
  });
});

test('closing a gateway rolls its transactions back', async () => {
  const { db } = await setUp();
  const [closing, stop] = await startSharedGateway({ project: db.project });
  await increment(await begin(closing), 'a');
  await stop();
  await increment(db, 'a');
  expect(await db.data()).toEqual([{ n: 1 }, { n: 0 }]);
});
