import { badInput, preview, RecordgateError } from '../../common/errors.js';
import type { Json, Maybe } from '../../common/json.js';
import { checkDensity } from '../../common/json-density.js';
import { DEFAULT_LIMITS, type Limits } from '../../common/limits.js';
import { parseLosslessJson } from '../../common/lossless-json.js';
import { type ByteStream, decodeLines, decodeText, withoutMark } from './decode.js';
import { checkEncoding } from './encodings.js';
import { unpacked } from './gzip.js';
import { findJsonFault, type JsonFault, NOTHING_MORE } from './json-fault.js';
import { isPage, withoutInnerLists } from './json-rows.js';
import { LINE_BREAK } from './lines.js';

export interface JsonFile {
  /** For JSON Lines and the like, the list of the values. */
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

export interface JsonFileOptions {
  readonly limits?: Limits;
  readonly encoding?: Maybe<string>;
}

const HUGE_EXPONENT = /(?:^|[\s:,[])-?[\d.]+[eE]\+?\d{3}/;

/**
 * Reads JSON, or values that follow one another, on lines of their own or not. The file may be packed.
 * Integers that a double would change become text, and join `longIntegers`.
 */
export function readJsonFile(
  bytes: Uint8Array,
  path: string,
  longIntegers: Set<string>,
  { limits = DEFAULT_LIMITS, encoding }: JsonFileOptions = {},
): JsonFile {
  const warnings: string[] = [];
  const warn = (warning: string): number => warnings.push(warning);
  const text = decodeText(unpacked(bytes, path, limits), {
    path,
    encoding: checkEncoding(encoding, 'encoding'),
    warn,
  });
  if (text.trim() === '') throw badInput(path, 'The file is empty.');
  checkDensity(text, limits);
  try {
    const values = allValues(text, path, longIntegers);
    return {
      data: withoutInnerLists(values.length === 1 ? (values[0] as Json) : values, path, warn),
      warnings,
    };
  } catch (error) {
    throw withGuess(error, warnings, path);
  }
}

/** Reads JSON Lines in one pass, a batch for each piece of the stream. A page gives each of its records. */
export async function* streamJsonLines(
  stream: ByteStream,
  path: string,
  longIntegers: Set<string>,
  encoding?: Maybe<string>,
): AsyncGenerator<JsonLinesBatch> {
  const warnings: string[] = [];
  const warn = (warning: string): number => warnings.push(warning);
  let line = 1;
  let given = 0;
  const pieces = decodeLines(stream, { path, encoding: checkEncoding(encoding, 'encoding'), warn });
  for await (const piece of pieces) {
    const batch: JsonLinesBatch = { values: [], lines: [], warnings: warnings.slice(given) };
    given = warnings.length;
    const texts = piece.split(LINE_BREAK);
    try {
      for (const [index, text] of texts.entries()) {
        const values = parseValues(text, line + index, path, longIntegers);
        for (const value of values.flatMap((one): readonly Json[] => (isPage(one) ? one : [one]))) {
          batch.values.push(value);
          batch.lines.push(line + index);
        }
      }
    } catch (error) {
      throw withGuess(error, warnings, path);
    }
    yield batch;
    line += texts.length - 1;
  }
}

/**
 * Adds to a syntax error that the encoding was guessed, if it was. A wrong guess can break JSON: half of a
 * letter in Shift-JIS reads as a backslash.
 */
function withGuess(error: unknown, [guess]: readonly string[], path: string): unknown {
  if (guess === undefined || !(error instanceof RecordgateError)) return error;
  return new RecordgateError(error.code, error.message + guess.slice(path.length + 1), error.details);
}

function allValues(text: string, path: string, longIntegers: Set<string>): Json[] {
  const lines = isJsonLines(text.trim()) ? text.split(LINE_BREAK) : [text];
  return lines.flatMap((line, index) => parseValues(line, index + 1, path, longIntegers));
}

/**
 * Whether the first line is a whole value with more after it. A line of just a bracket shows indented
 * documents instead, which span lines.
 */
function isJsonLines(text: string): boolean {
  const end = text.search(LINE_BREAK);
  return end >= 0 && findJsonFault(text.slice(0, end)) === undefined && !/^[[{]$/m.test(text);
}

/**
 * Parses the values in a text. There is usually one, but `jq` and paging tools write several end to end:
 * `[…][…]`.
 */
function parseValues(given: string, firstLine: number, path: string, longIntegers: Set<string>): Json[] {
  if (given.trim() === '') return [];
  // Files that were joined end to end keep each one's byte-order mark.
  const text = withoutMark(given);
  try {
    // `JSON.parse` would turn 1e999 into Infinity without a word.
    if (!HUGE_EXPONENT.test(text)) return [parseLosslessJson(text, longIntegers) as Json];
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
  }
  const values: Json[] = [];
  for (let start = 0, end = 0; start < text.length; start = end) {
    const fault = findJsonFault(text, start);
    end = fault?.offset ?? text.length;
    if (fault && !(fault.expected === NOTHING_MORE && /[[{]/.test(text.charAt(end))))
      throw refusal(fault, text, firstLine, path);
    values.push(parseLosslessJson(text.slice(start, end), longIntegers) as Json);
  }
  return values;
}

function refusal(fault: JsonFault, text: string, firstLine: number, path: string): RecordgateError {
  const linesBefore = text.slice(0, fault.offset).split(LINE_BREAK);
  const line = firstLine + linesBefore.length - 1;
  const column = String((linesBefore.at(-1)?.length ?? 0) + 1);
  const [rest] = text.slice(fault.offset, fault.offset + 20).split(LINE_BREAK);
  const found = rest ? preview(rest) : 'the end of the line';
  const message = `${path}, line ${line}, column ${column}: Not valid JSON. Expected ${fault.expected}, but found ${found}.`;
  return new RecordgateError('BAD_INPUT', message, { path, line, column });
}
