import { isPresent } from '../../../common/collections.js';
import { badInput, preview } from '../../../common/errors.js';
import { isObject, type Maybe } from '../../../common/json.js';
import type { Limits } from '../../../common/limits.js';
import { checkEncoding } from '../encodings.js';

const COLUMN_TYPES = ['string', 'number', 'boolean', 'datetime'] as const;
const NEWLINES = ['\r\n', '\n', '\r'] as const;

export type ColumnType = (typeof COLUMN_TYPES)[number];
export type Newline = (typeof NEWLINES)[number];
export type DateOrder = 'DMY' | 'MDY';
export type DecimalSeparator = '.' | ',';

export interface CsvConfig {
  readonly delimiter?: Maybe<string>;
  readonly header?: Maybe<boolean>;
  readonly skipEmptyLines?: unknown;
  readonly dynamicTyping?: Maybe<boolean>;
  readonly quoteChar?: Maybe<string>;
  readonly escapeChar?: Maybe<string>;
  readonly newline?: Maybe<string>;
  readonly encoding?: Maybe<string>;
  readonly decimalSeparator?: Maybe<string>;
  readonly dateOrder?: Maybe<DateOrder>;
  readonly columnTypes?: unknown;
  readonly headerLine?: Maybe<number>;
  readonly missing?: Maybe<readonly string[]>;
  readonly sheet?: Maybe<string>;
}

export interface CsvOptions {
  readonly config?: Maybe<CsvConfig>;
  /** What messages call the input. */
  readonly path: string;
  readonly suggestTypes?: Maybe<boolean>;
  /** Finds the numeric columns even when `dynamicTyping` is off. */
  readonly convertNumericValuesToNumbers?: Maybe<boolean>;
  /** A model's types. `columnTypes` overrules them, and the file need not have every name. */
  readonly declaredTypes?: Maybe<ReadonlyMap<string, ColumnType>>;
  readonly mergeBy?: Maybe<readonly string[]>;
  readonly mergeStrategy?: Maybe<string>;
  /** With these the rows are held in memory, up to the limits. Without, they are read a second time. */
  readonly limits?: Limits;
}

/** The options, checked. What is undefined here is detected from the file. */
export interface CsvSettings {
  readonly path: string;
  readonly encoding: string | undefined;
  readonly delimiter: string | undefined;
  readonly newline: Newline | undefined;
  /** Empty when quotes are ordinary characters. */
  readonly quote: string;
  readonly escapeChar: string;
  readonly header: boolean;
  readonly headerLine: number | undefined;
  readonly sheet: string | undefined;
  /** The cells, trimmed, that count as empty. */
  readonly missing: ReadonlySet<string>;
  readonly skipEmptyLines: boolean | 'greedy';
  readonly decimalSeparator: DecimalSeparator | undefined;
  readonly dateOrder: DateOrder | undefined;
  readonly inferredTypes: readonly Exclude<ColumnType, 'string'>[];
  readonly columnTypes: ReadonlyMap<string, ColumnType>;
  readonly declaredTypes: ReadonlyMap<string, ColumnType>;
  /** Undefined unless the import is an upsert. Empty means all the columns. */
  readonly mergeKeys: readonly string[] | undefined;
  readonly limits: Limits | undefined;
}

export function csvSettings(options: CsvOptions): CsvSettings {
  const config = options.config ?? {};
  const quote = character('quoteChar', config.quoteChar ?? '"');
  const isTyped = config.dynamicTyping ?? options.suggestTypes ?? true;
  const typesWhenUntyped = options.convertNumericValuesToNumbers ? (['number'] as const) : [];
  return {
    path: options.path,
    encoding: checkEncoding(config.encoding, 'parseConfig.encoding'),
    delimiter: delimiterOf(config.delimiter, quote),
    newline: oneOf('newline', unescaped(config.newline), NEWLINES),
    quote,
    escapeChar: character('escapeChar', config.escapeChar || quote),
    header: config.header ?? true,
    headerLine: headerLineOf(config.headerLine),
    sheet: config.sheet ?? undefined,
    missing: new Set(config.missing?.map((marker) => marker.trim())),
    skipEmptyLines: oneOf('skipEmptyLines', config.skipEmptyLines, [true, false, 'greedy'] as const) ?? true,
    decimalSeparator: oneOf('decimalSeparator', config.decimalSeparator, ['.', ','] as const),
    dateOrder: oneOf('dateOrder', config.dateOrder, ['DMY', 'MDY'] as const),
    inferredTypes: isTyped ? ['number', 'datetime', 'boolean'] : typesWhenUntyped,
    columnTypes: columnTypesOf(config.columnTypes ?? {}),
    declaredTypes: options.declaredTypes ?? new Map(),
    mergeKeys: options.mergeBy ?? (options.mergeStrategy ? [] : undefined),
    limits: options.limits,
  };
}

export function isAlwaysText(column: string): boolean {
  return column === '__id' || column === '__label';
}

export function badSetting(name: string, problem: string): Error {
  return badInput(`parseConfig.${name}`, problem);
}

function oneOf<T>(name: string, given: unknown, allowed: readonly T[]): T | undefined {
  const choice = allowed.find((value) => value === given);
  if (choice !== undefined || !isPresent(given)) return choice;
  throw badSetting(name, `Expected one of ${allowed.map(preview).join(', ')}, but got ${preview(given)}.`);
}

function character(name: string, given: string): string {
  if (given.length <= 1 && !/\s/.test(given)) return given;
  throw badSetting(name, `Expected one visible character, but got ${preview(given)}.`);
}

/** A tab or a line break is hard to type in a shell, so `\t`, `\r` and `\n` stand for them. */
function unescaped(given: Maybe<string>): string | undefined {
  return given?.replaceAll('\\t', '\t').replaceAll('\\r', '\r').replaceAll('\\n', '\n') || undefined;
}

function delimiterOf(given: Maybe<string>, quote: string): string | undefined {
  const delimiter = unescaped(given);
  if (delimiter && (/["\r\n\uFEFF]/.test(delimiter) || (quote && delimiter.includes(quote)))) {
    throw badSetting(
      'delimiter',
      `A delimiter cannot hold a quote or a line break, as ${preview(given)} does.`,
    );
  }
  return delimiter;
}

function headerLineOf(given: Maybe<number>): number | undefined {
  if (!isPresent(given) || given >= 1) return given ?? undefined;
  throw badSetting('headerLine', `Lines count from 1, so there is no line ${given}.`);
}

function columnTypesOf(given: unknown): Map<string, ColumnType> {
  if (!isObject(given)) throw badSetting('columnTypes', 'Expected an object like {"zip": "string"}.');
  const types = new Map<string, ColumnType>();
  for (const [column, name] of Object.entries(given)) {
    const allowed = isAlwaysText(column) ? (['string'] as const) : COLUMN_TYPES;
    const type = oneOf(
      `columnTypes.${column}`,
      typeof name === 'string' ? name.toLowerCase() : name,
      allowed,
    );
    if (type) types.set(column, type);
  }
  return types;
}

export interface Dialect {
  readonly delimiter: string;
  /** Whether the delimiter has spaces after it, which belong to no value. */
  readonly isPadded: boolean;
  readonly quote: string;
  readonly escapeChar: string;
  /** Undefined when any line break ends a row. */
  readonly newline: Newline | undefined;
}
