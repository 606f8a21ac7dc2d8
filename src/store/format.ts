import { setTimeout as sleep } from 'node:timers/promises';
import { StartupError } from '../common/startup-error.js';
import { type Cypher, cypher, integer } from './cypher.js';
import type { Database } from './database.js';
import { TransientFailure, unavailable } from './failures.js';
import {
  CATALOG,
  FORMAT,
  KEY_LOCK,
  LOG_HEAD,
  LOG_PART,
  NUMBERED,
  RECEIPT,
  RECORD,
  UNNUMBERED,
} from './layout.js';
import { lock } from './locks.js';
import { PROPERTY_INDEX_PREFIX } from './property-indexes.js';
import { onlyValue, type Result } from './results.js';

/** Each entry takes the database from the format at its index to the next, and is safe to repeat. */
const MIGRATIONS: readonly (readonly Cypher[])[] = [
  [
    cypher`CREATE CONSTRAINT rg_format IF NOT EXISTS FOR (n:${FORMAT}) REQUIRE n.name IS UNIQUE`,
    cypher`CREATE CONSTRAINT rg_id IF NOT EXISTS FOR (n:${RECORD}) REQUIRE (n.__project, n.__id) IS UNIQUE`,
    cypher`CREATE INDEX rg_order IF NOT EXISTS FOR (n:${RECORD}) ON (n.__project, n.__label, n.__id)`,
    cypher`CREATE CONSTRAINT rg_lock IF NOT EXISTS FOR (n:${KEY_LOCK}) REQUIRE n.key IS UNIQUE`,
    cypher`CREATE CONSTRAINT rg_catalog IF NOT EXISTS FOR (n:${CATALOG}) REQUIRE n.project IS UNIQUE`,
    cypher`CREATE CONSTRAINT rg_receipt IF NOT EXISTS FOR (n:${RECEIPT}) REQUIRE n.key IS UNIQUE`,
    cypher`CREATE INDEX rg_receipt_age IF NOT EXISTS FOR (n:${RECEIPT}) ON (n.storedAt)`,
  ],
  // Format 2 only adds: the log, rules, ranks and a model's newer constraints. An older gateway would ignore or lose those.
  [
    cypher`CREATE CONSTRAINT rg_log IF NOT EXISTS FOR (n:${LOG_HEAD}) REQUIRE n.project IS UNIQUE`,
    cypher`CREATE INDEX rg_log_unnumbered IF NOT EXISTS FOR (n:${UNNUMBERED}) ON (n.project, n.stamp)`,
    cypher`CREATE INDEX rg_log_numbered IF NOT EXISTS FOR (n:${NUMBERED}) ON (n.project, n.position)`,
    cypher`CREATE INDEX rg_log_part IF NOT EXISTS FOR (n:${LOG_PART}) ON (n.transaction)`,
  ],
];

export const FORMAT_VERSION: number = MIGRATIONS.length;

const STORED_VERSION = cypher`OPTIONAL MATCH (n:${FORMAT}) RETURN coalesce(max(n.version), 0)`;
const ATTEMPTS = 5;

/** Brings an empty or older database up to this format, and refuses a newer one. */
export async function prepareDatabase(database: Database): Promise<void> {
  refuseOldServer(await database.connect(STORED_VERSION));
  const stored = onlyValue<number>(await database.upkeep(STORED_VERSION, 'WRITE'));
  if (stored > FORMAT_VERSION) {
    throw new StartupError(
      `The database is in format ${stored}, but this Recordgate reads up to format ${FORMAT_VERSION}. Upgrade Recordgate.`,
    );
  }
  for (const [from, steps] of MIGRATIONS.entries()) {
    if (from < stored) continue;
    for (const step of steps) await runBesideOtherGateways(database, step);
    await awaitOwnIndexes(database);
    await runBesideOtherGateways(database, stamp(from + 1));
  }
}

/** It never lowers the version, which another gateway may have taken further meanwhile. */
function stamp(version: number): Cypher {
  return cypher`MERGE (n:${FORMAT} {name: 'recordgate'}) ${lock(cypher`n`)}
WITH n WHERE coalesce(n.version, 0) < ${version} SET n.version = ${integer(version)}`;
}

/**
 * Not with `db.awaitIndexes`. That also waits for indexes that are not ours, and keeps a lock that another
 * gateway needs to finish the very constraint that it is waiting for.
 */
async function awaitOwnIndexes(database: Database): Promise<void> {
  const unready = cypher`SHOW INDEXES YIELD name, state WHERE name STARTS WITH 'rg_'
  AND NOT name STARTS WITH ${PROPERTY_INDEX_PREFIX} AND state <> 'ONLINE' RETURN name`;
  const giveUpAt = performance.now() + database.deadline('writeMs').ms;
  for (;;) {
    const name = onlyValue<string | undefined>(await runBesideOtherGateways(database, unready));
    if (name === undefined) return;
    if (performance.now() > giveUpAt)
      throw new StartupError(`Neo4j has not finished the index ${name}. Its SHOW INDEXES says why.`);
    await sleep(50);
  }
}

/** Writes use dynamic labels, which came with 5.26. Aura and the releases named for a year are newer. */
function refuseOldServer(agent: string): void {
  const [, major, minor] = /^Neo4j\/(\d+)\.(\d+)/.exec(agent) ?? [];
  if (Number(major) < 5 || (Number(major) === 5 && Number(minor) < 26))
    throw new StartupError(`NEO4J_URI names ${agent}, but Recordgate needs Neo4j 5.26 or later.`);
}

/** Gateways that start together race through the same steps; the loser deadlocks or finds it done. */
async function runBesideOtherGateways(database: Database, step: Cypher): Promise<Result> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await database.upkeep(step, 'WRITE');
    } catch (error) {
      const lostRace = error instanceof TransientFailure || /already exists/i.test(String(error));
      if (!lostRace || attempt === ATTEMPTS) throw error;
      await sleep(Math.random() * 300 * attempt);
    }
  }
}

const HEALTH_CHECK_MS = 4000;
/** Health checks get a share of the connections as if they were a project. No real one has this name. */
const HEALTH = '.health';

/** Fails with `UNAVAILABLE` unless Neo4j answers a statement promptly. */
export async function checkHealth(database: Database): Promise<void> {
  await database.upkeep(STORED_VERSION, 'READ', { ms: HEALTH_CHECK_MS, error: unavailable, project: HEALTH });
}
