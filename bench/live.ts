import { setTimeout as sleep } from 'node:timers/promises';
import { parseArgs } from 'node:util';
import { type Client, createClient } from 'graphql-ws';
import { WebSocket } from 'ws';
import { chunks } from '../src/common/collections.js';
import { times } from './data.js';
import { sideBySide } from './side-by-side.js';
import { call } from './support/http.js';
import { type Environment, startRecordgate, withNeo4j } from './support/servers.js';
import { elapsedMs, figure, markdownTable, median } from './support/statistics.js';
import { importBody, indexBody, searchBody } from './systems/recordgate.js';

const { values: flags } = parseArgs({
  options: {
    only: { type: 'string', default: 'log|delay|memory' },
    rounds: { type: 'string', default: '12' },
  },
});
const BOARDS = 100;
const WATCHERS_PER_BOARD = 10;
const WRITES = 300;
const SUBSCRIBERS = 5000;
const SELECTION = 'records { id data }';

function costOfLog(env: Environment): Promise<string> {
  const keeping = (hours: string): Environment => ({ ...env, RECORDGATE_CHANGE_RETENTION_HOURS: hours });
  const sides = [
    { title: 'with the log', env: keeping('24') },
    { title: 'without', env: keeping('0') },
  ] as const;
  return sideBySide(sides, ({ writes }) => writes === true, Number(flags.rounds));
}

/** No two are equal, so none shares a run with another. */
const cardsOf = (board: number, watcher: number): object => ({
  labels: ['Card'],
  where: { board },
  limit: 20 + watcher,
});

async function subscribe(url: string, query: object, onAnswer: () => void): Promise<Client> {
  const client = createClient({ url: url.replace('http', 'ws'), webSocketImpl: WebSocket, retryAttempts: 0 });
  const document = `subscription ($query: SearchQuery) { search(query: $query) { ${SELECTION} } }`;
  await new Promise<void>((resolve, reject) => {
    const next = ({ errors }: { errors?: unknown }): void => {
      if (errors) throw new Error(JSON.stringify(errors));
      resolve();
      onAnswer();
    };
    client.subscribe({ query: document, variables: { query } }, { next, error: reject, complete() {} });
  });
  return client;
}

/** Each subscriber has a socket of its own. */
async function subscribeAll(url: string, count: number, onAnswer: () => void = () => {}): Promise<Client[]> {
  const clients: Client[] = [];
  const queries = times(count, (i) => cardsOf(i % BOARDS, Math.floor(i / BOARDS)));
  for (const some of chunks(queries, 50))
    clients.push(...(await Promise.all(some.map((query) => subscribe(url, query, onAnswer)))));
  return clients;
}

/** The time from sending a write until each of the ten subscribers that it affects has its new answer. */
async function delays(env: Environment): Promise<string> {
  const [near, far] = [await startRecordgate(env), await startRecordgate(env)];
  let arrivals: number[] = [];
  let onAll = (): void => {};
  const clients = await subscribeAll(near.url, BOARDS * WATCHERS_PER_BOARD, () => {
    if (arrivals.push(performance.now()) === WATCHERS_PER_BOARD) onAll();
  });

  const rows: string[][] = [];
  for (const [name, { url }, writes] of [
    ['warm-up', near, WRITES],
    ['the same gateway', near, WRITES],
    ['another gateway', far, WRITES / 5],
  ] as const) {
    const [plain, fromSend, fromReply]: [number[], number[], number[]] = [[], [], []];
    for (let i = 0; i < writes; i++) {
      plain.push(await elapsedMs(() => call(near.url, searchBody(cardsOf(i % BOARDS, 0), SELECTION))));
      // Long enough for the poll to be at its slowest.
      if (url === far.url) await sleep(500 + Math.random() * 200);
      arrivals = [];
      const all = new Promise<void>((resolve) => {
        onAll = resolve;
      });
      const query = 'mutation ($id: ID!) { updateRecord(input: {id: $id, increment: {votes: 1}}) { id } }';
      const sent = performance.now();
      await call(url, { query, variables: { id: `card-${i % BOARDS}` } });
      const replied = performance.now();
      await all;
      fromSend.push(...arrivals.map((at) => at - sent));
      fromReply.push(...arrivals.map((at) => at - replied));
    }
    const figures = [median(fromReply), median(fromSend), median(plain), median(fromSend) / median(plain)];
    if (name !== 'warm-up') rows.push([name, ...figures.map(figure)]);
  }
  await Promise.all(clients.map((client) => client.dispose()));
  await Promise.all([near.stop(), far.stop()]);
  return markdownTable(
    ['A write through', 'ms from its reply', 'ms from its sending', 'A plain request', 'Ratio'],
    rows,
  );
}

async function memory(env: Environment): Promise<string> {
  const server = await startRecordgate(env);
  await call(server.url, searchBody(cardsOf(0, 0)));
  const before = server.memory().now;
  const clients = await subscribeAll(server.url, SUBSCRIBERS);
  const after = server.memory().now;
  await Promise.all(clients.map((client) => client.dispose()));
  await server.stop();
  return `Resident memory: ${figure(before)} MB idle, and ${figure(after)} MB with ${figure(SUBSCRIBERS)} subscribers.`;
}

await withNeo4j(async (env) => {
  const seeding = await startRecordgate(env);
  await call(seeding.url, indexBody('Card', 'board'));
  const card = (i: number): object => ({
    __id: `card-${i}`,
    board: i % BOARDS,
    title: `Card ${i}`,
    votes: 0,
  });
  await call(seeding.url, importBody('Card', times(BOARDS * 20, card)));
  await seeding.stop();
  for (const [name, part] of Object.entries({ log: costOfLog, delay: delays, memory }))
    if (new RegExp(flags.only).test(name)) console.log(`${await part(env)}\n`);
});
