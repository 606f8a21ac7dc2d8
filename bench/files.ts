import { spawn } from 'node:child_process';
import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { parseArgs } from 'node:util';
import { Connection } from '../src/cli/transfer/connection.js';
import { times } from './data.js';
import { type Environment, startRecordgate, withNeo4j } from './support/servers.js';
import { elapsedMs, median } from './support/statistics.js';

const { values: flags } = parseArgs({
  options: {
    rows: { type: 'string', default: '1000000' },
    small: { type: 'string', default: '5000' },
    repeats: { type: 'string', default: '3' },
  },
});
const [ROWS, SMALL, REPEATS] = [Number(flags.rows), Number(flags.small), Number(flags.repeats)];
const MOST_MEGABYTES = 300;
/** For ten times the records. */
const MOST_GROWTH = 13;

const MAIN = fileURLToPath(new URL('../dist/cli/main.js', import.meta.url));
const REPORT_PEAK = "process.on('exit', () => console.log(process.resourceUsage().maxRSS / 1024))";
const IMPORT = 'mutation ($input: ImportJsonInput!) { importJson(input: $input) { created updated } }';
const JOIN = 'mutation ($input: JoinInput!) { attachMany(input: $input) }';
const BATCH =
  'mutation ($operations: [Operation!]!) { results: transactionOperations(operations: $operations) { affected } }';

/** Stores what it needs under a new label, and gives the work to time. That checks its own result. */
type Case = (gateway: Connection, label: string, size: number) => Promise<() => Promise<void>>;
type Row = (i: number, round: number, size: number) => object;

const rowsOf = (size: number, round: number, row: Row): object[] => times(size, (i) => row(i, round, size));

function check(what: string, actual: number, expected: number): void {
  if (actual !== expected) throw new Error(`${what} was ${actual}, not ${expected}.`);
}

/** Every row changes one stored record, or with `changes` false only finds it. */
function upsert(mergeBy: string[], row: Row, changes = true): Case {
  return async (gateway, label, size) => {
    await gateway.request(IMPORT, { input: { label, data: rowsOf(size, 0, row), options: { mergeBy } } });
    const input = { label, data: rowsOf(size, 1, row), options: { mergeBy } };
    return async () => {
      const { importJson } = await gateway.request<{ importJson: { created: number; updated: number } }>(
        IMPORT,
        { input },
      );
      check('created', importJson.created, 0);
      check('updated', importJson.updated, changes ? size : 0);
    };
  };
}

/** A cell of a cube, in which no single coordinate is rare. */
function cell(i: number, size: number): object {
  const side = Math.ceil(Math.cbrt(size));
  return { x: i % side, y: Math.floor(i / side) % side, z: Math.floor(i / side ** 2) };
}

const CASES: Record<string, Case> = {
  'upsert by one key': upsert(['sku'], (i, round) => ({ sku: `s${i}`, round })),
  'upsert by three keys': upsert(['x', 'y', 'z'], (i, round, size) => ({ ...cell(i, size), round })),
  'upsert by all properties': upsert(
    [],
    (i, round, size) => ({ ...cell(i, size), ...(round === 0 && { more: 1 }) }),
    false,
  ),
  'upsert under a repeated parent': upsert(['sku'], (i) => ({ sku: 'one', line: [{ i }] }), false),
  attachMany: async (gateway, label, size) => {
    const [source, target] = [`${label}a`, `${label}b`].map((name) => ({ label: name, key: 'sku' }));
    const data = rowsOf(size, 0, (i) => ({ sku: `s${i}` }));
    for (const side of [source, target])
      await gateway.request(IMPORT, { input: { label: side?.label, data } });
    return async () => {
      const { attachMany } = await gateway.request<{ attachMany: number }>(JOIN, {
        input: { source, target },
      });
      check('attachMany', attachMany, size);
    };
  },
  'delete all, then import, in one transaction': async (gateway, label, size) => {
    const input = { label, data: rowsOf(size, 0, (i) => ({ sku: `s${i}` })) };
    await gateway.request(IMPORT, { input });
    const operations = [{ delete: { query: { labels: [label] }, all: true } }, { importJson: input }];
    return async () => {
      const { results } = await gateway.request<{ results: { affected: number }[] }>(BATCH, { operations });
      for (const { affected } of results) check('affected', affected, size);
    };
  },
};

