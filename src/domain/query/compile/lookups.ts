import { type Cypher, commas, cypher, integer, lines, NOTHING } from '../../../store/cypher.js';
import {
  decodeRelationship,
  type Relationship,
  type RelationshipRow,
  type StoredRecord,
} from '../../../store/document.js';
import { recordById, relationshipRow } from '../../../store/layout.js';
import { lock } from '../../../store/locks.js';
import { plainText } from '../../../store/projection.js';
import { listOf, OF_DOCUMENT, OF_LAST_CELL, onlyValue, returnList } from '../../../store/results.js';
import type { PlanOf, RelationshipSelection } from '../plan/plan.js';
import { asFilter } from '../plan/search.js';
import { type Found, withBranches } from './branches.js';
import { type Compiled, type Decoder, documentOf, NODE, type Setting } from './compiled.js';
import { andFilter, compileFilter, compileStep } from './filter.js';
import { orderAndCut, relationshipSortTerms } from './order.js';
import { matchAll } from './record-page.js';
import { matchSelection } from './source.js';
import { compileField } from './value.js';

// The reads that give records, ids or relationships as they are.

export function compileRecords(plan: PlanOf<'records'>, setting: Setting): Compiled<Found<StoredRecord>> {
  const { from, most, locks, branches } = plan;
  const match = lines([
    matchSelection(setting.project, from),
    most === undefined ? NOTHING : cypher`WITH n LIMIT ${integer(most)}`,
  ]);
  const clauses = locks ? cypher`${match}\nWITH n ORDER BY n.__id ${lock(NODE)}` : match;
  // With `most`, a write is looking through candidates. Its caller never sees them, so they do not count as read.
  const read = (document: unknown, { observe, peek }: Decoder): StoredRecord =>
    (most === undefined ? observe : peek)(document as string);
  const listing = { root: NODE, item: documentOf(NODE), length: OF_DOCUMENT, read };
  return withBranches(clauses, listing, branches, setting);
}

export function compileNested(
  { from, branches }: PlanOf<'nested'>,
  setting: Setting,
): Compiled<Found<unknown>> {
  const listing = { root: NODE, item: cypher`null`, read: () => undefined };
  return withBranches(matchSelection(setting.project, from), listing, branches, setting);
}

export function compileIds({ from, most }: PlanOf<'ids'>, { project }: Setting): Compiled<string[]> {
  return {
    statement: cypher`${matchAll(project, from)}\nWITH n LIMIT ${integer(most)} ${returnList(cypher`n.__id`)}`,
    shape: listOf<string>,
  };
}

/** Each record's id, and its key's values as text that is equal just when they are. */
export type Keys = [id: string, values: Set<string>][];

/** The type of one of those values. */
export function typeOfKey(value: string): string {
  return value.slice(0, value.indexOf(' ')).replace('object', 'datetime');
}

export function compileKeys({ from, key, most }: PlanOf<'keys'>, { project }: Setting): Compiled<Keys> {
  const comparable = (item: unknown): string => `${typeof item} ${plainText(String(item))}`;
  return {
    statement: cypher`${matchSelection(project, from)}
WITH n.__id AS id, ${compileField(NODE, key).native} AS key WHERE key IS NOT NULL
WITH id, key LIMIT ${integer(most)} ${returnList(cypher`[id, key]`)}`,
    shape: (result) =>
      listOf<[string, unknown]>(result).map(([id, value]) => [id, new Set([value].flat().map(comparable))]),
  };
}

/** By the record's id: an answer for each filter. */
export type Verdicts = Map<string, readonly boolean[]>;

export function compileVerdicts(
  { from, filters }: PlanOf<'verdicts'>,
  { project }: Setting,
): Compiled<Verdicts> {
  const answers = filters.map((filter) => cypher`coalesce(${compileFilter(NODE, filter)}, false)`);
  return {
    statement: cypher`${matchSelection(project, from)} ${returnList(cypher`[n.__id, [${commas(answers)}]]`)}`,
    shape: (result) => new Map(listOf<[string, boolean[]]>(result)),
  };
}

const R = cypher`r`;

export function compileRelationships(
  plan: PlanOf<'relationships'>,
  setting: Setting,
): Compiled<Found<Relationship>> {
  const clauses = cypher`${matchRelationships(setting.project, plan)}
WITH r${orderAndCut(relationshipSortTerms(R, plan), plan.skip, plan.limit)}`;
  const read = (row: unknown): Relationship => decodeRelationship(row as RelationshipRow);
  const listing = { root: R, item: relationshipRow(R), length: OF_LAST_CELL, read };
  return withBranches(clauses, listing, plan.branches, setting);
}

export function compileRelationshipTotal(
  plan: PlanOf<'relationshipTotal'>,
  { project }: Setting,
): Compiled<number> {
  return {
    statement: cypher`${matchRelationships(project, plan)}\nRETURN count(r)`,
    shape: onlyValue<number>,
  };
}

/** Both ends are found first, so that Neo4j walks from the one with fewer relationships. */
export function compileBetween({ pairs }: PlanOf<'between'>, { project }: Setting): Compiled<Relationship[]> {
  return {
    statement: cypher`UNWIND ${pairs} AS pair
MATCH ${recordById(cypher`a`, project, cypher`pair[0]`)} MATCH ${recordById(cypher`b`, project, cypher`pair[1]`)}
WITH a, b SKIP 0 MATCH (a)-[r]->(b) ${returnList(relationshipRow(R), OF_LAST_CELL)}`,
    shape: (result) => listOf<RelationshipRow>(result).map(decodeRelationship),
  };
}

/** Clauses that bind `r` to each matching relationship once. */
function matchRelationships(
  project: string,
  { from, to, direction, types, orImported, filter }: RelationshipSelection,
): Cypher {
  const step = { relation: { direction }, filter: asFilter(to) };
  const ofTypes = types
    ? cypher` AND (type(r) IN ${types}${orImported ? cypher` OR r.__position IS NOT NULL` : NOTHING})`
    : NOTHING;
  return cypher`${matchSelection(project, from)}
MATCH ${compileStep(NODE, step, cypher`other`, R)}${ofTypes}${andFilter(R, filter)}`;
}
