import { isList, isObject, type Json } from '../../common/json.js';

/** The digits of the integers that the request's parser had to keep as text. */
export type LongIntegers = ReadonlySet<string>;

/** Says where integers were kept as text. */
export function longIntegerWarnings(data: Json, literals: LongIntegers): string[] {
  if (literals.size === 0) return [];
  let first: string | undefined;
  let count = 0;
  const visit = (value: Json, path: string): void => {
    if (isList(value)) for (const [i, item] of value.entries()) visit(item, `${path}[${i}]`);
    else if (isObject(value)) for (const [key, item] of Object.entries(value)) visit(item, `${path}.${key}`);
    else if (typeof value === 'string' && literals.has(value)) {
      first ??= `${path}: ${value}`;
      count++;
    }
  };
  visit(data, 'data');
  if (!first) return [];
  const warning = `${first} is too long for a number, so its digits are stored as text.`;
  if (count === 1) return [warning];
  const others = count === 2 ? 'is 1 more such integer' : `are ${count - 1} more such integers`;
  return [`${warning} So ${others}.`];
}
