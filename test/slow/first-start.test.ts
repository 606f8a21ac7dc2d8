import { setTimeout as sleep } from 'node:timers/promises';
import { beforeAll, beforeEach, expect, test, vi } from 'vitest';
import { createGateway } from '../../src/index.js';
import { FORMAT_VERSION } from '../../src/store/format.js';
import { askNeo4j } from '../service/neo4j.js';
import { type ThrowawayNeo4j, throwawayNeo4j } from '../support/throwaway-neo4j.js';

let neo4j: Omit<ThrowawayNeo4j, 'stop'>;
const ask = (statement: string, parameters = {}) => askNeo4j(neo4j, statement, parameters);

beforeAll(async () => {
  const { stop, ...access } = await throwawayNeo4j();
  neo4j = access;
  return stop;
});

beforeEach(async () => {
  await ask('MATCH (n) DELETE n');
  for (const { name } of await ask('SHOW CONSTRAINTS')) await ask(`DROP CONSTRAINT ${name}`);
  for (const { name } of await ask('SHOW RANGE INDEXES')) await ask(`DROP INDEX ${name}`);
});

async function startAndStop() {
  const gateway = createGateway({ neo4j, env: {} });
  await gateway.ready().finally(gateway.close);
}

async function expectPrepared() {
  expect(await ask('MATCH (n:`rg-format`) RETURN n.version AS version')).toEqual([
    { version: FORMAT_VERSION },
  ]);
  expect(await ask("SHOW INDEXES WHERE name STARTS WITH 'rg_' AND state = 'ONLINE'")).toHaveLength(11);
}

test.each([0, 20, 50, 100])(
  'gateways that start %i ms apart on an empty database all come up',
  async (gap) => {
    await Promise.all([0, 1, 2, 3].map((place) => sleep(place * gap).then(startAndStop)));
    await expectPrepared();
  },
);

test("somebody else's index that is not ready does not hold up the first start", async () => {
  await ask('CREATE (:Other {text: $text})', { text: 'x'.repeat(20_000) });
  await ask('CREATE INDEX other FOR (n:Other) ON (n.text)');
  await vi.waitFor(
    async () => expect(await ask("SHOW INDEXES WHERE state = 'FAILED'")).toHaveLength(1),
    60_000,
  );
  await startAndStop();
  await expectPrepared();
});
