import { isObject } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';

/**
 * The first, rough check of a request allows this many levels more than the limit. That leaves room for the
 * inputs and fragments around a value, whose own check can then say exactly where it is too deep.
 */
export const STACK_HEADROOM = 100;

/** GraphQL recurses into a variable of an input type before any resolver can check it. */
export function checkVariables(variables: unknown, limits: Limits): void {
  if (!isObject(variables)) return;
  for (const name in variables) {
    if (isDeeperThan(variables[name], limits.nesting + STACK_HEADROOM))
      throw limitExceeded(limits, 'nesting', 'Flatten it.', `variables.${name}`);
  }
}

function isDeeperThan(value: unknown, levels: number): boolean {
  if (typeof value !== 'object' || value === null || value instanceof Uint8Array) return false;
  if (levels === 0) return true;
  for (const item of Array.isArray(value) ? value : Object.values(value))
    if (isDeeperThan(item, levels - 1)) return true;
  return false;
}
