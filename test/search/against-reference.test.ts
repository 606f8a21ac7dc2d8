import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { differences, evaluate, generateGraph, generateQuery, loadGraph, Random } from './reference/index.js';

const QUERIES_PER_GRAPH = 25;
const CASES = Number(process.env.SEARCH_CASES ?? 200);
const FIRST_SEED = Number(process.env.SEARCH_SEED ?? 1);
const seeds = Array.from({ length: Math.ceil(CASES / QUERIES_PER_GRAPH) }, (_, i) => FIRST_SEED + i);

test.each(seeds)('answers as the reference evaluator does (seed %i)', async (seed) => {
  const random = new Random(seed);
  const graph = generateGraph(random);
  const db = await startGateway();
  await loadGraph(db.gql, graph);

  const failures = [];
  for (let i = 0; i < QUERIES_PER_GRAPH; i++) {
    const query = generateQuery(random, graph);
    const found = await db.search(query).then(
      (actual) => differences(query, evaluate(graph, query), actual),
      (error) => [error.message],
    );
    if (found.length > 0) failures.push(`${JSON.stringify(query)}\n  ${found.slice(0, 3).join('\n  ')}`);
  }
  expect(failures.join('\n')).toBe('');
});
