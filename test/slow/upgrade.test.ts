import { afterAll, beforeAll, describe } from 'vitest';
import { releases } from '../release/pinned.js';
import { connect, loadDatabase, loadGraph } from '../release/raw-graph.js';
import { testStoredData } from '../release/stored-data.js';
import { startSharedGateway, type TestGateway } from '../support/gateway.js';
import { throwawayNeo4j } from '../support/throwaway-neo4j.js';

// The other tests' Neo4j is in today's format before any data reaches it. Here the migrations meet the data.
describe.each(releases)('a database that only $version has used', (release) => {
  const cleanUps: (() => Promise<void>)[] = [];
  let opened: { db: TestGateway; neo4j: object };

  beforeAll(async () => {
    const { stop, ...neo4j } = await throwawayNeo4j();
    cleanUps.push(stop);

    await using driver = connect(neo4j);
    await loadDatabase(driver, release.read('graph.json'));
    await loadGraph(driver, 'upgraded', release.read('graph.json'));
    const [db, stopGateway] = await startSharedGateway({ neo4j, project: 'upgraded' });
    cleanUps.push(stopGateway);
    opened = { db, neo4j };
  }, 300_000);

  afterAll(async () => {
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
  });

  testStoredData(release, () => opened, { isRestored: false });
});
