import { isDateTime, isInt, type Plan, type QueryResult } from 'neo4j-driver';
import { isObject, type Json, mapValues } from '../common/json.js';

export type Result = QueryResult;

export function rowsOf<Row>(result: Result): Row[] {
  return result.records.map((record) => record.toObject() as Row);
}

/**
 * The one value of a statement that ends in an aggregate. Long results are collected into a list
 * and read with this, because the driver decodes a list much faster than as many rows.
 */
export function onlyValue<Value>(result: Result): Value {
  return result.records[0]?.get(0) as Value;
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
