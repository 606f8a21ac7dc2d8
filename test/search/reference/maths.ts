import { compareSpellings, compareValues, isList, NULL, numberValue, type Value } from './values.js';

function isNumber({ json }: Value): boolean {
  return typeof json === 'number';
}

function sum(numbers: number[]): number {
  return numbers.reduce((total, each) => total + each, 0);
}

export const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  $add: (a, b) => a + b,
  $subtract: (a, b) => a - b,
  $multiply: (a, b) => a * b,
  $divide: (a, b) => a / b,
};

export function calculate(operator: string, operands: Value[]): Value {
  const step = ARITHMETIC[operator];
  if (!step || !operands.every(isNumber)) return NULL;
  const result = operands.map(({ json }) => json).reduce(step);
  return Number.isFinite(result) ? numberValue(result) : NULL;
}

export const AGGREGATES = ['$count', '$sum', '$avg', '$min', '$max'];

export function aggregate(operator: string, values: Value[]): Value {
  const numbers = values.filter(isNumber).map(({ json }) => json);
  if (operator === '$count') return numberValue(values.filter(({ json }) => json !== null).length);
  if (operator === '$sum') return numberValue(sum(numbers));
  if (operator === '$avg') return numberValue(numbers.length > 0 ? sum(numbers) / numbers.length : null);
  const ascending = values
    .filter((value) => ['datetime', 'string', 'number'].includes(value.type) && !isList(value))
    .sort((a, b) => compareValues(a, b) || compareSpellings(a, b));
  return ascending.at(operator === '$min' ? 0 : -1) ?? NULL;
}

/** Rounds the decimal text half away from zero, so that 1.005 gives 1.01. */
export function round(value: Value, precision: number | undefined): Value {
  if (precision === undefined || !isNumber(value)) return value;
  const [mantissa, exponent] = Math.abs(value.json).toExponential().split('e') as [string, string];
  const digits = mantissa.replace('.', '');
  const kept = Number(exponent) + 1 + precision;
  if (kept >= digits.length) return value;
  const carry = Number(digits[kept] ?? 0) >= 5 ? 1n : 0n;
  const rounded = Number(`${BigInt(digits.slice(0, Math.max(kept, 0))) + carry}e-${precision}`);
  return numberValue(value.json < 0 ? 0 - rounded : rounded);
}

export function similarity({ json, type }: Value, to: number[], metric = 'cosine'): Value {
  const isNumberList = (type === 'number' || type === 'vector') && Array.isArray(json);
  if (!isNumberList || json.length !== to.length) return NULL;
  const dot = (a: number[], b: number[]) => sum(a.map((each, index) => each * (b[index] as number)));
  if (metric === 'euclidean') {
    const gap = to.map((each, index) => each - json[index]);
    return numberValue(Math.fround(1 / (1 + dot(gap, gap))));
  }
  const lengths = Math.sqrt(dot(json, json) * dot(to, to));
  return numberValue(lengths === 0 ? null : Math.fround((1 + dot(json, to) / lengths) / 2));
}
