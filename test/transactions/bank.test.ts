import fc from 'fast-check';
import { expect, test } from 'vitest';
import { type Client, createClient, errorCode, TransactionBuilder } from '../../src/client/index.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';

const ACCOUNTS = times(10, (i) => `account${i}`);
const OPENING = 100;

interface Transfer {
  from: string;
  to: string;
  amount: number;
}

const READ = 'query ($ids: [ID!]!) { accounts: recordsByIds(ids: $ids) { balance: value(name: "balance") } }';

/** Reads both balances and writes the new ones back, which loses money without conflict detection. */
const interactive = (client: Client, { from, to, amount }: Transfer) =>
  client.withTransaction(
    async (tx) => {
      const [source, target] = (await tx.request<any>(READ, { ids: [from, to] })).accounts;
      expect(Math.min(source.balance, target.balance)).toBeGreaterThanOrEqual(0);
      if (source.balance < amount) return false;
      const writes = new TransactionBuilder();
      writes.update({ id: from, data: { balance: source.balance - amount } });
      writes.update({ id: to, data: { balance: target.balance + amount } });
      await tx.run(writes);
      return true;
    },
    { attempts: 100, timeout: 60 },
  );

async function ordered(client: Client, { from, to, amount }: Transfer) {
  const batch = new TransactionBuilder();
  batch.assert({ query: { where: { __id: from, balance: { $gte: amount } } } });
  const paid = batch.update({ id: from, decrement: { balance: amount } });
  batch.update({ id: to, increment: { balance: amount } });
  try {
    expect((await client.run(batch))[paid.index].records[0].data.balance).toBeGreaterThanOrEqual(0);
    return true;
  } catch (error) {
    if (errorCode(error) !== 'ASSERTION_FAILED') throw error;
    return false;
  }
}

test('8 clients on two gateways make 200 transfers, and every balance is what was acknowledged', async () => {
  const db = await startGateway(PATIENT);
  const gateways = [db, await startGateway({ ...PATIENT, project: db.project })];
  await db.createMany(
    'Account',
    ACCOUNTS.map((__id) => ({ __id, balance: OPENING })),
  );
  const pair = fc.shuffledSubarray(ACCOUNTS, { minLength: 2, maxLength: 2 });
  const transfers = fc
    .sample(fc.tuple(pair, fc.integer({ min: 1, max: 60 })), { numRuns: 200, seed: 1, unbiased: true })
    .map(([[from, to], amount]) => ({ from, to, amount }));

  const expected = Object.fromEntries(ACCOUNTS.map((id) => [id, OPENING]));
  const outcomes = new Set<string>();
  await Promise.all(
    times(8, async (i) => {
      const client = createClient({ url: gateways[i % 2].url, key: 'write-key' });
      for (const [n, transfer] of transfers.slice(i * 25, i * 25 + 25).entries()) {
        // An interactive transfer is four requests for each attempt, so there are fewer of those.
        const form = (n + i) % 4 === 0 ? interactive : ordered;
        const wasMade = await form(client, transfer);
        outcomes.add(`${form.name} ${wasMade}`);
        if (!wasMade) continue;
        expected[transfer.from] -= transfer.amount;
        expected[transfer.to] += transfer.amount;
      }
    }),
  );

  const balances = (await db.data()).map(({ balance }: any) => balance);
  expect(balances).toEqual(Object.values(expected));
  expect(balances.reduce((a: number, b: number) => a + b)).toBe(OPENING * ACCOUNTS.length);
  expect(Math.min(...balances)).toBeGreaterThanOrEqual(0);
  // Each form has both moved money and refused to.
  expect(outcomes.size).toBe(4);
}, 300_000);
