import { expect, test } from 'vitest';
import { changesOf } from '../live/support.js';
import { defineModels, startWithRules } from '../rules/callers.js';
import { startBoltProxy } from '../support/bolt-proxy.js';
import { startGateway } from '../support/gateway.js';
import { begin, PATIENT, times } from '../support/graph.js';
import { behindTheGateway } from '../transactions/support.js';

const CLIENTS = 16;
const EACH = 8;

async function fromAllClients<T>(request: (n: number) => Promise<T>): Promise<T[]> {
  const client = async (first: number) => {
    const answers: T[] = [];
    for (let n = first; n < first + EACH; n++) answers.push(await request(n));
    return answers;
  };
  return (await Promise.all(times(CLIENTS, (i) => client(i * EACH)))).flat();
}

test('creates and lookups that arrive together share statements, and each gets its own answer', async () => {
  const db = await startGateway();
  let created: any[];
  const logged = await changesOf(db, async () => {
    const statements = await db.statementsOf(
      async () => (created = await fromAllClients((n) => db.create(`T${n % 2}`, { n }))),
    );
    expect(statements).toBeLessThanOrEqual((CLIENTS * EACH) / 2);
  });
  expect(created.map(({ data }) => data.n)).toEqual(times(CLIENTS * EACH, Number));
  expect(logged.map(({ id }) => id).sort()).toEqual(created.map(({ id }) => id).sort());
  expect(new Set(logged.map(({ transaction }) => transaction)).size).toBe(created.length);

  const statements = await db.statementsOf(async () => {
    const found = await fromAllClients((n) => db.record(n % 10 === 0 ? 'unknown' : created[n].id));
    expect(found).toEqual(created.map((record, n) => (n % 10 === 0 ? null : record)));
  });
  expect(statements).toBeLessThan(CLIENTS * EACH);
});

test('so do nested creates of many records, and each keeps its own children', async () => {
  const db = await startGateway();
  // The two shapes nest the same labels in opposite orders.
  const orderOf = (n: number) => {
    const [outer, inner] = n % 2 === 0 ? ['box', 'line'] : ['line', 'box'];
    return { n, [outer]: times(20, (i) => ({ n, i, [inner]: [{ n }] })) };
  };
  const statements = await db.statementsOf(() => fromAllClients((n) => db.importJson('Order', orderOf(n))));
  expect(statements).toBeLessThan(CLIENTS * EACH);
  const query = { labels: ['Order'], orderBy: { n: 'asc' }, limit: 1000 };
  const { records } = await db.search(query, '{ records { tree } }');
  expect(records.map(({ tree }) => tree)).toEqual(times(CLIENTS * EACH, orderOf));
});

test('a lookup sees the write that was acknowledged before it, and no uncommitted one', async () => {
  const db = await startGateway();
  await db.createMany(
    'T',
    times(CLIENTS + 1, (i) => ({ __id: `r${i}` })),
  );
  const { inside } = await begin(db);
  await inside.update({ id: `r${CLIENTS}`, data: { n: 1 } });
  await fromAllClients(async (n) => {
    const id = `r${Math.floor(n / EACH)}`;
    await db.update({ id, data: { n } });
    const found = await Promise.all([db.record(id), db.record(`r${CLIENTS}`), inside.record(`r${CLIENTS}`)]);
    expect(found.map(({ data }) => data)).toEqual([{ n }, {}, { n: 1 }]);
  });
});

test("a group that meets another gateway's new model refuses only those that break it", async () => {
  const db = await startGateway();
  const other = await startGateway({ project: db.project });
  await db.create('Other');
  await defineModels(other, [{ label: 'T', fields: [{ name: 'n', type: 'NUMBER' }] }]);
  const outcomes = await Promise.allSettled(
    times(CLIENTS, (n) => db.create('T', { n: n % 4 === 0 ? 'text' : n })),
  );
  expect(outcomes.map(({ status }) => status === 'rejected')).toEqual(times(CLIENTS, (n) => n % 4 === 0));
  expect(await db.count({ labels: ['T'] })).toBe(12);
});

test('a group whose reply is lost is not stored twice', async () => {
  const proxy = await startBoltProxy();
  const db = await startGateway({ neo4j: proxy.neo4j });
  await db.create('Other');
  void proxy.holdCommitReply().then((first) => {
    proxy.dropCommitReply();
    first.deliver();
  });
  const outcomes = await Promise.all(
    times(CLIENTS, (n) =>
      db.create('T', { n }).then(
        () => 'stored',
        ({ code }) => code,
      ),
    ),
  );
  expect(new Set(outcomes)).toEqual(new Set(['stored', 'COMMIT_UNKNOWN']));
  expect(await db.count({ labels: ['T'] })).toBe(CLIENTS);
});

test('equal searches share statements, and each sees the write acknowledged before it', async () => {
  const db = await startGateway();
  const { id } = await db.create('Counter', { n: 0 });
  const statements = await db.statementsOf(() => fromAllClients(() => db.count({})));
  expect(statements).toBeLessThan(CLIENTS * EACH);

  await fromAllClients(async () => {
    const written = await db.update({ id, increment: { n: 1 } });
    const [{ n }] = await db.data({ labels: ['Counter'] });
    expect(n).toBeGreaterThanOrEqual(written.data.n);
  });
});

test('users who send the same search at once each get their own records', async () => {
  const db = await startWithRules();
  await db.defineRules({ records: [{ label: 'Note', allow: ['READ'], where: { by: { $claim: 'sub' } } }] });
  await db.createMany('Note', [{ by: 'u0' }, { by: 'u1' }]);
  const found = await Promise.all(times(CLIENTS, (n) => db.user({ sub: `u${n % 2}` }).data()));
  expect(found).toEqual(times(CLIENTS, (n) => [{ by: `u${n % 2}` }]));
});

test("large requests that wait for a lock keep neither other ones nor the lock's holder waiting", async () => {
  const db = await startGateway(PATIENT);
  const { id } = await db.create('Page');
  const data = { text: 'x'.repeat(200_000) };
  const { inside, commit } = await begin(db);
  await inside.update({ id, data: { n: 0 } });
  const waiting = times(4, () => db.update({ id, data, increment: { n: 1 } }));
  await behindTheGateway(db).untilWaiting(4);
  await inside.update({ id, data });
  await commit();
  await Promise.all(waiting);
  expect((await db.record(id)).data.n).toBe(4);
});
