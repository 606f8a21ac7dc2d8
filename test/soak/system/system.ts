import { type BoltRelay, startBoltRelay } from '../../support/bolt-relay.js';
import { createAccess } from './callers.js';
import { Gateway } from './gateway.js';
import { type Neo4j, type RunLength, startNeo4j } from './neo4j.js';

export type Gateways = readonly [Gateway, Gateway];

export interface System {
  readonly project: string;
  readonly neo4j: Neo4j;
  /** Only the first gateway goes through it, so the two meet a dead Neo4j in different ways. */
  readonly relay: BoltRelay;
  readonly gateways: Gateways;
}

/** Lends a Neo4j and two gateways, which keep their data and logs in `folder`. */
export async function withSystem(
  folder: string,
  length: RunLength,
  work: (system: System) => Promise<void>,
): Promise<void> {
  const access = await createAccess();
  const neo4j = await startNeo4j(folder, length);
  const relay = await startBoltRelay(neo4j.uri);
  const gateways: Gateways = [
    new Gateway('a', access, { ...neo4j, uri: relay.uri }, folder),
    new Gateway('b', access, neo4j, folder),
  ];
  try {
    await Promise.all(gateways.map((gateway) => gateway.start()));
    await work({ project: access.project, neo4j, relay, gateways });
  } finally {
    await Promise.all(gateways.map((gateway) => gateway.kill()));
    relay.goDown();
    await neo4j.stop();
  }
}
