import { type Cypher, commas, cypher, identifier } from './cypher.js';

/** Every record of every project carries this label, and the one that `nodeLabel` gives. */
export const RECORD: Cypher = identifier('rg');
export const KEY_LOCK: Cypher = identifier('rg-lock');
export const DISCARDED: Cypher = identifier('rg-discarded');
export const CATALOG: Cypher = identifier('rg-catalog');
export const RECEIPT: Cypher = identifier('rg-receipt');
export const RESTORE: Cypher = identifier('rg-restore');
export const LOG_HEAD: Cypher = identifier('rg-log');
export const UNNUMBERED: Cypher = identifier('rg-log-unnumbered');
export const NUMBERED: Cypher = identifier('rg-log-numbered');
export const LOG_PART: Cypher = identifier('rg-log-part');
export const FORMAT: Cypher = identifier('rg-format');

/** A project's name holds no dot, so two projects never share a label. */
export function nodeLabel(project: string, label: string): string {
  return `rg.${project}.${label}`;
}

/** The keys under which one user property is projected for Cypher. Ours all start with `__`. */
export const keys = {
  value: (name: string): string => (name === '' || name.startsWith('__') ? `__u.${name}` : name),
  /** A type that the value does not show: null, vector, json, or that of an empty list. */
  type: (name: string): string => `__t.${name}`,
  /** A datetime as it was written. The value is in UTC: Neo4j finds two offsets of an instant unequal. */
  spelling: (name: string): string => `__s.${name}`,
  /** A json value's text. It has no value key, so that no comparison can match it. */
  json: (name: string): string => `__j.${name}`,
  /** The words of a text, folded. Only a property with a text index has them. */
  words: (name: string): string => `__w.${name}`,
} as const;

/** `keys.value` in Cypher, for a name that is only known there. */
export function valueKeyOf(name: Cypher): Cypher {
  return cypher`CASE WHEN ${name} = '' OR ${name} STARTS WITH '__' THEN '__u.' + ${name} ELSE ${name} END`;
}

/** The names of a record's properties, in Cypher. Null and json values have a type key but no value key. */
export function propertyNamesOf(node: Cypher): Cypher {
  return cypher`[key IN keys(${node}) WHERE NOT key STARTS WITH '__' OR key STARTS WITH '__u.'
  OR (key STARTS WITH '__t.' AND ${node}[key] IN ['null', 'json'])
  | CASE WHEN key STARTS WITH '__' THEN substring(key, 4) ELSE key END]`;
}

export function property(entity: Cypher, key: string): Cypher {
  return cypher`${entity}.${identifier(key)}`;
}

/** The pattern for one record. Every lookup by id goes through it, so none can cross projects. */
export function recordById(node: Cypher, project: string, id: Cypher | string): Cypher {
  return cypher`(${node}:${RECORD} {__project: ${project}, __id: ${id}})`;
}

/** Clauses that bind `node` to each of these records that exists, in the order given. */
export function eachRecord(node: Cypher, project: string, ids: readonly unknown[]): Cypher {
  return cypher`UNWIND ${ids} AS id MATCH ${recordById(node, project, cypher`id`)}`;
}

/** What identifies a relationship: its source's id, its type and its target's id. */
export function relationshipEnds(relationship: Cypher): Cypher[] {
  return [
    cypher`startNode(${relationship}).__id`,
    cypher`type(${relationship})`,
    cypher`endNode(${relationship}).__id`,
  ];
}

/** The list that `decodeRelationship` reads. */
export function relationshipRow(relationship: Cypher): Cypher {
  return cypher`[${commas(relationshipEnds(relationship))}, ${relationship}.__doc]`;
}

/** One place in a relationship's document, whatever its key. */
const ANY_PLACE = String.raw`\["(?:[^"\\]|\\.)*+",\d++,\w++\],`;

/** True of a relationship that holds a child under this key. Its places are the start of its document. */
export function hasPlaceUnder(relationship: Cypher, key: string): Cypher {
  const place = `[${JSON.stringify(key)},`;
  const asLaterPlace = String.raw`(?s)\[\[(?:${ANY_PLACE})+?${place.replace(/[^\w\u0080-\uffff]/g, '\\$&')}.*`;
  const document = cypher`${relationship}.__doc`;
  return cypher`(${document} STARTS WITH ${`[[${place}`} OR (${document} CONTAINS ${`],${place}`} AND ${document} =~ ${asLaterPlace}))`;
}

/** Its position under a key that it has. `__position` is the first under any key. */
export function positionUnder(relationship: Cypher, key: string): Cypher {
  return cypher`toInteger(split(split(${relationship}.__doc, ${`[${JSON.stringify(key)},`})[1], ',')[0])`;
}
