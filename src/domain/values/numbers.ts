import { isLongInteger } from '../../common/lossless-json.js';

const DECIMAL = /^[+-]?(\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;

/** The number that decimal text spells, unless a double would change one of its digits. */
export function exactNumber(text: string): number | undefined {
  const digits = DECIMAL.exec(text)?.[1];
  const number = Number(text);
  if (digits === undefined || !Number.isFinite(number) || isLongInteger(digits.replace(/^0+/, '')))
    return undefined;
  return significant(digits) === significant(Math.abs(number).toExponential().replace(/e.*/, ''))
    ? number
    : undefined;
}

function significant(digits: string): string {
  const bare = digits.replace('.', '');
  let end = bare.length;
  while (bare[end - 1] === '0') end--;
  return bare.slice(0, end).replace(/^0+/, '');
}
