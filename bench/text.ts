import { deepStrictEqual } from 'node:assert';
import { parseArgs } from 'node:util';
import neo4j from 'neo4j-driver';
import { chunks } from '../src/common/collections.js';
import { times } from './data.js';
import { call, encode, post } from './support/http.js';
import { startPeer, startRecordgate, withNeo4j } from './support/servers.js';
import { elapsedMs, figure, markdownTable, median } from './support/statistics.js';
import { importBody, searchBody } from './systems/recordgate.js';
import { cosine, DIMENSIONS, sentence, vector, word } from './text-data.js';

const { values: flags } = parseArgs({
  options: { records: { type: 'string', default: '100000' }, only: { type: 'string' } },
});
const RECORDS = Number(flags.records);
const TOP = 10;
const [WARM_UP_MS, MEASURE_MS] = [60_000, 8000];
const SCANS = 2;
const RECALL_QUERIES = 50;

/** What is typed, the same for Lucene, and the floor's statement if the best do not come first. */
const SEARCHES: Readonly<Record<string, readonly [typed: string, lucene: string, statement?: string]>> = {
  'a rare word': [word(8000), word(8000)],
  'two words': [`${word(40)} ${word(60)}`, `${word(40)} AND ${word(60)}`],
  'a phrase': [`"${word(5)} ${word(30)}"`, `"${word(5)} ${word(30)}"`],
  'a common word': [word(100), word(100)],
  'the commonest word': [word(1), word(1)],
  "a common word's start": [`${word(100).slice(0, -1)}*`, `${word(100).slice(0, -1)}*`],
  'two letters of it': [`${word(100).slice(0, 2)}*`, `${word(100).slice(0, 2)}*`],
  'a common word, newest first': [word(100), word(100), 'newestWords'],
};

interface Servers {
  readonly gateway: string;
  readonly floor: string;
  cypher(text: string): Promise<unknown>;
}

type Work = () => Promise<unknown>;

const posting = (url: string, body: unknown): Work => {
  const encoded = encode(body);
  return () => post(url, encoded);
};

/**
 * They take turns, so that the machine's drift falls on all alike. The order changes in each round, because a
 * request is slower after a long one.
 */
async function mediansOf(works: readonly Work[], shareOfTime = 1): Promise<number[]> {
  const samples = works.map((): number[] => []);
  for (
    const start = performance.now();
    performance.now() - start < shareOfTime * (WARM_UP_MS + MEASURE_MS);
  ) {
    const counts = performance.now() - start > shareOfTime * WARM_UP_MS;
    for (const [i, work] of shuffled([...works.entries()])) {
      const ms = await elapsedMs(work);
      if (counts) samples[i]?.push(ms);
    }
  }
  return samples.map(median);
}

function shuffled<Item>(items: readonly Item[]): Item[] {
  const placed = items.map((item) => ({ item, place: Math.random() }));
  return placed.sort((a, b) => a.place - b.place).map(({ item }) => item);
}

/** The quicker of two, which favours the scan. */
async function scanMs(work: Work): Promise<number> {
  let best = Number.POSITIVE_INFINITY;
  for (let i = 0; i < SCANS; i++) best = Math.min(best, await elapsedMs(work));
  return best;
}

function load(url: string, label: string, rows: readonly object[]): Promise<number> {
  return elapsedMs(async () => {
    for (const some of chunks(rows, 2000)) await call(url, importBody(label, some));
  });
}

function createIndex(url: string, args: string): Promise<number> {
  return elapsedMs(() => call(url, { query: `mutation { createIndex(${args}) { label } }` }));
}

const seconds = (ms: number): string => `${figure(ms / 1000)} s`;
const HEADER = ['Scan', 'Indexed', 'Bare call', 'Times as fast as the scan', "Times the bare call's time"];
const cells = (scan: number, indexed: number, bare?: number): string[] =>
  [scan, indexed, bare, scan / indexed, bare && indexed / bare].map(figure);

async function measureWords({ gateway, floor, cypher }: Servers): Promise<void> {
  const rows = times(RECORDS, (n) => ({ n, title: sentence() }));
  await load(gateway, 'Note', rows);

  const cases = [];
  for (const [name, [$text, lucene, statement = 'bestWords']] of Object.entries(SEARCHES)) {
    const orderBy = statement === 'bestWords' ? { $score: 'desc' } : 'desc';
    const query = { labels: ['Note'], where: { title: { $text } }, orderBy, limit: TOP };
    const search = posting(gateway, searchBody(query));
    const bare = posting(floor, { statement, index: 'bare', query: lucene, top: TOP });
    const answer = async () =>
      (await call<{ search: { total: number } }>(gateway, searchBody(query, 'total rows'))).search;
    cases.push({ name, search, bare, answer, scanned: await answer(), scan: await scanMs(search) });
  }

  const building = await createIndex(gateway, 'label: "Note", property: "title", kind: TEXT');
  const label = await cypher("CALL db.labels() YIELD label WHERE label ENDS WITH '.Note' RETURN label");
  await cypher(`CREATE FULLTEXT INDEX bare FOR (n:\`${label}\`) ON EACH [n.title]
    OPTIONS {indexConfig: {\`fulltext.analyzer\`: 'standard-folding'}}`);
  await cypher('CALL db.awaitIndexes()');

  for (const { answer, scanned } of cases) deepStrictEqual(await answer(), scanned);
  const medians = await mediansOf(cases.flatMap(({ search, bare }) => [search, bare]));
  const table = cases.map(({ name, scanned, scan }, i) => [
    name,
    scanned.total.toLocaleString('en'),
    ...cells(scan, medians[2 * i] as number, medians[2 * i + 1] as number),
  ]);
  console.log(markdownTable(['Median ms', 'Matches', ...HEADER], table));

  await createIndex(gateway, 'label: "Indexed", property: "title", kind: TEXT');
  const some = rows.slice(0, RECORDS / 5);
  const [plain, indexed] = [await load(gateway, 'Plain', some), await load(gateway, 'Indexed', some)];
  console.log(`\nMaking the text index took ${seconds(building)}.`);
  console.log(
    `Importing ${some.length} records took ${seconds(plain)} without one, ${seconds(indexed)} with.\n`,
  );
}

