import { expect, inject, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { eventually } from '../support/serve.js';
import { abortable, batch, behindTheGateway, holdLocks, settled, until } from '../transactions/support.js';
import { askNeo4j } from './neo4j.js';

const past = (limit: string) => ({ code: 'LIMIT_EXCEEDED', limit });

test('a request has only so many read statements, and those of its writes do not count', async () => {
  const db = await startGateway({ limits: { readStatements: 5 } });
  await db.createMany(
    'Item',
    times(30, (n) => ({ n })),
  );
  const searchBelow = (limit: number) => db.search({ limit }, '{ records { search { total } } }');
  const sent = await db.statementsOf(() =>
    expect(searchBelow(30)).rejects.toMatchObject(past('RECORDGATE_MAX_READ_STATEMENTS')),
  );
  expect(sent).toBeLessThanOrEqual(5);
  expect((await searchBelow(2)).records).toHaveLength(2);
  expect(
    await batch(
      db,
      times(8, () => ({ find: { limit: 1 } })),
    ),
  ).toHaveLength(8);
});

test('the writes of a request share one time-out', async () => {
  const run = () => new Promise<void>((done) => setTimeout(done, 200));
  const db = await startGateway({
    limits: { writeMs: 500 },
    procedures: [{ name: 'nap', scope: 'write', run }],
  });
  const naps = times(5, (i) => `n${i}: callProcedure(input: { name: "nap" })`);
  await expect(db.gql(`mutation { ${naps.join(' ')} }`)).rejects.toMatchObject({
    code: 'TIMEOUT',
    limit: 'RECORDGATE_WRITE_TIMEOUT_MS',
  });
});

test('the reads of a request share one time-out', async () => {
  const patient = await startGateway();
  await patient.createMany(
    'Item',
    times(900, (n) => ({ n })),
  );
  const searchBelow = (db, limit: number) => db.search({ limit }, '{ records { search { total } } }');
  await searchBelow(patient, 1);
  // Each of the 1,800 statements is quick by itself.
  const db = await startGateway({ project: patient.project, limits: { readMs: 100 } });
  await eventually(() => db.count());
  await expect(searchBelow(db, 900)).rejects.toMatchObject({
    code: 'TIMEOUT',
    limit: 'RECORDGATE_READ_TIMEOUT_MS',
  });
});

test('a hang-up ends the statement that is running, and no other starts', async () => {
  const db = await startGateway({ limits: { readMs: 600_000 } });
  await db.createMany(
    'Knot',
    times(25, () => ({ group: 1 })),
  );
  const type = `TIED_${db.project}`;
  const side = { label: 'Knot', key: 'group' };
  await db.mutate('attachMany', 'JoinInput', { source: side, target: side, type });
  // Every path of ten hops through a graph in which all are tied to all.
  const query = (i: number) => ({
    labels: ['Knot'],
    where: { Knot: { $alias: '$far', $relation: { type, hops: 10 }, group: { $lt: -i } } },
  });
  const running = () =>
    askNeo4j(
      inject('neo4j'),
      'SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery CONTAINS $type RETURN 1',
      { type },
    );

  const before = db.statements();
  const fields = times(6, (i) => `s${i}: search(query: $q${i}) { total }`);
  const hangUp = abortable(
    db,
    `query (${times(6, (i) => `$q${i}: SearchQuery`)}) { ${fields.join(' ')} }`,
    Object.fromEntries(times(6, (i) => [`q${i}`, query(i)])),
  );
  await until(async () => (await running()).length === 3);
  await hangUp();
  await until(async () => (await running()).length === 0);
  expect(db.statements() - before).toBe(3);
});

test('characters are counted as they are fetched, by reads and by writes', async () => {
  const db = await startGateway({ limits: { fetchedCharacters: 450_000 } });
  const tooMuch = past('RECORDGATE_MAX_FETCHED_CHARACTERS');
  await db.createMany(
    'Page',
    times(6, (n) => ({ n, text: 'x'.repeat(100_000) })),
  );
  await expect(db.search({}, '{ records { id } }')).rejects.toMatchObject(tooMuch);
  const pages = [0, 3].map(
    (skip) => `p${skip}: search(query: { skip: ${skip}, limit: 3 }) { records { id } }`,
  );
  await expect(db.gql(`{ ${pages.join(' ')} }`)).rejects.toMatchObject(tooMuch);
  await expect(db.updateMany({ query: {}, all: true, data: { seen: true } })).rejects.toMatchObject(tooMuch);
  expect(await db.data({ limit: 3 })).toHaveLength(3);
  expect(await db.count({ where: { seen: true } })).toBe(0);
});

test("a project whose writes all wait for a lock leaves connections for another's", async () => {
  const db = await startGateway(PATIENT);
  const { rootIds } = await db.createMany(
    'Counter',
    times(100, () => ({ n: 0 })),
  );
  const holder = await holdLocks(db, ...rootIds);
  const waiting = rootIds.map((id) => settled(db.update({ id, increment: { n: 1 } })));
  await behindTheGateway(db).untilWaiting(72);
  expect(await db.stranger.create('Item')).toMatchObject({ label: 'Item' });
  await holder.rollback();
  expect(new Set(await Promise.all(waiting))).toEqual(new Set(['ok']));
  expect(await db.count({ where: { n: 1 } })).toBe(100);
});
