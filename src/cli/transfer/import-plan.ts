import { parse } from 'node:path';
import type { CsvConfig } from '../../domain/files/csv/settings.js';
import { startsAsJson } from '../../domain/files/json-fault.js';
import type { ImportOptions } from '../../domain/import/walk.js';
import { flagOf } from './command-terms.js';
import type { GatewayFlags } from './connection.js';
import { EXIT, Failure } from './failure.js';
import { type InputFile, nameOf } from './input-file.js';

export const IMPORT_FORMATS = ['csv', 'xlsx', 'json', 'jsonl'] as const;
/** `csv` stands for any table, since the content shows whether it is a workbook or text. */
type ImportFormat = 'csv' | 'json' | 'jsonl';

/** Most flags are named after the option or the CSV setting that they give. */
export interface ImportFlags extends GatewayFlags, ImportOptions, Omit<CsvConfig, 'columnTypes'> {
  readonly label?: string | false;
  readonly format?: (typeof IMPORT_FORMATS)[number];
  readonly atomic?: boolean;
  readonly batchSize?: number;
  readonly skipEmptyLines?: 'true' | 'false' | 'greedy';
  readonly columnType?: Readonly<Record<string, string>>;
}

/** An import as the flags and the file's name describe it. */
export interface ImportPlan {
  readonly format: ImportFormat;
  readonly label: string | undefined;
  readonly options: ImportOptions;
  readonly parseConfig: CsvConfig;
}

const JSON_OPTIONS = ['maps', 'extendedJson', 'types', 'keepMixedLists', 'useRelations', 'shared'] as const;

const FORMATS: Readonly<Record<string, ImportFormat>> = {
  '.csv': 'csv',
  '.tsv': 'csv',
  '.tab': 'csv',
  '.psv': 'csv',
  '.txt': 'csv',
  '.xlsx': 'csv',
  '.xlsm': 'csv',
  '.json': 'json',
  '.geojson': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
};

/** By the file's extension, or where it has none, as on standard input, by how it starts. */
export async function formatOf(path: string, file: InputFile): Promise<ImportFormat> {
  const { ext } = partsOf(path);
  const format = FORMATS[ext.toLowerCase()];
  if (format) return format;
  if (ext) {
    const advice =
      'Give --format csv, xlsx, json or jsonl. Save any other spreadsheet as .xlsx or CSV first.';
    throw new Failure(EXIT.usage, `The name ${path} does not tell its format. ${advice}`);
  }
  // Dropping all but ASCII text removes a byte-order mark, and the zero bytes of UTF-16.
  const start = Buffer.from(await file.head())
    .toString('latin1')
    .replace(/[^\t-~]/g, '');
  if (!startsAsJson(start)) return 'csv';
  return /^\s*(?:\{.*\}|\[.*\])[ \t]*[\r\n]\s*[[{]/.test(start) ? 'jsonl' : 'json';
}

export function planImport(
  path: string,
  given: NonNullable<ImportFlags['format']>,
  flags: ImportFlags,
): ImportPlan {
  const format = given === 'xlsx' ? 'csv' : given;
  const parseConfig = parseConfigOf(flags);
  const options = optionsOf(flags);
  const misplaced =
    format === 'csv'
      ? JSON_OPTIONS.find((name) => options[name] !== undefined)
      : Object.entries(parseConfig).find(([name, value]) => name !== 'encoding' && value !== undefined)?.[0];
  if (misplaced)
    throw new Failure(
      EXIT.usage,
      `${flagOf(misplaced)} is for ${format === 'csv' ? 'JSON' : 'CSV'}, and ${nameOf(path)} is not.`,
    );
  if (format === 'csv' && flags.label === false)
    throw new Failure(EXIT.usage, '--no-label is for JSON. CSV needs a label.');
  const label = flags.label === false ? undefined : (flags.label ?? partsOf(path).name);
  return { format, label, options, parseConfig };
}

/** The name and the extension, without `.gz`: `prices.csv.gz` gives `prices` and `.csv`. */
function partsOf(path: string): { name: string; ext: string } {
  return parse(path.replace(/\.gz$/i, ''));
}

function optionsOf(flags: ImportFlags): ImportOptions {
  return {
    suggestTypes: flags.suggestTypes,
    convertNumericValuesToNumbers: flags.convertNumericValuesToNumbers,
    castNumberArraysToVectors: flags.castNumberArraysToVectors,
    capitalizeLabels: flags.capitalizeLabels,
    relationshipType: flags.relationshipType,
    returnResult: flags.returnResult,
    dryRun: flags.dryRun,
    mergeBy: flags.mergeBy,
    mergeStrategy: flags.mergeStrategy,
    shared: flags.shared,
    maps: flags.maps,
    extendedJson: flags.extendedJson,
    types: flags.types,
    keepMixedLists: flags.keepMixedLists,
    useRelations: flags.useRelations,
  };
}

function parseConfigOf(flags: ImportFlags): CsvConfig {
  const { skipEmptyLines: skip } = flags;
  return {
    delimiter: flags.delimiter,
    header: flags.header ? undefined : false,
    skipEmptyLines: skip === undefined || skip === 'greedy' ? skip : skip === 'true',
    dynamicTyping: flags.dynamicTyping,
    quoteChar: flags.quoteChar,
    escapeChar: flags.escapeChar,
    newline: flags.newline,
    encoding: flags.encoding,
    decimalSeparator: flags.decimalSeparator,
    dateOrder: flags.dateOrder,
    columnTypes: flags.columnType,
    headerLine: flags.headerLine,
    missing: flags.missing,
    sheet: flags.sheet,
  };
}
