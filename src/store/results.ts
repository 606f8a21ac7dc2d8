import { isDateTime, isInt, type Plan, type QueryResult } from 'neo4j-driver';
import { isObject, type Json, mapValues } from '../common/json.js';
import { type Cypher, commas, cypher, literalCount } from './cypher.js';

export type Result = QueryResult;

export function rowsOf<Row>(result: Result): Row[] {
  return result.records.map((record) => record.toObject() as Row);
}

/** The one value of a statement that ends in an aggregate. */
export function onlyValue<Value>(result: Result): Value {
  return result.records[0]?.get(0) as Value;
}

/** A list that a statement has collected. `length` gives the characters of one `item`, where it can be large. */
export interface List {
  readonly items: Cypher;
  readonly length?: Cypher;
}

/**
 * Lists travel in slices: the driver is slow on many rows, and takes quadratic time on one row that
 * spans many network chunks. A large item travels alone, so that a fetch can be ended before the next.
 */
const SLICE = cypher`32`;
const LARGE = cypher`65536`;

/** For a whole number that every item carries. The driver takes far longer to read an integer than a float. */
export function asFloat(count: Cypher): Cypher {
  return cypher`toFloat(${count})`;
}

/** Ends a statement with these lists, for `listsOf`. */
export function returnLists(lists: readonly List[]): Cypher {
  const parts = lists.map(({ items, length }, i) => {
    const width = length
      ? cypher`CASE WHEN any(item IN ${items} WHERE ${length} > ${LARGE}) THEN 1 ELSE ${SLICE} END`
      : SLICE;
    return cypher`[${items}, ${width}, ${literalCount(i)}]`;
  });
  return cypher`UNWIND [each IN [${commas(parts)}] WHERE each[0] IS NOT NULL] AS part
UNWIND range(0, size(part[0]), part[1]) AS start
RETURN part[0][start..start + part[1]] AS slice, part[2] AS place`;
}

/** What those rows hold, for a statement that passes them on. */
export const LIST_COLUMNS: Cypher = cypher`slice, place`;

/** Ends a statement with the non-null `item` of every row, for `listOf`. */
export function returnList(item: Cypher, length?: Cypher): Cypher {
  return cypher`WITH collect(${item}) AS list\n${returnLists([{ items: cypher`list`, length }])}`;
}

/** The `length` of an item that is a document, and of one that ends in a document. */
export const OF_DOCUMENT: Cypher = cypher`size(item)`;
export const OF_LAST_CELL: Cypher = cypher`size(item[-1])`;

/** A list that was null is missing. */
export function listsOf({ records }: Result): (unknown[] | undefined)[] {
  const lists: unknown[][] = [];
  for (const record of records) {
    const place: number = record.get(1);
    lists[place] ??= [];
    lists[place].push(...(record.get(0) as unknown[]));
  }
  return lists;
}

export function listOf<Item>(result: Result): Item[] {
  return (listsOf(result)[0] ?? []) as Item[];
}

export interface PlanStep {
  readonly operator: string;
  readonly details: string;
}

/** The steps of an `EXPLAIN`, in the order that rows flow through them. */
export function planOf({ summary }: Result): PlanStep[] {
  const steps = (plan: Plan): PlanStep[] => [
    ...plan.children.flatMap(steps),
    { operator: plan.operatorType.replace(/@.*/, ''), details: plan.arguments.Details ?? '' },
  ];
  return summary.plan ? steps(summary.plan) : [];
}

/** Parameters as a person would read them, without the driver's wrappers. */
export function parametersAsJson(value: unknown): Json {
  if (isInt(value)) return value.toNumber();
  if (isDateTime(value as object) || (typeof value === 'number' && !Number.isFinite(value)))
    return String(value);
  if (Array.isArray(value)) return value.map(parametersAsJson);
  return isObject(value) ? mapValues(value, parametersAsJson) : (value as Json);
}
