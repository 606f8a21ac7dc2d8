import { compareText, groupBy } from '../../../common/collections.js';
import { type Cypher, commas, cypher, integer, lines, NOTHING, variable } from '../../../store/cypher.js';
import {
  decodePlaces,
  decodeRelationship,
  type Relationship,
  type RelationshipRow,
  type StoredRecord,
} from '../../../store/document.js';
import { stopUnless } from '../../../store/failures.js';
import { nodeLabel, relationshipRow } from '../../../store/layout.js';
import { asFloat, type List, listsOf, OF_LAST_CELL, returnLists } from '../../../store/results.js';
import { standingInCypher } from '../../../store/standing.js';
import type { TypedValue } from '../../values/infer.js';
import { type Aggregate, type Binding, isSystem, ROOT } from '../plan/expression.js';
import { ALWAYS, labelsAfter } from '../plan/filter.js';
import type { Branch } from '../plan/plan.js';
import { computeAggregates } from './aggregates.js';
import { readTyped, typedCell } from './cells.js';
import { type Compiled, type Decoder, documentOf, type Setting } from './compiled.js';
import { compilePaging, gatherRecords } from './entries.js';
import { type JoinStep, joinFromRow, type RowBasis } from './joins.js';
import { andBetween, isCostly, orderAndCutBesideLists, relationshipSortTerms, sortTerms } from './order.js';
import { compileValue, recordIn, type Value } from './value.js';

/** A record as one outgoing relationship leads to it. */
export interface Offspring extends Pick<Relationship, 'places' | 'ranks'> {
  readonly record: StoredRecord;
}

export interface Sorted {
  readonly record: StoredRecord;
  readonly sortValues: readonly TypedValue[];
}

/** What each kind of branch gives for one record. An end is kept under its own id. */
export interface Yields {
  readonly records: StoredRecord[];
  readonly edges: Sorted[];
  readonly count: number;
  readonly relationships: Relationship[];
  readonly children: Offspring[];
  readonly source: StoredRecord;
  readonly target: StoredRecord;
}

/** A branch's answers, by the id of the record that each is for. */
export interface Reached {
  readonly branch: Branch;
  readonly answers: ReadonlyMap<string, Yields[keyof Yields]>;
}

export interface Found<Item> {
  readonly items: Item[];
  /** Without the first branch that the response has no room for, and all after it. */
  readonly reached: readonly Reached[];
}

/** The list that a statement gives. */
export interface Listing<Item> {
  readonly item: Cypher;
  readonly length?: Cypher;
  /** The record or relationship of an item, from which branches start. */
  readonly root?: Cypher;
  /** Only so many roots get branches. */
  readonly mostRoots?: number;
  /** A condition on the list `rows`, without which the statement stops. */
  readonly fits?: Cypher;
  read(item: unknown, decoder: Decoder, place: number): Item;
}

/** Ends a statement with a list, and with what is nested in its items. */
export function withBranches<Item>(
  clauses: Cypher,
  { item, length, root, mostRoots, fits, read }: Listing<Item>,
  branches: readonly Branch[],
  setting: Setting,
): Compiled<Found<Item>> {
  const roots = mostRoots === undefined ? cypher`roots` : cypher`roots[..${integer(mostRoots)}]`;
  const nested = compileBranches(roots, root ? branches : [], setting);
  return {
    statement: lines([
      clauses,
      cypher`WITH collect(${item}) AS rows${nested.lists.length > 0 ? cypher`, collect(DISTINCT ${root}) AS roots` : NOTHING}`,
      fits ? cypher`WHERE ${stopUnless(fits)} = 1` : NOTHING,
      nested.clauses,
      returnLists([{ items: cypher`rows`, length }, ...nested.lists]),
    ]),
    shape(result, decoder) {
      const [rows = [], ...lists] = listsOf(result);
      return { items: rows.map((row, i) => read(row, decoder, i)), reached: nested.read(lists, decoder) };
    },
  };
}

interface CompiledBranches {
  readonly clauses: Cypher;
  readonly lists: readonly List[];
  read(lists: readonly (unknown[] | undefined)[], decoder: Decoder): Reached[];
}

/**
 * Fetches nested reads level by level in one statement. Each level starts from the distinct records
 * of the one above and stops at the response limit, so no fan-out or cycle multiplies the work.
 * @param roots A list of distinct records, or of relationships.
 */
