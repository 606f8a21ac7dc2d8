import { badInput, preview } from '../../common/errors.js';
import type { JsonObject } from '../../common/json.js';
import type { TypedValue } from '../values/infer.js';
import { checkedSum } from '../values/numbers.js';

/** An amount to add to one property; a decrement's is negative. */
export interface Increment {
  readonly name: string;
  readonly amount: number;
  readonly path: string;
}

const ABSENT: TypedValue = { value: 0, type: 'number' };

export function readIncrements(amounts: JsonObject, argument: 'increment' | 'decrement'): Increment[] {
  return Object.entries(amounts).map(([name, amount]) => {
    const path = `${argument}.${name}`;
    if (typeof amount !== 'number') throw badInput(path, `must be a number, not ${preview(amount)}.`);
    return { name, amount: argument === 'increment' ? amount : -amount, path };
  });
}

export function incremented({ amount, path }: Increment, { value, type }: TypedValue = ABSENT): TypedValue {
  if (typeof value !== 'number')
    throw badInput(path, `the property holds ${preview(value)}, which is not a number.`);
  const sum = checkedSum(value, amount);
  if (sum === undefined) throw badInput(path, `${value} and ${amount} have no sum that a number can hold.`);
  return { value: sum, type };
}
