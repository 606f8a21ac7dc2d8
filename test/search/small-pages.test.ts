import { expect, test } from 'vitest';
import { READS_WORTH_A_PLAN } from '../../src/store/small-reads.js';
import { createIndex, define, field } from '../models/support.js';
import { ME, startWithRules } from '../rules/callers.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { allPages } from './support.js';

// Pages that an index gives for different values run as the rows of one statement when they arrive together.

const CLIENTS = 16;

/** Has the clients ask at once, round after round, until sharing has saved a statement for each of them. */
async function untilShared(db: TestGateway, ask: (client: number) => Promise<unknown>, requestsEach = 1) {
  // Neo4j would plan a new statement for each client that sends it at once.
  for (const client of [0, 1, 2, 3, 4]) await ask(client);
  let saved = 0;
  for (let round = 0; round < READS_WORTH_A_PLAN && saved < CLIENTS; round++)
    saved += CLIENTS * requestsEach - (await db.statementsOf(() => Promise.all(times(CLIENTS, ask))));
  expect(saved).toBeGreaterThanOrEqual(CLIENTS);
}

test('each gets its own pages, whatever the type of its value, and also where a list holds it', async () => {
  const db = await startGateway(PATIENT);
  // The name is also that of a parameter.
  const key = '$p0';
  await createIndex(db, 'Item', key);
  const values = times(CLIENTS, (i) =>
    i < 2 ? i === 0 : [i, `text ${i}`, `2024-01-${10 + i}T00:00:00Z`][i % 3],
  );
  const items = values.flatMap((value, i) => times(4, (n) => ({ i, n, [key]: n === 2 ? [value] : value })));
  await db.createMany('Item', items);

  await untilShared(
    db,
    async (i) => {
      const rows = await allPages(db, { labels: ['Item'], where: { [`=${key}`]: values[i] }, limit: 3 });
      expect(rows).toMatchObject(items.filter((item) => item.i === i).reverse());
    },
    2,
  );
});

test('pages of different sizes stay apart, and a value without records gets none', async () => {
  const db = await startGateway(PATIENT);
  await createIndex(db, 'Item', 'shelf');
  const items = times(3 * (CLIENTS - 2), (n) => ({ shelf: n % (CLIENTS - 2), n }));
  await db.createMany('Item', items);
  await untilShared(db, async (shelf) => {
    const limit = 1 + (shelf % 2);
    expect(await db.data({ labels: ['Item'], where: { shelf }, skip: 1, limit })).toEqual(
      items.filter((item) => item.shelf === shelf).slice(1, 1 + limit),
    );
  });
});

test('a search by a unique value sees the write that was acknowledged before it', async () => {
  const db = await startGateway(PATIENT);
  await define(db, { label: 'User', fields: [field('email', 'STRING', { unique: true })] });
  const { rootIds } = await db.createMany(
    'User',
    times(CLIENTS, (i) => ({ email: `u${i}`, visits: 0 })),
  );
  const visit = async (i: number) => {
    const { data } = await db.update({ id: rootIds[i], increment: { visits: 1 } });
    const query = { labels: ['User'], where: { email: `u${i}` }, orderBy: { name: 'asc' }, ignoreCase: true };
    expect(await db.data(query)).toEqual([data]);
  };
  await visit(0);
  await untilShared(db, visit, await db.statementsOf(() => visit(0)));
});

test("users' rules hold, and one who asks for too much fails alone", async () => {
  const rules = { records: [{ label: 'Note', allow: ['READ'], where: { by: ME } }] };
  const db = await startWithRules(rules, { limits: { ...PATIENT.limits, fetchedCharacters: 50_000 } });
  await createIndex(db, 'Note', 'by');
  const notes = times(CLIENTS, (i) => ({ by: `u${i}`, text: 'x'.repeat(i === 5 ? 60_000 : 10_000) }));
  await db.createMany('Note', notes);
  await untilShared(db, async (i) => {
    const found = db.user(`u${i}`).data({ labels: ['Note'] });
    if (i === 5) await expect(found).rejects.toMatchObject({ code: 'LIMIT_EXCEEDED' });
    else expect(await found).toEqual([notes[i]]);
  });
});
