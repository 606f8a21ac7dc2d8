import { type Input, isObject } from './model.js';
import { canonical, DATE_PARTS } from './spelling.js';

/** The items of a logical operator: a list's items, or an object's entries one by one. */
export function itemsOf(operand: any): any[] {
  if (Array.isArray(operand)) return operand;
  if (!isObject(operand) || isDateParts(operand)) return [operand];
  return Object.entries(operand).map(([key, value]) => ({ [key]: value }));
}

export function isDateParts(object: Input): boolean {
  return Object.keys(canonical(object)).some((key) => DATE_PARTS.includes(key));
}

export function logicHolds(operator: string, operand: unknown, holds: (item: any) => boolean): boolean {
  const items = itemsOf(operand);
  const passed = items.filter(holds).length;
  switch (operator) {
    case '$and':
      return passed === items.length;
    case '$not':
      return passed !== items.length;
    case '$or':
      return passed > 0;
    case '$nor':
      return passed === 0;
    case '$xor':
      return passed === 1;
    default:
      throw new Error(`Unknown logical operator ${operator}`);
  }
}