function compileBranches(roots: Cypher, branches: readonly Branch[], setting: Setting): CompiledBranches {
  const { room } = setting;
  const clauses: Cypher[] = [];
  const lists: List[] = [];
  const parts: { branch: Branch; ids: number | undefined; rows: number; gather: Level['gather'] }[] = [];
  let fetched = cypher`0`;

  const descend = (above: Cypher, siblings: readonly Branch[]): void => {
    const ids = siblings.every(isEnd)
      ? undefined
      : lists.push({ items: cypher`[one IN ${above} | one.__id]` }) - 1;
    for (const branch of siblings) {
      const [rows, found, below, total] = [
        variable('rows'),
        variable('found'),
        variable('below'),
        variable('total'),
      ];
      const level = compileLevel(branch, setting);
      const isParent = branch.branches.length > 0;
      const size = branch.yields === 'count' ? fetched : cypher`${fetched} + size(${found})`;
      clauses.push(cypher`CALL (*) {
UNWIND range(0, CASE WHEN ${fetched} <= ${integer(room)} THEN size(${above}) ELSE 0 END - 1) AS i
WITH i, ${above}[i] AS origin
${level.clauses}
WITH [${asFloat(cypher`i`)}, ${commas(level.cells)}] AS item${isParent ? cypher`, ${level.next} AS next` : NOTHING}${level.isBounded ? NOTHING : cypher` LIMIT ${integer(room + 1)}`}
WITH collect(item) AS ${found}${isParent ? cypher`, collect(DISTINCT next) AS ${below}` : NOTHING}
RETURN CASE WHEN ${size} <= ${integer(room)} THEN ${found} END AS ${rows}, ${size} AS ${total}${isParent ? cypher`, ${below}` : NOTHING}
}`);
      fetched = total;
      parts.push({
        branch,
        ids,
        rows: lists.push({ items: rows, length: level.length }) - 1,
        gather: level.gather,
      });
      if (isParent) descend(below, branch.branches);
    }
  };
  descend(roots, branches);

  return {
    clauses: lines(clauses),
    lists,
    read: (returned, decoder) =>
      parts.flatMap(({ branch, ids, rows, gather }) => {
        const found = returned[rows] as LevelRow[] | undefined;
        return found
          ? [{ branch, answers: gather(found, (returned[ids ?? -1] ?? []) as string[], decoder) }]
          : [];
      }),
  };
}

/** The place of the record above in its level, and then what was found for it. */
type LevelRow = readonly [origin: number, ...found: unknown[]];

interface Level {
  /** They go on from one record of the level above, as `origin`. */
  readonly clauses: Cypher;
  readonly cells: readonly Cypher[];
  readonly length?: Cypher;
  /** What the branches below it start from. */
  readonly next?: Cypher;
  /** It gives no more rows than the level above has. */
  readonly isBounded?: boolean;
  gather(rows: readonly LevelRow[], ids: readonly string[], decoder: Decoder): Reached['answers'];
}

const ORIGIN = cypher`origin`;
const FROM_ORIGIN: RowBasis = { records: new Map([[ROOT, ORIGIN]]) };

function isEnd({ yields }: Branch): boolean {
  return yields === 'source' || yields === 'target';
}

function compileLevel(branch: Branch, setting: Setting): Level {
  const { yields, of, order } = branch;
  if (isEnd(branch)) return ends(yields === 'source' ? cypher`startNode(origin)` : cypher`endNode(origin)`);
  if (yields === 'count') return count(of);
  if (yields === 'edges') return pageOfEdges(branch);
  if (yields === 'records' && order.length > 0) return pageOfRecords(branch);

  const { clauses, last } = joinFromRow(FROM_ORIGIN, [withNodeLabel(of, setting)]);
  const step = last as JoinStep;
  const { relationship, record } = step;
  if (yields === 'relationships') {
    return {
      clauses: cypher`CALL (origin) { ${clauses} WITH DISTINCT ${relationship}
WITH *${orderAndCutBesideLists(relationshipSortTerms(relationship, branch), branch.skip, branch.limit)}
RETURN ${relationship} }`,
      cells: [relationshipRow(relationship)],
      length: cypher`size(item[1][-1])`,
      next: relationship,
      gather: perOrigin((rows) => rows.map(([, row]) => decodeRelationship(row as RelationshipRow))),
    };
  }
  if (yields === 'children') {
    return {
      clauses,
      length: OF_LAST_CELL,
      next: record,
      cells: [cypher`${relationship}.__doc`, documentOf(record)],
      gather: perOrigin((rows, { observe }) =>
        rows.map(([, places, document]) => ({
          ...decodePlaces(places as string),
          record: observe(document as string),
        })),
      ),
    };
  }
  // Nothing is cut, so Neo4j need not group and sort for each record, which is most of its work.
  return {
    clauses,
    length: OF_LAST_CELL,
    next: record,
    cells: [asFloat(standingInCypher(step, of.via?.relation.direction)), neighbourDocument(record, branch)],
    gather: perOrigin((rows, { observe }) => {
      const placed = rows.map((row) => ({ place: row[1] as number, record: observe(row[2] as string) }));
      placed.sort((a, b) => a.place - b.place || compareText(a.record.id, b.record.id));
      // Several relationships can lead to one neighbour. It stays at its first place.
      const seen = new Set<string>();
      return placed.map(({ record }) => record).filter(({ id }) => !seen.has(id) && seen.add(id));
    }),
  };
}

