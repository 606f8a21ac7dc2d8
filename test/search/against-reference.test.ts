import { expect, test } from 'vitest';
import type { Client } from '../support/client.js';
import { startGateway } from '../support/gateway.js';
import { batch, begin } from '../transactions/support.js';
import {
  differences,
  evaluate,
  type Graph,
  generateGraph,
  generateQuery,
  isGrouped,
  loadGraph,
  type Query,
  Random,
} from './reference/index.js';
import { CASES, range, seeds } from './support.js';

/** Planning a query takes Neo4j far longer than running it, so each is run on several graphs. */
const GRAPHS = 5;
const QUERIES = Math.min(20, Math.ceil(CASES / GRAPHS));

async function disagreements(db: Client, graph: Graph, query: Query) {
  const expected = evaluate(graph, query);
  if (isGrouped(query)) return differences(query, expected, await db.search(query));
  const actual = await db.search(query, '{ total rows records { id label data types: propTypes } }');
  const roots = {
    total: expected.total,
    rows: expected.rows.map(({ __id }) => ({ ...graph.records.find(({ id }) => id === __id) })),
  };
  return [
    ...differences(query, expected, actual),
    ...differences({}, roots, { total: actual.total, rows: actual.records }).map(
      (line) => `records, as ${line}`,
    ),
  ];
}

test.each(seeds(CASES / (GRAPHS * QUERIES)))(
  'answers as the reference evaluator does (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const graphs = range(GRAPHS).map(() => generateGraph(random));
    const queries = range(QUERIES).map((i) => generateQuery(random, graphs[i % GRAPHS]));
    const db = await startGateway();

    const load = async (graph: Graph) => {
      await db.delete({ query: {}, all: true });
      await loadGraph(db.gql, graph);
    };
    // Neo4j merges what a transaction has written into each scan and seek, in code of its own.
    const loadInTransaction = async ({ records, relationships }: Graph) => {
      const late = records.filter((_, i) => i % 2 === 0);
      const early = records.map((record) => (late.includes(record) ? { ...record, label: 'LATE' } : record));
      await load({ records: [...early, { ...records[0], id: 'gone' }], relationships });
      await db.attach({ source: 'gone', targets: records.map(({ id }) => id) });
      const tx = await begin(db);
      await batch(tx, [
        { delete: { ids: ['gone'] } },
        ...late.map(({ id, label }) => ({ update: { id, label } })),
      ]);
      return tx;
    };
    // Neo4j plans a query again when a name in it first appears in the data, so all appear beforehand.
    for (const graph of graphs.slice(1)) await load(graph);

    const failures = [];
    for (const [index, graph] of graphs.entries()) {
      const tx = index === GRAPHS - 1 ? await loadInTransaction(graph) : undefined;
      if (!tx) await load(graph);
      for (const query of queries) {
        const found = await disagreements(tx ?? db, graph, query).catch((error) => [error.message]);
        if (found.length > 0)
          failures.push(`graph ${index}: ${JSON.stringify(query)}\n  ${found.slice(0, 3).join('\n  ')}`);
      }
      await tx?.rollback();
    }
    expect(failures.join('\n')).toBe('');
  },
);
