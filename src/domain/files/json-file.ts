import { badInput, preview, RecordgateError } from '../../common/errors.js';
import type { Json } from '../../common/json.js';
import { checkDensity } from '../../common/json-density.js';
import { DEFAULT_LIMITS, type Limits } from '../../common/limits.js';
import { parseLosslessJson } from '../../common/lossless-json.js';
import { type ByteStream, decodeLines, decodeText, withoutMark } from './decode.js';
import { findJsonFault } from './json-fault.js';
import { LINE_BREAK } from './lines.js';

export interface JsonFile {
  /** For JSON Lines, the list of the lines' values. */
  readonly data: Json;
  readonly warnings: string[];
}

export interface JsonLinesBatch {
  readonly values: Json[];
  /** The line of each value. */
  readonly lines: number[];
  /** Those that arose since the batch before. */
  readonly warnings: string[];
}

const advice = 'Save it as UTF-8 to be sure of its letters.';
const HUGE_EXPONENT = /(?:^|[\s:,[])-?[\d.]+[eE]\+?\d{3}/;

/** Reads JSON or JSON Lines. Integers that a double would change become text, and join `longIntegers`. */
export function readJsonFile(
  bytes: Uint8Array,
  path: string,
  longIntegers: Set<string>,
  limits: Limits = DEFAULT_LIMITS,
): JsonFile {
  const warnings: string[] = [];
  const text = decodeText(bytes, { path, advice, warn: (warning) => warnings.push(warning) });
  if (text.trim() === '') throw badInput(path, 'The file is empty.');
  checkDensity(text, limits);
  const data = isJsonLines(text.trim())
    ? parseLines(text.split(LINE_BREAK), 1, path, longIntegers).values
    : parseValue(text, 1, path, longIntegers);
  return { data, warnings };
}

/** Reads JSON Lines in one pass, a batch for each piece of the stream. */
export async function* streamJsonLines(
  stream: ByteStream,
  path: string,
  longIntegers: Set<string>,
): AsyncGenerator<JsonLinesBatch> {
  const warnings: string[] = [];
  let line = 1;
  for await (const text of decodeLines(stream, { path, advice, warn: (warning) => warnings.push(warning) })) {
    const texts = text.split(LINE_BREAK);
    yield { ...parseLines(texts, line, path, longIntegers), warnings: warnings.splice(0) };
    line += texts.length - 1;
  }
}

/** A whole value on the first line, with more after it, cannot be one JSON document. */
function isJsonLines(text: string): boolean {
  const end = text.search(LINE_BREAK);
  return end >= 0 && findJsonFault(text.slice(0, end)) === undefined;
}

function parseLines(
  texts: readonly string[],
  firstLine: number,
  path: string,
  longIntegers: Set<string>,
): Omit<JsonLinesBatch, 'warnings'> {
  const values: Json[] = [];
  const lines: number[] = [];
  texts.forEach((text, index) => {
    if (text.trim() === '') return;
    // Files that were joined end to end keep each one's byte-order mark.
    values.push(parseValue(withoutMark(text), firstLine + index, path, longIntegers));
    lines.push(firstLine + index);
  });
  return { values, lines };
}

function parseValue(text: string, firstLine: number, path: string, longIntegers: Set<string>): Json {
  // `JSON.parse` would turn 1e999 into Infinity without a word.
  if (HUGE_EXPONENT.test(text)) refuseFault(text, firstLine, path);
  try {
    return parseLosslessJson(text, longIntegers) as Json;
  } catch (error) {
    refuseFault(text, firstLine, path);
    throw error;
  }
}

function refuseFault(text: string, firstLine: number, path: string): void {
  const fault = findJsonFault(text);
  if (!fault) return;
  const linesBefore = text.slice(0, fault.offset).split(LINE_BREAK);
  const line = firstLine + linesBefore.length - 1;
  const column = String((linesBefore.at(-1)?.length ?? 0) + 1);
  const [rest] = text.slice(fault.offset, fault.offset + 20).split(LINE_BREAK);
  const found = rest ? preview(rest) : 'the end of the line';
  const message = `${path}, line ${line}, column ${column}: Not valid JSON. Expected ${fault.expected}, but found ${found}.`;
  throw new RecordgateError('BAD_INPUT', message, { path, line, column });
}
