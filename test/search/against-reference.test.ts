import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import {
  differences,
  evaluate,
  generateGraph,
  generateQuery,
  isGrouped,
  loadGraph,
  Random,
} from './reference/index.js';
import { CASES, seeds } from './support.js';

const QUERIES_PER_GRAPH = 25;

test.each(seeds(CASES / QUERIES_PER_GRAPH))(
  'answers as the reference evaluator does (seed %i)',
  async (seed) => {
    const random = new Random(seed);
    const graph = generateGraph(random);
    const db = await startGateway();
    await loadGraph(db.gql, graph);
    const stored = new Map(graph.records.map((record) => [record.id, record]));

    const check = async (query) => {
      const expected = evaluate(graph, query);
      if (isGrouped(query)) return differences(query, expected, await db.search(query));
      const actual = await db.search(query, '{ total rows records { id label data types: propTypes } }');
      const roots = {
        total: expected.total,
        rows: expected.rows.map(({ __id }) => ({ ...stored.get(__id as string) })),
      };
      return [
        ...differences(query, expected, actual),
        ...differences({}, roots, { total: actual.total, rows: actual.records }).map(
          (line) => `records, as ${line}`,
        ),
      ];
    };

    const failures = [];
    for (let i = 0; i < QUERIES_PER_GRAPH; i++) {
      const query = generateQuery(random, graph);
      const found = await check(query).catch((error) => [error.message]);
      if (found.length > 0) failures.push(`${JSON.stringify(query)}\n  ${found.slice(0, 3).join('\n  ')}`);
    }
    expect(failures.join('\n')).toBe('');
  },
);
