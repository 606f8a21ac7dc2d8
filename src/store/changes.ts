import { type Cypher, cypher, lines, NOTHING } from './cypher.js';
import type { Relationship, RelationshipEnds, RelationshipRow } from './document.js';
import { createRecords, type Insert } from './inserts.js';
import { CATALOG, DISCARDED, eachRecord, recordById, relationshipRow } from './layout.js';
import { lock } from './locks.js';
import type { Naming } from './naming.js';
import type { PlanTally } from './plan-tally.js';
import { projectChange, projectRelationship, type Rewrite } from './projection.js';
import { OF_LAST_CELL, returnLists } from './results.js';

/**
 * Writes that share a statement, applied in this order. Rewrites come first and in sequence, so a
 * unique value that one of them frees can be taken by a later one or by a new record.
 */
export interface Writes {
  readonly rewrites: readonly Rewrite[];
  readonly newRecords: readonly Insert[];
  readonly newRelationships: readonly Relationship[];
  readonly changedRelationships: readonly Relationship[];
}

/** Cuts writes into parts of at most `size`, keeping their order. */
export function splitWrites(writes: Writes, size: number): Writes[] {
  const total = Object.values(writes).reduce((sum, { length }) => sum + length, 0);
  return Array.from({ length: Math.ceil(total / size) }, (_, part) => {
    let start = part * size;
    const take = <T>(items: readonly T[]): T[] => {
      const taken = items.slice(Math.max(0, start), Math.max(0, start + size));
      start -= items.length;
      return taken;
    };
    return {
      rewrites: take(writes.rewrites),
      newRecords: take(writes.newRecords),
      newRelationships: take(writes.newRelationships),
      changedRelationships: take(writes.changedRelationships),
    };
  });
}

/**
 * Labels and types are dynamic, so that writes share plans.
 * @param closing Clauses to follow the writes.
 */
export function storeWrites(
  naming: Naming,
  catalogVersion: number,
  writes: Writes,
  tally: PlanTally,
  closing: Cypher,
): Cypher {
  const { project } = naming;
  const rowOf = (relationship: Relationship, type: string): unknown[] => [
    relationship.source,
    type,
    relationship.target,
    naming.properties(projectRelationship(relationship)),
  ];

  return lines([
    underCatalog(project, catalogVersion),
    rewriteRecords(naming, writes.rewrites),
    createRecords(naming, writes.newRecords, tally),
    forEachRow(
      writes.newRelationships.map((one) => rowOf(one, naming.type(one.type))),
      cypher`${matchEnds(project)} CREATE (a)-[r:$(row[1])]->(b) SET r = row[3]`,
    ),
    forEachRow(
      writes.changedRelationships.map((one) => rowOf(one, one.type)),
      cypher`${matchRelationship(project)} SET r = row[3]`,
    ),
    closing,
    cypher`RETURN version`,
  ]);
}

export type Manner = 'delete' | 'discard';

export type TakenAlong = readonly [sourceLabel: string, targetLabel: string, ...RelationshipRow];

/**
 * Gives the relationships that go with them, as `TakenAlong`. Their other ends are locked first: Neo4j would otherwise
 * do that during the commit, where no time-out can end the wait.
 * @param manner Neo4j copies the set of a transaction's deleted nodes for every index lookup, so deleting early makes
 * all later work quadratic. A discarded node only loses its labels, which hides it until `DELETE_DISCARDED`.
 */
export function deleteRecords(
  project: string,
  catalogVersion: number,
  ids: readonly string[],
  manner: Manner,
): Cypher {
  const removal =
    manner === 'delete'
      ? cypher`DETACH DELETE n`
      : cypher`CALL (n) { MATCH (n)-[r]-() DELETE r } REMOVE n:$(labels(n)) SET n:${DISCARDED}`;
  return cypher`${underCatalog(project, catalogVersion)}
CALL () { ${eachRecord(cypher`n`, project, ids)} RETURN collect(n) AS doomed }
CALL (doomed) { UNWIND doomed AS n MATCH (n)--(other) WITH DISTINCT other ORDER BY other.__id ${lock(cypher`other`)} }
CALL (doomed) { UNWIND doomed AS n MATCH (n)-[r]-() WITH DISTINCT r WHERE r.__doc IS NOT NULL
  RETURN collect([startNode(r).__label, endNode(r).__label] + ${relationshipRow(cypher`r`)}) AS list }
CALL (doomed) { UNWIND doomed AS n ${removal} }
${returnLists([{ items: cypher`list`, length: OF_LAST_CELL }])}`;
}

/** No other transaction has seen a discarded node, so it finds only its own. */
export const DELETE_DISCARDED: Cypher = cypher`MATCH (n:${DISCARDED}) DELETE n`;

export function deleteRelationships(
  project: string,
  catalogVersion: number,
  relationships: readonly RelationshipEnds[],
): Cypher {
  const rows = relationships.map(({ source, type, target }) => [source, type, target]);
  return cypher`${underCatalog(project, catalogVersion)}
${forEachRow(rows, cypher`${matchRelationship(project)} DELETE r`)} RETURN version`;
}

/**
 * Begins every statement here. If the project's catalog is no longer the one that the changes were
 * checked against, the statement does nothing and returns no row. The project is sought as a range:
 * in a write, an equality on a unique key locks it, and the project's writers would queue.
 */
function underCatalog(project: string, version: number): Cypher {
  return cypher`OPTIONAL MATCH (catalog:${CATALOG}) WHERE ${project} <= catalog.project <= ${project}
WITH coalesce(catalog.version, 0) AS version WHERE version = ${version}`;
}

function rewriteRecords(naming: Naming, rewrites: readonly Rewrite[]): Cypher {
  const match = cypher`MATCH ${recordById(cypher`n`, naming.project, cypher`row[0]`)}`;
  const relabels = rewrites.some(({ record, previous }) => record.label !== previous.label);
  const rows = rewrites.map((rewrite) => {
    const { record, previous } = rewrite;
    const row = [record.id, naming.properties(projectChange(rewrite), record.label)];
    return relabels ? [...row, naming.label(previous.label), naming.label(record.label)] : row;
  });
  // The old label goes first and the new one comes last, so each meets only its own values.
  return forEachRow(
    rows,
    relabels
      ? cypher`${match} REMOVE n:$(row[2]) SET n += row[1] SET n:$(row[3])`
      : cypher`${match} SET n += row[1]`,
  );
}

function matchEnds(project: string): Cypher {
  return cypher`MATCH ${recordById(cypher`a`, project, cypher`row[0]`)}
  MATCH ${recordById(cypher`b`, project, cypher`row[2]`)}`;
}

/**
 * Both ends are found first, so that Neo4j walks from the one with fewer relationships. They are
 * locked, so that no commit has to wait for this relationship, nor ours for them.
 */
function matchRelationship(project: string): Cypher {
  return cypher`${matchEnds(project)} ${lock(cypher`a`)} ${lock(cypher`b`)}
  WITH row, a, b SKIP 0 MATCH (a)-[r]->(b) WHERE type(r) = row[1]`;
}

function forEachRow(rows: readonly unknown[], write: Cypher): Cypher {
  return rows.length === 0 ? NOTHING : cypher`CALL () { UNWIND ${rows} AS row\n  ${write} }`;
}