function withNodeLabel(of: Binding, { project, hasOwnPlans }: Setting): Binding {
  if (!hasOwnPlans || of.via?.label === undefined) return of;
  return { ...of, via: { ...of.via, nodeLabel: nodeLabel(project, of.via.label) } };
}

function pageOfRecords(branch: Branch): Level {
  const { clauses, basis, computed } = gatherRecords(FROM_ORIGIN, { ...branch, filter: ALWAYS });
  const record = recordIn(basis, branch.of);
  return {
    clauses: cypher`CALL (origin) { ${clauses}\n${compilePaging(basis, branch, computed)} RETURN ${record} }`,
    cells: [neighbourDocument(record, branch)],
    length: OF_LAST_CELL,
    next: record,
    gather: perOrigin((rows, { observe }) => rows.map(([, document]) => observe(document as string))),
  };
}

function pageOfEdges(branch: Branch): Level {
  const { clauses, basis, computed } = gatherRecords(FROM_ORIGIN, { ...branch, filter: ALWAYS });
  const record = recordIn(basis, branch.of);
  const values = branch.order.map(({ by }) => compileValue(by, { ...basis, computed }));
  const keys = branch.order.map(({ by, descending, ignoresCase }, i) => ({
    value: (values[i] as Value).native,
    descending,
    ignoresCase,
    isComputed: by.kind === 'field' && isCostly(by.subject),
    system: by.kind === 'field' && isSystem(by.subject) ? by.subject.kind : undefined,
  }));
  const sorted = variable('sorted');
  return {
    clauses: cypher`CALL (origin) { ${clauses}
WITH * WHERE true${andBetween(keys, branch)}
WITH *${orderAndCutBesideLists(sortTerms(keys, branch.fromEnd), 0, branch.limit)}
RETURN ${record}, [${commas(values.map(typedCell))}] AS ${sorted} }`,
    cells: [sorted, neighbourDocument(record, branch)],
    length: OF_LAST_CELL,
    next: record,
    gather: perOrigin((rows, decoder) =>
      rows.map(([, cells, document]) => ({
        record: decoder.observe(document as string),
        sortValues: (cells as unknown[]).map((cell) => readTyped(cell, decoder)),
      })),
    ),
  };
}

function neighbourDocument(record: Cypher, { of }: Branch): Cypher {
  return documentOf(record, of.via && labelsAfter(of.via));
}

function count(of: Binding): Level {
  const total: Aggregate = {
    kind: 'aggregate',
    fn: '$count',
    operand: { kind: 'record', of, path: '' },
    distinctValues: false,
  };
  const computed = new Map<string, Value>();
  return {
    clauses: computeAggregates(FROM_ORIGIN, [total], computed).clauses,
    cells: [compileValue(total, { ...FROM_ORIGIN, computed }).native],
    isBounded: true,
    gather: perOrigin(([row]) => (row?.[1] ?? 0) as number),
  };
}

function ends(end: Cypher): Level {
  const record = variable('record');
  return {
    clauses: cypher`WITH ${end} AS ${record}, min(i) AS i`,
    cells: [documentOf(record)],
    length: OF_LAST_CELL,
    next: record,
    gather: (rows, _ids, { observe }) =>
      new Map(
        rows
          .filter(isStillThere)
          .map(([, document]) => observe(document as string))
          .map((one) => [one.id, one]),
      ),
  };
}

function perOrigin(
  answer: (rows: readonly LevelRow[], decoder: Decoder) => Yields[keyof Yields],
): Level['gather'] {
  return (rows, ids, decoder) => {
    const byOrigin = groupBy(rows.filter(isStillThere), ([origin]) => origin);
    return new Map(ids.map((id, i) => [id, answer(byOrigin.get(i) ?? [], decoder)]));
  };
}

/** What is deleted during the statement has no document. */
function isStillThere(row: LevelRow): boolean {
  return !row.includes(null);
}
