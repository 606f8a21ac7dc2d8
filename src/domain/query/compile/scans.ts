import { type Cypher, cypher, integer } from '../../../store/cypher.js';
import {
  decodeRelationship,
  type Relationship,
  type RelationshipRow,
  type StoredRecord,
} from '../../../store/document.js';
import { relationshipRow } from '../../../store/layout.js';
import { listOf, OF_DOCUMENT, OF_LAST_CELL, onlyValue, returnList } from '../../../store/results.js';
import type { PlanOf } from '../plan/plan.js';
import { type Compiled, documentOf, NODE, type Setting } from './compiled.js';
import { orderAndCutBesideLists } from './order.js';
import { matchByLabel, matchInProject } from './source.js';

// The reads that go through a whole project, a page at a time, straight off its indexes.

export type Outgoing = readonly [type: string, label: string | null, document: string | null];

/** How many records of one label point at a record with one type, and how many of them imported it. */
export type Incoming = readonly [type: string, label: string | null, count: number, imported: number];
export type Neighbours = readonly [outgoing: readonly Outgoing[], incoming: readonly Incoming[]];

export interface Scanned {
  readonly label: string;
  readonly id: string;
  /** Missing if it was deleted during the statement. */
  readonly record: StoredRecord | undefined;
  readonly neighbours: Neighbours;
}

const NEIGHBOURS = cypher`CALL (n) {
  MATCH (n)<-[r]-(other) WITH type(r) AS type, other.__label AS label, count(*) AS count, count(r.__position) AS imported
  RETURN collect([type, label, count, imported]) AS incoming
}
WITH *, [[(n)-[r]->(other) | [type(r), other.__label, r.__doc]], incoming] AS neighbours`;

export function compileScan(
  { after, size, withNeighbours }: PlanOf<'scan'>,
  { project }: Setting,
): Compiled<Scanned[]> {
  const neighbours = withNeighbours ? NEIGHBOURS : cypher`WITH *, [[], []] AS neighbours`;
  return {
    statement: cypher`UNWIND ${after} AS cursor
CALL (cursor) {
  ${matchByLabel(project, NODE, cypher`= cursor[0]`)} AND n.__id > cursor[1]
  WITH n ORDER BY n.__project, n.__label, n.__id LIMIT ${integer(size)}
  ${neighbours}
  RETURN [cursor[0], n.__id, neighbours, ${documentOf(NODE)}] AS row
}
${returnList(cypher`row`, OF_LAST_CELL)}`,
    shape: (result, { peek }) =>
      listOf<[string, string, Neighbours, string | null]>(result).map(
        ([label, id, neighbours, document]) => ({
          label,
          id,
          neighbours,
          record: document === null ? undefined : peek(document),
        }),
      ),
  };
}

export function compileDumpRecords(
  { afterId, room }: PlanOf<'dumpRecords'>,
  { project }: Setting,
): Compiled<StoredRecord[]> {
  return {
    statement: cypher`${recordsFrom(project, cypher`> ${afterId}`, room.entries)}
WITH collect(n) AS found UNWIND ${withinBytes(room.bytes)} AS n ${returnList(documentOf(NODE), OF_DOCUMENT)}`,
    shape: (result, { observe }) => listOf<string>(result).map((document) => observe(document)),
  };
}

export interface DumpedRelationships {
  readonly found: readonly { readonly elementId: string; readonly relationship: Relationship }[];
  /** The last record that was looked at. Null if there was none left. */
  readonly lastSource: string | null;
}

/** Bounds one statement's work where few records have relationships. */
const SOURCES_PER_STATEMENT = 10_000;

/** A source's are paged by element id: Neo4j sorts and compares types and ids in different orders. */
export function compileDumpRelationships(
  { source, after, room }: PlanOf<'dumpRelationships'>,
  { project }: Setting,
): Compiled<DumpedRelationships> {
  return {
    statement: cypher`${recordsFrom(project, after ? cypher`>= ${source}` : cypher`> ${source}`, SOURCES_PER_STATEMENT)}
WITH collect(n) AS sources
CALL (sources) {
  UNWIND sources AS n
  CALL (n) {
    MATCH (n)-[r]->(m)
    WHERE n.__id <> ${source} OR elementId(r) > ${after ?? ''}
    WITH r${orderAndCutBesideLists([cypher`elementId(r)`], 0, room.entries)} RETURN r
  }
  WITH r LIMIT ${integer(room.entries)} RETURN collect(r) AS found
}
RETURN [[r IN ${withinBytes(room.bytes)} | [elementId(r), ${relationshipRow(cypher`r`)}]], last(sources).__id]`,
    shape(result) {
      const [rows, lastSource] = onlyValue<[[string, RelationshipRow][], string | null]>(result);
      return {
        found: rows.map(([elementId, row]) => ({ elementId, relationship: decodeRelationship(row) })),
        lastSource,
      };
    },
  };
}

function recordsFrom(project: string, idTest: Cypher, limit: number): Cypher {
  return cypher`${matchInProject(project, NODE)} AND n.__id ${idTest}
WITH n ORDER BY n.__project, n.__id LIMIT ${integer(limit)}`;
}

/** The start of `found`, up to the one that overfills the page, so that large records are not fetched in vain. */
function withinBytes(bytes: number): Cypher {
  return cypher`found[..reduce(taken = [0, 0], item IN found | CASE WHEN taken[1] > ${bytes} THEN taken
  ELSE [taken[0] + 1, taken[1] + size(item.__doc)] END)[0]]`;
}
