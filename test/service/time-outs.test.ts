import { expect, inject, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { eventually } from '../support/serve.js';
import { askNeo4j } from './neo4j.js';

test('reads and writes that run too long are TIMEOUT, write nothing, and stop in Neo4j too', async () => {
  const patient = await startGateway();
  const { project } = patient;
  await patient.createMany(
    'Knot',
    Array.from({ length: 25 }, () => ({ group: 1 })),
  );
  // A type of this test's own, by which its statements can be found among the others.
  const type = `TIED_${project}`;
  const side = { label: 'Knot', key: 'group' };
  await patient.mutate('attachMany', 'JoinInput', { source: side, target: side, type });

  // Every path of ten hops through a graph in which all are tied to all.
  const far = { $alias: '$far', $relation: { type, hops: 10 }, group: { $ne: 1 } };
  const query = { labels: ['Knot'], where: { Knot: far } };
  const { explain } = await patient.gql(
    'query ($query: SearchQuery!) { explain(query: $query) { cypher } }',
    { query },
  );
  expect(explain.cypher).toContain(type);
  const inNeo4j = () =>
    askNeo4j(
      inject('neo4j'),
      'SHOW TRANSACTIONS YIELD currentQuery WHERE currentQuery CONTAINS $type RETURN 1',
      {
        type,
      },
    );

  const db = await startGateway({ project, limits: { readMs: 1500, writeMs: 1500 } });
  await eventually(() => db.count());
  const operations = [
    { create: { label: 'Early', data: {} } },
    { updateMany: { query, data: { late: true } } },
  ];
  const answers = Promise.allSettled([
    db.count(query),
    db.gql(
      'mutation ($operations: [Operation!]!) { transactionOperations(operations: $operations) { affected } }',
      { operations },
    ),
  ]);
  expect(await answers).toMatchObject([
    { reason: { code: 'TIMEOUT', limit: 'RECORDGATE_READ_TIMEOUT_MS' } },
    { reason: { code: 'TIMEOUT', limit: 'RECORDGATE_WRITE_TIMEOUT_MS' } },
  ]);
  await eventually(async () => expect(await inNeo4j()).toEqual([]));
  expect(await patient.count()).toBe(25);
});
