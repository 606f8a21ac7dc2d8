import { getOrAdd } from '../common/collections.js';
import { getOwn } from '../common/json.js';
import { type Cypher, commas, cypher, identifier, lines, literalCount, NOTHING } from './cypher.js';
import type { Relationship, StoredRecord } from './document.js';
import { RECORD, recordById } from './layout.js';
import type { Naming } from './naming.js';
import type { PlanTally } from './plan-tally.js';
import { millisecondsOf, type NativeProperties, projectRecord, projectRelationship } from './projection.js';
import { rowList } from './rows.js';

/** A new record. A relationship from its parent, if it has no data, is made with it, which saves looking the record up again. */
export interface Insert {
  readonly record: StoredRecord;
  fromParent?: Relationship;
}

interface Projected {
  readonly label: string;
  readonly node: NativeProperties;
  readonly fromParent: Relationship | undefined;
}

/** Records that one subquery creates: either all have a parent, or none has. */
interface Section {
  readonly items: readonly Projected[];
  /** Every key that they have, if they are sent as lists of values and not as maps. */
  readonly keys?: readonly string[];
  /** Those of the keys that hold only instants, which are sent as milliseconds. */
  readonly instantKeys?: readonly string[];
}

const MAX_SECTIONS = 4;
const MAX_KEYS = 100;

/** Gives each new record the first bare relationship that comes to it from a record made before it. */
export function withParents(
  records: readonly StoredRecord[],
  relationships: readonly Relationship[],
): { newRecords: Insert[]; newRelationships: Relationship[] } {
  const newRecords = records.map((record): Insert => ({ record }));
  const places = new Map<string, number>();
  for (const [place, { id }] of records.entries()) places.set(id, place);
  const newRelationships = relationships.filter((relationship) => {
    const place = places.get(relationship.target) ?? -1;
    const child = newRecords[place];
    if (!child || child.fromParent || (places.get(relationship.source) ?? -1) >= place) return true;
    if (relationship.ranks || Object.keys(relationship.data).length > 0) return true;
    child.fromParent = relationship;
    return false;
  });
  return { newRecords, newRelationships };
}

/** Subqueries that create the records. A parent must be stored already, or come before its child. */
export function createRecords(naming: Naming, inserts: readonly Insert[], tally: PlanTally): Cypher {
  if (inserts.length === 0) return NOTHING;
  const items = inserts.map(({ record, fromParent }) => ({
    label: naming.label(record.label),
    node: naming.properties(projectRecord(naming.project, record), record.label),
    fromParent,
  }));
  const shaped = byShape(items);
  const shape = JSON.stringify(
    shaped?.map(({ items: [first], keys, instantKeys }) => [!first?.fromParent, keys, instantKeys]),
  );
  if (shaped) tally.add(shape, items.length);
  const sections = shaped && tally.isWorthAPlan(shape) ? shaped : rootsThenChildren(items);
  return lines(
    sections.map((section) => (section.items[0]?.fromParent ? createChildren : createRoots)(section, naming)),
  );
}

function rootsThenChildren(items: readonly Projected[]): Section[] {
  return [items.filter(({ fromParent }) => !fromParent), items.filter(({ fromParent }) => fromParent)]
    .filter((some) => some.length > 0)
    .map((some) => ({ items: some }));
}

/** A section for each label, unless they are too many, too wide, or would put a child before its parent. */
function byShape(items: readonly Projected[]): Section[] | undefined {
  const sections = new Map<string, { rank: number; items: Projected[]; keys: Set<string> }>();
  const rankById = new Map<unknown, number>();
  for (const item of items) {
    const { node, fromParent } = item;
    const section = getOrAdd(sections, `${fromParent ? '>' : ' '}${node.__label}`, () => ({
      rank: sections.size,
      items: [],
      keys: new Set<string>(),
    }));
    section.items.push(item);
    for (const key in node) section.keys.add(key);
    rankById.set(node.__id, section.rank);
    const isBeforeParent = fromParent && (rankById.get(fromParent.source) ?? 0) > section.rank;
    if (isBeforeParent || sections.size > MAX_SECTIONS || section.keys.size > MAX_KEYS) return undefined;
  }
  return [...sections.values()].map((section) => {
    const keys = [...section.keys].sort();
    const holdsInstants = (key: string): boolean =>
      section.items.every(({ node }) => !Object.hasOwn(node, key) || millisecondsOf(node[key]) !== undefined);
    return { items: section.items, keys, instantKeys: keys.filter(holdsInstants) };
  });
}

function createRoots(section: Section): Cypher {
  const { pattern, fill, rowOf } = nodeOf(section, 0);
  return cypher`CALL () { UNWIND ${rowList(section.items.map((item) => rowOf(item, [])))} AS row\n  CREATE ${pattern}${fill} }`;
}

/** Each run of siblings has a subquery call of its own, so it finds a parent that an earlier run made. */
function createChildren(section: Section, naming: Naming): Cypher {
  const { pattern, fill, rowOf } = nodeOf(section, 2);
  const families: [parent: string, type: string, start: number, end: number][] = [];
  const rows = section.items.map((item, place) => {
    const relationship = item.fromParent as Relationship;
    const type = naming.type(relationship.type);
    const last = families.at(-1);
    if (last?.[0] === relationship.source && last[1] === type) last[3]++;
    else families.push([relationship.source, type, place, place + 1]);
    const { __doc, __position = null } = projectRelationship(relationship);
    return rowOf(item, [__doc, __position]);
  });
  return cypher`CALL () { WITH ${rowList(rows)} AS rows UNWIND ${families} AS family CALL (rows, family) {
  MATCH ${recordById(cypher`parent`, naming.project, cypher`family[0]`)}
  UNWIND rows[toInteger(family[2])..toInteger(family[3])] AS row
  CREATE (parent)-[:$(family[1]) {__doc: row[0], __position: row[1]}]->${pattern}${fill} } }`;
}

/** How a row becomes the node `n`. The node's cells come after `offset` others. */
function nodeOf(
  { keys, instantKeys = [], items }: Section,
  offset: number,
): { pattern: Cypher; fill: Cypher; rowOf: (item: Projected, cells: unknown[]) => unknown[] } {
  const cell = (index: number): Cypher => cypher`row[${literalCount(offset + index)}]`;
  const [first] = items;
  if (!keys || !first) {
    return {
      pattern: cypher`(n:${RECORD}:$(${cell(0)}))`,
      fill: cypher` SET n = ${cell(1)}`,
      rowOf: ({ label, node }, cells) => [...cells, label, node],
    };
  }
  // A section has one project and one label, so those are sent once. Neo4j passes over a null.
  const varying = keys.filter((key) => key !== '__project' && key !== '__label');
  // The driver takes many times as long to encode a datetime as a number.
  const isInstant = varying.map((key) => instantKeys.includes(key));
  const valueAt = (index: number): Cypher =>
    isInstant[index]
      ? cypher`CASE WHEN ${cell(index)} IS NOT NULL THEN datetime.fromepochmillis(toInteger(${cell(index)})) END`
      : cell(index);
  const values = commas(varying.map((key, index) => cypher`${identifier(key)}: ${valueAt(index)}`));
  return {
    pattern: cypher`(n:${RECORD}:$(${first.label}) {__project: ${first.node.__project}, __label: ${first.node.__label}, ${values}})`,
    fill: NOTHING,
    rowOf: ({ node }, cells) => {
      varying.forEach((key, index) => {
        const value = getOwn(node, key) ?? null;
        cells.push(isInstant[index] ? (millisecondsOf(value) ?? null) : value);
      });
      return cells;
    },
  };
}
