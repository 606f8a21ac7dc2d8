import { parseArgs } from 'node:util';
import { row, times } from './data.js';
import { call, encode, post } from './support/http.js';
import { startRecordgate, withNeo4j } from './support/servers.js';
import { elapsedMs, figure, markdownTable, median } from './support/statistics.js';
import { importBody, indexBody, recordgate, searchBody } from './systems/recordgate.js';

const { values: flags } = parseArgs({ options: { sizes: { type: 'string', default: '10000,100000' } } });
const SIZES = flags.sizes.split(',').map(Number);
/** More rows than this do not fit a request, so a larger import is several. */
const ROWS_PER_REQUEST = 100_000;
const [WRITE_REPEATS, READ_REPEATS] = [3, 1000];

async function importRows(
  url: string,
  label: string,
  size: number,
  stock: number,
  options?: unknown,
): Promise<number> {
  let total = 0;
  for (let start = 0; start < size; start += ROWS_PER_REQUEST) {
    const rows = times(Math.min(ROWS_PER_REQUEST, size - start), (i) => ({ ...row(start + i), stock }));
    const body = encode(importBody(label, rows, options));
    total += await elapsedMs(() => post(url, body));
  }
  return total;
}

/** Imports into new labels, and then changes every row by an upsert with no index. */
async function measureWrites(url: string, size: number): Promise<Record<string, number>> {
  const [imports, upserts]: [number[], number[]] = [[], []];
  for (let repeat = 0; repeat < (size > ROWS_PER_REQUEST ? 1 : WRITE_REPEATS); repeat++) {
    const label = repeat === 0 ? `Size${size}` : `Size${size}-${repeat}`;
    imports.push(await importRows(url, label, size, 1));
    upserts.push(await importRows(url, label, size, 2, { mergeBy: ['sku'] }));
  }
  return { import: median(imports), 'upsert of every row, no index': median(upserts) };
}

async function readBodies(url: string, size: number): Promise<Record<string, Buffer>> {
  const labels = [`Size${size}`];
  await call(url, indexBody(`Size${size}`, 'sku'));
  const { search } = await call<{ search: { records: [{ id: string }]; pageInfo: { endCursor: string } } }>(
    url,
    searchBody({ labels, skip: Math.floor(size * 0.9), limit: 1 }, 'records { id } pageInfo { endCursor }'),
  );
  return {
    'by id': encode(recordgate.byId(search.records[0].id).body),
    'newest page': encode(searchBody({ labels, limit: 20 })),
    'cursor page, 90% deep': encode(searchBody({ labels, limit: 20, after: search.pageInfo.endCursor })),
    'indexed lookup': encode(searchBody({ labels, where: { sku: row(Math.floor(size / 2)).sku } })),
  };
}

async function measureReads(
  url: string,
  bodies: Readonly<Record<string, Buffer>>,
): Promise<Record<string, number>> {
  const medians: Record<string, number> = {};
  for (const [name, body] of Object.entries(bodies)) {
    const samples: number[] = [];
    for (let i = 0; i < READ_REPEATS; i++) samples.push(await elapsedMs(() => post(url, body)));
    medians[name] = median(samples);
  }
  return medians;
}

await withNeo4j(async (env) => {
  const gateway = await startRecordgate(env);
  const { url } = gateway;
  await measureWrites(url, 5000);
  const warmUp = await readBodies(url, 5000);
  for (let pass = 0; pass < 3; pass++) await measureReads(url, warmUp);

  // Each size is read before the next is loaded, so that the whole database grows too.
  const columns: Record<string, number>[] = [];
  for (const size of SIZES) {
    console.error(`Measuring ${size} records.`);
    const writes = await measureWrites(url, size);
    columns.push({ ...writes, ...(await measureReads(url, await readBodies(url, size))) });
  }

  const cell = (name: string, column: number): string => {
    const [ms, before] = [columns[column]?.[name] ?? 0, columns[column - 1]?.[name]];
    return before ? `${figure(ms)} (${(ms / before).toFixed(1)}×)` : figure(ms);
  };
  const rows = Object.keys(columns[0] ?? {}).map((name) => [
    name,
    ...SIZES.map((_, column) => cell(name, column)),
  ]);
  console.log(
    markdownTable(['Median ms', ...SIZES.map((size) => `${size.toLocaleString('en')} records`)], rows),
  );
  await gateway.stop();
});
