import { expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { parseWhere } from '../../src/domain/query/parse/where.js';
import { evaluate as matchesAtHand } from '../../src/domain/query/plan/evaluate.js';
import { createIndex } from '../models/support.js';
import type { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { batch, begin } from '../transactions/support.js';
import { generateProse, generateTyped, generateVocabulary } from './reference/generate/prose.js';
import { evaluate, type Graph, type GraphRecord, loadGraph, Random } from './reference/index.js';
import { allTextOf, property, textsOf } from './reference/values.js';
import { relevance } from './reference/words.js';
import { allPages, CASES, range, seeds } from './support.js';

const RECORDS = 40;
const SEARCHES = 50;

function generateCase(seed: number | string) {
  const random = new Random(`words ${seed}`);
  const vocabulary = generateVocabulary(random);
  const prose = () => generateProse(random, vocabulary, 7);
  const records = range(RECORDS).map((i): GraphRecord => {
    const [title, type] = random.oneOf<[unknown, GraphRecord['types'][string]]>(
      [14, () => [prose(), 'string']],
      [3, () => [random.list(0, 3, prose), 'string']],
      [1, () => [42, 'number']],
      [1, () => [null, 'null']],
      [1, () => [{ text: prose() }, 'json']],
    );
    const id = `r${String(i).padStart(2, '0')}`;
    return { id, label: 'Note', data: { title, body: prose() }, types: { title: type, body: 'string' } };
  });
  const typed = range(SEARCHES).map(() => generateTyped(random, vocabulary, records.flatMap(allTextOf)));
  return { graph: { records, relationships: [] } satisfies Graph, typed };
}

const idsOf = (rows: any[]) => rows.map(({ __id }) => __id);

test.each(seeds(CASES / 200))(
  'finds and scores the same without an index, with one, and in the reference (seed %i)',
  async (seed) => {
    const { graph, typed } = generateCase(seed);
    const db = await startGateway(PATIENT);
    await loadGraph(db.gql, graph);

    let found = 0;
    const compare = async (
      reader: Client,
      whereOf: (text: string) => object,
      texts: (record: GraphRecord) => string[],
    ) => {
      for (const text of typed) {
        const query = { labels: ['Note'], where: whereOf(text) };
        const expected = evaluate(graph, query).rows.map(({ __id }) => {
          const record = graph.records.find(({ id }) => id === __id) as GraphRecord;
          return [__id, expect.closeTo(relevance(texts(record), text), 9)];
        });
        const rows = await reader.rows({ ...query, select: { score: '$score' } });
        expect(
          rows.map(({ __id, score }: any) => [__id, score]),
          JSON.stringify(query),
        ).toEqual(expected);
        found += Math.sign(rows.length);
      }
    };
    const inTitle = (reader: Client = db) =>
      compare(
        reader,
        ($text) => ({ title: { $text } }),
        (record) => textsOf(property(record, 'title') as never),
      );

    await inTitle();
    await compare(db, ($text) => ({ $text }), allTextOf);
    await createIndex(db, 'Note', 'title', 'TEXT');
    await inTitle();
    expect(found).toBeGreaterThan(SEARCHES);

    // Neo4j searches a transaction's own writes apart from the index.
    const ids = graph.records.filter((_, i) => i % 2 === 0).map(({ id }) => id);
    const relabel = (label: string) => ids.map((id) => ({ update: { id, label } }));
    await batch(db, relabel('Draft'));
    const tx = await begin(db);
    await batch(tx, relabel('Note'));
    await inTitle(tx);
    await tx.commit();

    for (const direction of ['asc', 'desc']) {
      const query = { labels: ['Note'], orderBy: { title: direction }, ignoreCase: true };
      expect(idsOf(await allPages(db, { ...query, limit: 7 }))).toEqual(idsOf(evaluate(graph, query).rows));
    }
  },
);

test('a rule that is judged in the gateway finds what the reference finds', () => {
  for (const seed of seeds(CASES / 50)) {
    const { graph, typed } = generateCase(`at hand ${seed}`);
    for (const where of typed.flatMap(($text) => [{ $text }, { title: { $text } }])) {
      const filter = parseWhere(where, 'where', DEFAULT_LIMITS);
      const found = graph.records.filter((record) => matchesAtHand(filter, record as never, () => false));
      expect(found.map(({ id }) => id).reverse(), JSON.stringify(where)).toEqual(
        idsOf(evaluate(graph, { where }).rows),
      );
    }
  }
});
