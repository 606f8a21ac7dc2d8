import { hash } from 'node:crypto';
import { type Cypher, cypher } from './cypher.js';
import { eachRecord, KEY_LOCK } from './layout.js';
import { returnList } from './results.js';

/**
 * Locks each `n` that a match binds, in that order, and only then reads them, so the documents are
 * current. One that was deleted while we waited has no document, and is left out.
 */
export function lockMatched(match: Cypher): Cypher {
  return cypher`${match}
SET n.__lock = true REMOVE n.__lock
${returnList(cypher`n.__doc`)}`;
}

export function lockRecords(project: string, ids: readonly string[]): Cypher {
  return lockMatched(eachRecord(cypher`n`, project, ids));
}

/** A fixed-length name for any key of one project, short enough for an index. */
export function keyDigest(project: string, key: string): string {
  return hash('sha256', `${project} ${key}`, 'base64url');
}

/** Neo4j holds a unique value's lock until the transaction ends, even once its node is deleted. */
export function lockKeys(digests: readonly string[]): Cypher {
  return cypher`UNWIND ${digests} AS key CREATE (lock:${KEY_LOCK} {key: key}) DELETE lock`;
}
