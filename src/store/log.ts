import { type Cypher, cypher, integer, lines, NOTHING } from './cypher.js';
import { CATALOG, LOG_HEAD, LOG_PART, NUMBERED, UNNUMBERED } from './layout.js';
import { lock } from './locks.js';

// The change log. A transaction leaves one node with a time and no number, so writers share no lock.
// Whoever wants to read locks the project's head, and numbers the nodes that have been committed.

/** A transaction's first entries stand in its own node, and each further lot in a part. */
export const ENTRIES_PER_PART = 1000;

export interface NewTransaction {
  readonly id: string;
  readonly actor: string | undefined;
  /** How many entries it has. */
  readonly size: number;
  /** Its first lot of entries. */
  readonly entries: string;
  /** The log does not lead up to it, so every earlier cursor expires. */
  readonly isBreak: boolean;
}

/** A further lot of a transaction's entries, with how many come before it. */
export type LogPart = readonly [transaction: string, start: number, entries: string];

export interface Head {
  /** Tells this log from one that the project had before. */
  readonly epoch: string;
  /** The number of the last entry. */
  readonly position: number;
  /** The id of the transaction that holds it. */
  readonly last: string;
  /** The earliest position from which nothing is missing. */
  readonly floor: number;
}

export interface TransactionRow {
  readonly id: string;
  readonly actor: string | null;
  /** Microseconds since 1970. */
  readonly stamp: number;
  readonly size: number;
  /** The number of its last entry. */
  readonly position: number;
  /** The lots that were asked for, each with how many entries come before it. */
  readonly parts: readonly (readonly [start: number, entries: string])[];
}

/** By Neo4j's clock, which all gateways share. */
function microseconds(time: Cypher): Cypher {
  return cypher`[time IN [${time}] | time.epochSeconds * 1000000 + time.microsecond][0]`;
}

/** In a write, an equality on a unique key would lock it, and the project's writers would queue. */
function findHead(project: string): Cypher {
  return cypher`(head:${LOG_HEAD}) WHERE ${project} <= head.project <= ${project}`;
}

/**
 * Clauses that must follow all the transactions' other writes. Their time is then later than the commit
 * of every transaction whose locks they have waited for, which is what puts one record's entries in order.
 * @param isKept False writes them only if some other gateway keeps a log of the project.
 */
export function logTransactions(
  project: string,
  transactions: readonly NewTransaction[],
  isKept: boolean,
): Cypher {
  if (transactions.length === 0) return NOTHING;
  const rows = transactions.map(({ id, actor = null, size, entries, isBreak }) => [
    id,
    actor,
    size,
    entries,
    isBreak || null,
  ]);
  return cypher`CALL () { ${isKept ? NOTHING : cypher`MATCH ${findHead(project)}`} UNWIND ${rows} AS row
  CREATE (:${UNNUMBERED} {project: ${project}, id: row[0], actor: row[1], size: row[2], entries: row[3], isBreak: row[4],
    stamp: ${microseconds(cypher`datetime.realtime()`)}}) }`;
}

/** Parts have no time of their own, so they can go with any statement of their transaction. */
export function logParts(parts: readonly LogPart[]): Cypher {
  if (parts.length === 0) return NOTHING;
  return cypher`CALL () { UNWIND ${parts} AS row CREATE (:${LOG_PART} {transaction: row[0], start: row[1], entries: row[2]}) }`;
}

/** Makes those clauses into a statement. */
export function logStatement(clauses: readonly Cypher[]): Cypher {
  return lines([...clauses, cypher`RETURN 1`]);
}

const HEAD = cypher`head {.epoch, .position, .last, .floor}`;

function lockHead(project: string): Cypher {
  return cypher`MERGE (head:${LOG_HEAD} {project: ${project}})
ON CREATE SET head += {epoch: randomUUID(), position: 0, last: '', floor: 0}
${lock(cypher`head`)}`;
}

/**
 * Numbers up to `most` transactions, oldest first, and gives `head` and how many were `numbered`.
 * A scan can miss a commit that happens while it runs. So it leaves what is younger than itself, and
 * all that the others waited for was committed before it began. Writing to a node waits for the
 * transaction that made it, so by then that transaction's data is in every index.
 */
