import { expect, test } from 'vitest';
import { createIndex } from '../rules/callers.js';
import { generateCondition } from '../search/reference/generate/condition.js';
import { createContext } from '../search/reference/generate/context.js';
import {
  differences,
  evaluate,
  generateGraph,
  generateWhere,
  loadGraph,
  Random,
} from '../search/reference/index.js';
import { property } from '../search/reference/values.js';
import { allPages, range } from '../search/support.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { begin } from '../transactions/support.js';
import { define, field, indexesOf } from './support.js';

const QUERIES_PER_GRAPH = 20;
const GRAPHS = Math.ceil(Number(process.env.INDEX_CASES ?? QUERIES_PER_GRAPH) / QUERIES_PER_GRAPH);
const FIRST_SEED = Number(process.env.INDEX_SEED ?? 1);
const LABEL = 'TASK';

/** Mostly the bare filters and orders that an index can serve, and now and then any filter beside them. */
function generateIndexedQuery(random: Random, graph, indexed: string[]) {
  const context = createContext(random, graph);
  const condition = () => {
    if (random.chance(0.1)) return generateWhere(random, graph);
    const name = random.pick(indexed);
    const held = graph.records.flatMap((record) => property(record, name) ?? []);
    return { [context.key(name)]: generateCondition(context, held, 0) };
  };
  const key = () => ({ [context.key(random.pick(indexed))]: random.pick(['asc', 'desc']) });
  return {
    labels: [LABEL],
    ...random.maybe(0.7, () => ({ where: { $and: random.list(1, random.pick([1, 1, 2]), condition) } })),
    ...random.maybe(0.6, () => ({
      orderBy: random.list(1, random.pick([1, 1, 2]), key),
      limit: random.int(2, 7),
    })),
  };
}

async function failuresOf(db, graph, queries) {
  const failures = [];
  for (const query of queries) {
    const isPaged = query.limit !== undefined;
    const expected = evaluate(graph, isPaged ? { ...query, limit: 100 } : query);
    const actual = isPaged
      ? { total: expected.total, rows: await allPages(db, query) }
      : await db.search(query);
    const found = differences(query, expected, actual);
    if (found.length > 0) failures.push(`${JSON.stringify(query)}\n  ${found.slice(0, 3).join('\n  ')}`);
  }
  return failures.join('\n');
}

test.each(Array.from({ length: GRAPHS }, (_, i) => FIRST_SEED + i))(
  'indexes change no answer, in a transaction that has written to them or after it (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const generated = generateGraph(random);
    // Most records share the label, so that its indexes hold enough values to page through.
    const records = generated.records.map((record) =>
      random.chance(0.8) ? { ...record, label: LABEL } : record,
    );
    const graph = { ...generated, records };
    const db = await startGateway(PATIENT);
    const isLate = (record, i) => record.label === LABEL && i % 2 === 0;
    const early = records.map((record, i) => (isLate(record, i) ? { ...record, label: 'LATE' } : record));
    await loadGraph(db.gql, { ...graph, records: early });
    const others = createContext(random, graph).names.filter(
      (name) => name !== 'mixed' && name !== 'missing',
    );
    const indexed = ['mixed', ...random.sample(others, 3)];
    await define(db, { label: LABEL, fields: indexed.map((name) => field(name, 'JSON', { indexed: true })) });
    expect(await indexesOf(db)).toHaveLength(indexed.length);

    const queries = range(QUERIES_PER_GRAPH).map(() => generateIndexedQuery(random, graph, indexed));
    const tx = await begin(db);
    for (const { id } of records.filter(isLate)) await tx.update({ id, label: LABEL });
    expect(await failuresOf(tx, graph, queries)).toBe('');
    await tx.commit();
    expect(await failuresOf(db, graph, queries)).toBe('');

    let served = 0;
    const text = 'query ($query: SearchQuery!) { explain(query: $query) { usesPropertyIndex } }';
    for (const query of queries)
      if (served < 5) served += Number((await db.gql(text, { query })).explain.usesPropertyIndex);
    expect(served).toBe(5);
  },
);

test('a record that a write moves within an index is not counted twice', async () => {
  const db = await startGateway();
  await createIndex(db, 'Item', 'n');
  await db.createMany(
    'Item',
    range(5000).map((n) => ({ n, moves: n < 20 })),
  );
  const ids = (await db.search({ where: { moves: true } }, '{ records { id } }')).records.map(({ id }) => id);
  let isCounting = true;
  const moving = (async () => {
    for (let n = 10_000; isCounting; n = 10_000 - n)
      await db.updateMany({ query: { where: { $id: { $in: ids } } }, data: { n } });
  })();
  const totals = [];
  for (const _ of range(60)) totals.push(await db.count({ labels: ['Item'], where: { n: { $gte: 0 } } }));
  isCounting = false;
  await moving;
  expect(Math.max(...totals)).toBe(5000);
});

test('a transaction that has written to an index can search it for every kind of value', async () => {
  const db = await startGateway(PATIENT);
  await define(db, { label: 'Item', fields: [field('key', 'STRING', { unique: true })] });
  await createIndex(db, 'Item', 'value');
  const at = '2020-01-01T00:00:00Z';
  const values = [1, 'a', at, false, true];
  await db.createMany(
    'Item',
    values.map((value) => ({ value })),
  );

  const tx = await begin(db);
  await tx.create('Item', { key: 'k', value: 2 });
  const found = async (where: object) =>
    (await tx.data({ labels: ['Item'], where })).map(({ value }) => value);
  expect([await found({ key: 'k' }), await found({ value: { $gt: 1 } })]).toEqual([[2], [2]]);
  const sorted = await allPages(tx, { labels: ['Item'], orderBy: { value: 'asc' }, limit: 1 });
  expect(sorted.map(({ value }) => value)).toEqual([at, 'a', false, true, 1, 2]);

  for (const value of values) {
    await tx.create('Item', { value: [value] });
    expect(await found({ value })).toEqual([value, [value]]);
  }
  await tx.commit();
});
