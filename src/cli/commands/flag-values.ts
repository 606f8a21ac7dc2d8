import { InvalidArgumentError } from 'commander';
import { isObject, type JsonObject } from '../../common/json.js';
import { parseLosslessJson } from '../../common/lossless-json.js';

/** For a flag that can be repeated. */
export function listed(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

export function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of at least ${least}.`);
  };
}

export function jsonObject(text: string): JsonObject {
  try {
    const value = parseLosslessJson(text);
    if (isObject(value)) return value;
  } catch {
    // The advice is the same.
  }
  throw new InvalidArgumentError('Give a JSON object, with double quotes around its keys.');
}

/** Adds `name=value` to the earlier pairs. The name may hold `=` too. */
export function pair(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const at = text.lastIndexOf('=');
  if (at < 0) throw new InvalidArgumentError('Give it as name=type.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}
