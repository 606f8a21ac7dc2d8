import { setTimeout as sleep } from 'node:timers/promises';
import { type Client, TransactionBuilder } from '../../../src/client/index.js';
import type { Random } from '../../search/reference/generate/random.js';
import { TEAMS, type Team } from '../system/callers.js';
import { NoAnswer } from '../system/gateway.js';
import { Abandoned, type Plan, teamRule, type Workload } from './workload.js';

const OPENING_BALANCE = 100;
const accountsOf = (team: Team) => Array.from({ length: 20 }, (_, i) => `${team}-account-${i}`);

type Transfer = { op: number; team: Team; from: string; to: string; amount: number; at: string };
type Account = { version: number; balance: number };

const READ = `query ($ids: [ID!]!) { accounts: recordsByIds(ids: $ids) { version balance: value(name: "balance") } }`;
const ORDERED = `mutation ($operations: [Operation!]!, $key: String) {
  transactionOperations(operations: $operations, idempotencyKey: $key) { action }
}`;
const GROUPED = `mutation ($create: [CreateInput!], $update: [UpdateInput!], $key: String) {
  transactionGrouped(create: $create, update: $update, idempotencyKey: $key) { updated }
}`;

function drawTransfer(op: number, random: Random): Transfer {
  const team = random.pick(TEAMS);
  const [from, to] = random.sample(accountsOf(team), 2) as [string, string];
  return { op, team, from, to, amount: random.int(1, 40), at: new Date(op * 1000).toISOString() };
}

function drawKey(op: number, random: Random): { key?: string; repeat?: Plan['repeat'] } {
  if (random.chance(0.5)) return {};
  return { key: `transfer-${op}`, repeat: random.chance(0.1) ? 'at once' : 'when in doubt' };
}

/** An `assert` keeps the account from being overdrawn. */
function ordered(op: number, random: Random): Plan {
  const transfer = drawTransfer(op, random);
  const { team, from, to, amount } = transfer;
  const { key, repeat } = drawKey(op, random);
  const operations = [
    { assert: { query: { labels: ['Account'], where: { __id: from, balance: { $gte: amount } } } } },
    { update: { id: from, decrement: { balance: amount } } },
    { update: { id: to, increment: { balance: amount } } },
    { create: { label: 'Transfer', data: transfer } },
  ];
  return { team, repeat, write: (db) => db.request(ORDERED, { operations, key }) };
}

/** The client looks at the balance first, and `ifVersion` makes sure that it still holds. */
function grouped(op: number, random: Random): Plan {
  const transfer = drawTransfer(op, random);
  const { team, from, to, amount } = transfer;
  const { key, repeat } = drawKey(op, random);
  let ifVersion: number | undefined;
  const read = async (db: Client) => {
    const [source] = (await db.request<{ accounts: [Account | null] }>(READ, { ids: [from] })).accounts;
    if (source && source.balance < amount) throw new Abandoned('too little money');
    ifVersion = source?.version;
  };
  const write = (db: Client) => {
    const update = [
      { id: from, decrement: { balance: amount }, ifVersion },
      { id: to, increment: { balance: amount } },
    ];
    return db.request(GROUPED, { create: [{ label: 'Transfer', data: transfer }], update, key });
  };
  return { team, repeat, read, write };
}

/** Reads both balances and writes the new ones, which loses money unless conflicts are noticed. */
function interactive(op: number, random: Random): Plan {
  const transfer = drawTransfer(op, random);
  const { from, to, amount } = transfer;
  const dawdleMs = random.chance(0.05) ? random.int(50, 1000) : 0;
  const rollsBack = random.chance(0.1);
  const work = async (tx: Pick<Client, 'request' | 'run'>) => {
    const mark = { create: { label: 'Transfer', data: transfer } };
    if (dawdleMs > 0) {
      // Its first write is then older than many that are committed before it, and the feed must not skip it.
      await tx.request(ORDERED, { operations: [mark] });
      await sleep(dawdleMs);
    }
    const [source, target] = (await tx.request<{ accounts: [Account, Account] }>(READ, { ids: [from, to] }))
      .accounts;
    if (source.balance < amount) throw new Abandoned('too little money');
    const operations = [
      { update: { id: from, data: { balance: source.balance - amount } } },
      { update: { id: to, data: { balance: target.balance + amount } } },
      ...(dawdleMs > 0 ? [] : [mark]),
    ];
    await tx.request(ORDERED, { operations });
    if (rollsBack) throw new Abandoned('rolled back');
  };
  // The client reports a commit without an answer as COMMIT_UNKNOWN, so any other silence came before it.
  const write = (db: Client) =>
    db.withTransaction(work, { attempts: 3 }).catch((error: unknown) => {
      throw error instanceof NoAnswer ? new Abandoned('no answer', { cause: error }) : error;
    });
  return { write };
}

/** Transfers in all three forms of transaction. Each also stores a `Transfer`, from which the balances follow. */
export function bank(): Workload {
  const ids = TEAMS.flatMap(accountsOf);
  const due = new Map(ids.map((id) => [id, OPENING_BALANCE]));
  const book = (id: string, amount: number) => due.set(id, (due.get(id) ?? 0) + amount);
  return {
    kinds: [
      { name: 'ordered transfer', share: 20, refusals: ['ASSERTION_FAILED'], plan: ordered },
      { name: 'grouped transfer', share: 15, refusals: ['VERSION_CONFLICT'], plan: grouped },
      {
        name: 'interactive transfer',
        share: 10,
        refusals: ['TRANSACTION_NOT_FOUND', 'TRANSACTION_CLOSED'],
        plan: interactive,
      },
    ],
    rules: { records: [teamRule('Account', 'UPDATE'), teamRule('Transfer', 'CREATE')] },
    swept: ['Transfer'],
    setUp(db) {
      const batch = new TransactionBuilder();
      for (const team of TEAMS)
        for (const __id of accountsOf(team))
          batch.create({ label: 'Account', data: { __id, team, balance: OPENING_BALANCE } });
      return db.run(batch);
    },
    audit(snapshot) {
      for (const { data } of snapshot.labelled<Transfer>('Transfer')) {
        book(data.from, -data.amount);
        book(data.to, data.amount);
      }
      const accounts = snapshot
        .labelled<Account>('Account')
        .map(({ id, data }) => ({ id, has: data.balance }));
      const total = accounts.reduce((sum, { has }) => sum + has, 0);
      const opening = ids.length * OPENING_BALANCE;
      return {
        'the money adds up':
          total === opening ? [] : [`the accounts hold ${total}, and began with ${opening}`],
        'each balance follows from the stored transfers': accounts
          .filter(({ id, has }) => has !== due.get(id))
          .map(({ id, has }) => `${id} holds ${has}, and should hold ${due.get(id)}`),
        'no account is overdrawn': accounts
          .filter(({ has }) => has < 0)
          .map(({ id, has }) => `${id} holds ${has}`),
      };
    },
  };
}