export function numberTransactions(project: string, most: number): Cypher {
  return cypher`${lockHead(project)}
WITH head, ${microseconds(cypher`datetime.realtime()`)} AS began
CALL (began) { MATCH (t:${UNNUMBERED}) WHERE t.project = ${project} AND t.stamp < began
  WITH t ORDER BY t.project, t.stamp LIMIT ${integer(most)} RETURN collect(t) AS waiting }
CALL (head, waiting) { UNWIND waiting AS t CALL (head, t) {
  WITH head.position + t.size AS position
  REMOVE t:${UNNUMBERED} SET t:${NUMBERED}, t.position = position,
    head += {position: position, last: t.id, floor: CASE WHEN t.isBreak THEN position ELSE head.floor END} } }
RETURN ${HEAD} AS head, size(waiting) AS numbered`;
}

export interface Glance {
  readonly hasUnnumbered: boolean;
  readonly head: Head | null;
  readonly catalogVersion: number;
}

/** All that a gateway with subscribers must know of a project, without a lock. */
export function glanceAtLog(project: string): Cypher {
  return cypher`WITH EXISTS { (t:${UNNUMBERED}) WHERE t.project = ${project} AND t.stamp > 0 } AS hasUnnumbered
OPTIONAL MATCH ${findHead(project)}
OPTIONAL MATCH (catalog:${CATALOG} {project: ${project}})
RETURN hasUnnumbered, ${HEAD} AS head, coalesce(catalog.version, 0) AS catalogVersion`;
}

/** The transactions that hold the entries numbered `from` to `to`, in order, with only those lots. */
export function readTransactions(project: string, from: number, to: number): Cypher {
  const overlaps = (start: Cypher): Cypher =>
    cypher`before + ${start} < ${to} AND before + ${start} + ${ENTRIES_PER_PART} >= ${from}`;
  return cypher`MATCH (t:${NUMBERED}) WHERE t.project = ${project} AND t.position >= ${from}
WITH t ORDER BY t.project, t.position LIMIT ${integer(to - from + 1)}
WITH t, t.position - t.size AS before WHERE before < ${to}
RETURN t.id AS id, t.actor AS actor, t.stamp AS stamp, t.size AS size, t.position AS position,
  CASE WHEN ${overlaps(cypher`0`)} THEN [[0, t.entries]] ELSE [] END
  + COLLECT { ${partsOf(cypher`t`)} AND ${overlaps(cypher`part.start`)} RETURN [part.start, part.entries] ORDER BY part.start } AS parts`;
}

function partsOf(transaction: Cypher): Cypher {
  return cypher`MATCH (part:${LOG_PART}) WHERE part.transaction = ${transaction}.id`;
}

/** Removes up to `most` transactions from the start of the log, as far as they are older than `ageMs`. Gives how many. */
export function removeTransactions(project: string, ageMs: number, most: number): Cypher {
  return cypher`${lockHead(project)}
WITH head CALL () { MATCH (t:${NUMBERED}) WHERE t.project = ${project} AND t.position > 0
  WITH t ORDER BY t.project, t.position LIMIT ${integer(most)} RETURN collect(t) AS oldest }
WITH head, oldest, [i IN range(0, size(oldest) - 1) WHERE oldest[i].stamp > (timestamp() - ${ageMs}) * 1000][0] AS firstKept
WITH head, oldest[..coalesce(firstKept, size(oldest))] AS expired
SET head.floor = CASE WHEN expired[-1].position > head.floor THEN expired[-1].position ELSE head.floor END
WITH expired CALL (expired) { UNWIND expired AS t CALL (t) { ${partsOf(cypher`t`)} DELETE part } DELETE t }
RETURN size(expired)`;
}

/** Ends a log that is empty. A gateway that keeps one begins another, in which no earlier cursor holds. */
export function removeHead(project: string): Cypher {
  return cypher`MATCH (head:${LOG_HEAD} {project: ${project}}) ${lock(cypher`head`)}
WITH head WHERE head.floor = head.position DELETE head`;
}