async function measureVectors({ gateway, floor, cypher }: Servers): Promise<void> {
  const rows = times(RECORDS, (n) => ({ n, share: n % 100, at: vector() }));
  await load(gateway, 'Spot', rows);
  const targets = times(RECALL_QUERIES, vector);
  const bodyFor = (to: readonly number[], where: object) =>
    searchBody(
      { labels: ['Spot'], where, nearest: { property: 'at', to }, select: { n: '$record.n' }, limit: TOP },
      'rows',
    );
  const inTurn = (url: string, body: (to: readonly number[]) => unknown): Work => {
    const works = targets.map((to) => posting(url, body(to)));
    let turn = 0;
    return () => (works[turn++ % works.length] as Work)();
  };
  const closestIn = (among: typeof rows): number[][] =>
    targets.map((to) =>
      among
        .map(({ n, at }) => ({ n, score: cosine(at, to) }))
        .sort((a, b) => b.score - a.score)
        .slice(0, TOP)
        .map(({ n }) => n),
    );
  const recallOf = async (
    closest: number[][],
    find: (to: number[]) => Promise<number[]>,
  ): Promise<string> => {
    let hits = 0;
    for (const [i, to] of targets.entries())
      hits += (await find(to)).filter((n) => closest[i]?.includes(n)).length;
    return (hits / (TOP * targets.length)).toFixed(3);
  };
  const findWhere = (where: object) => async (to: number[]) =>
    (await call<{ search: { rows: { n: number }[] } }>(gateway, bodyFor(to, where))).search.rows.map(
      ({ n }) => n,
    );

  const ONE_PERCENT = { share: 7 };
  const all = inTurn(gateway, (to) => bodyFor(to, {}));
  const filtered = inTurn(gateway, (to) => bodyFor(to, ONE_PERCENT));
  const [scan, filteredScan] = [await scanMs(all), await scanMs(filtered)];
  const building = await createIndex(
    gateway,
    `label: "Spot", property: "at", kind: VECTOR, dimensions: ${DIMENSIONS}`,
  );
  const index = await cypher('SHOW VECTOR INDEXES YIELD name RETURN name');

  // Neo4j searches only as widely as it is asked to. Recordgate asks for 61.
  const bareBody = (candidates: number) => (to: readonly number[]) => ({
    statement: 'nearest',
    index,
    to,
    candidates,
    top: TOP,
  });
  const [wide, narrow] = [bareBody(61), bareBody(TOP)];
  const [indexed = 0, bare = 0, bareNarrow = 0] = await mediansOf([
    all,
    inTurn(floor, wide),
    inTurn(floor, narrow),
  ]);
  const [filteredMs = 0] = await mediansOf([filtered], 1 / 4);
  const closest = closestIn(rows);
  const closestFiltered = closestIn(rows.filter(({ share }) => share === ONE_PERCENT.share));
  const table = [
    ['all records', await recallOf(closest, findWhere({})), ...cells(scan, indexed, bare)],
    [
      'a filter that keeps 1%',
      await recallOf(closestFiltered, findWhere(ONE_PERCENT)),
      ...cells(filteredScan, filteredMs),
    ],
  ];
  console.log(markdownTable(['Median ms', 'Recall at 10', ...HEADER], table));
  const narrowRecall = await recallOf(closest, (to) => call<number[]>(floor, narrow(to)));
  console.log(
    `\nA bare call for just ${TOP} takes ${figure(bareNarrow)} ms, with a recall of ${narrowRecall}.`,
  );
  console.log(`Making the vector index took ${seconds(building)}.`);
}

await withNeo4j(async (env) => {
  const patience = { RECORDGATE_WRITE_TIMEOUT_MS: '1800000', RECORDGATE_READ_TIMEOUT_MS: '300000' };
  const [gateway, floor] = [await startRecordgate({ ...env, ...patience }), await startPeer('floor', env)];
  const { NEO4J_URI = '', NEO4J_USERNAME = '', NEO4J_PASSWORD } = env;
  const driver = neo4j.driver(
    NEO4J_URI,
    NEO4J_PASSWORD ? neo4j.auth.basic(NEO4J_USERNAME, NEO4J_PASSWORD) : undefined,
  );
  const cypher = async (text: string): Promise<unknown> =>
    (await driver.executeQuery(text)).records[0]?.get(0);
  const servers = { gateway: gateway.url, floor: floor.url, cypher };

  if (flags.only !== 'vectors') await measureWords(servers);
  if (flags.only !== 'words') await measureVectors(servers);
  await Promise.all([gateway.stop(), floor.stop(), driver.close()]);
});
