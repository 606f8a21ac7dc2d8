import { inject, onTestFinished } from 'vitest';
import { startBoltRelay } from './bolt-relay.js';

/**
 * Stands between a gateway and the tests' Neo4j until the test ends: `startGateway({ neo4j: proxy.neo4j })`.
 * A gateway's first request may commit its set-up, so send one before waiting for a commit.
 */
export async function startBoltProxy() {
  const { uri, ...relay } = await startBoltRelay(inject('neo4j').uri);
  onTestFinished(relay.goDown);
  return { ...relay, neo4j: { ...inject('neo4j'), uri } };
}