let labels = 0;

async function medianMs(gateway: Connection, prepare: Case, size: number): Promise<number> {
  const samples: number[] = [];
  for (let i = 0; i < REPEATS; i++) {
    const work = await prepare(gateway, `L${labels++}`, size);
    samples.push(await elapsedMs(work));
  }
  return median(samples);
}

function* csvLines(): Generator<string> {
  yield 'id,name,zip,price,active,joined\n';
  for (let start = 0; start < ROWS; start += 1000) {
    const line = (i: number): string =>
      `${i},Customer ${i},${String(i % 99_999).padStart(5, '0')},${i % 500}.25,${i % 2 === 0},2024-01-${10 + (i % 20)}\n`;
    yield times(Math.min(1000, ROWS - start), (i) => line(start + i)).join('');
  }
}

/** Gives the command's peak resident memory in MB, and its time in seconds. */
async function importByCommand(env: Environment): Promise<{ megabytes: number; seconds: number }> {
  const folder = await mkdtemp(join(tmpdir(), 'recordgate-bench-'));
  try {
    const file = join(folder, 'customers.csv');
    await writeFile(file, csvLines());
    const started = performance.now();
    // The batch size is the default. Naming it makes a smaller trial stream, as the full file does.
    const args = [
      '--import',
      `data:text/javascript,${REPORT_PEAK}`,
      MAIN,
      'import',
      file,
      '--batch-size',
      '10000',
    ];
    const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
    const [peak, [code]] = await Promise.all([text(child.stdout), once(child, 'exit')]);
    check('The exit code', code, 0);
    return { megabytes: Number(peak), seconds: (performance.now() - started) / 1000 };
  } finally {
    await rm(folder, { recursive: true });
  }
}

function verdict(isMet: boolean): string {
  if (!isMet) process.exitCode = 1;
  return isMet ? 'met' : 'MISSED';
}

async function measure(neo4j: Environment): Promise<void> {
  const key = randomBytes(16).toString('hex');
  const keys = [{ key, project: `bench-${randomBytes(4).toString('hex')}`, scopes: ['write'] }];
  const { url, stop } = await startRecordgate({ ...neo4j, RECORDGATE_KEYS: JSON.stringify(keys) });
  const gateway = new Connection({ url, key });
  try {
    for (const [name, prepare] of SMALL > 0 ? Object.entries(CASES) : []) {
      // A cold first run would flatter the ratio.
      await (await prepare(gateway, `L${labels++}`, SMALL))();
      const small = await medianMs(gateway, prepare, SMALL);
      const large = await medianMs(gateway, prepare, SMALL * 10);
      const figures = `${small.toFixed(0)} ms for ${SMALL}, ${large.toFixed(0)} ms for ${SMALL * 10}`;
      console.log(
        `${name}: ${figures}; ${(large / small).toFixed(1)} times, at most ${MOST_GROWTH} ${verdict(large / small <= MOST_GROWTH)}`,
      );
    }
    if (ROWS === 0) return;
    const { megabytes, seconds } = await importByCommand({ RECORDGATE_URL: url, RECORDGATE_KEY: key });
    const { search } = await gateway.request<{ search: { total: number } }>(
      '{ search(query: {labels: ["customers"]}) { total } }',
    );
    check('The number of records', search.total, ROWS);
    console.log(
      `recordgate import: ${ROWS} rows in ${seconds.toFixed(1)} s; ${megabytes.toFixed(0)} MB, under ${MOST_MEGABYTES} ${verdict(megabytes < MOST_MEGABYTES)}`,
    );
  } finally {
    await stop();
  }
}

const { NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD, NEO4J_DATABASE } = process.env;
await (NEO4J_URI
  ? measure({ NEO4J_URI, NEO4J_USERNAME, NEO4J_PASSWORD, NEO4J_DATABASE })
  : withNeo4j(measure));
