import { isDateTime, isInt, type Plan, type QueryResult } from 'neo4j-driver';
import { isObject, type Json, mapValues } from '../common/json.js';
import { type Cypher, cypher } from './cypher.js';

export type Result = QueryResult;

export function rowsOf<Row>(result: Result): Row[] {
  return result.records.map((record) => record.toObject() as Row);
}

/** The one value of a statement that ends in an aggregate. */
export function onlyValue<Value>(result: Result): Value {
  return result.records[0]?.get(0) as Value;
}

/**
 * Ends a statement with the non-null `item` of every row, for `listOf`. They travel in slices: the
 * driver is slow on many rows, and takes quadratic time on one row that spans many network chunks.
 */
export function returnList(item: Cypher): Cypher {
  return cypher`WITH collect(${item}) AS list\n${returnSlices(cypher`list`)}`;
}

export function returnSlices(list: Cypher): Cypher {
  return cypher`UNWIND range(0, size(${list}) - 1, 32) AS start RETURN ${list}[start..start + 32]`;
}

export function listOf<Item>({ records }: Result): Item[] {
  const list: Item[] = [];
  for (const record of records) list.push(...(record.get(0) as Item[]));
  return list;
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
