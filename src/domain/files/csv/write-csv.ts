import { stringify } from 'csv-stringify/sync';
import { distinct, isPresent } from '../../../common/collections.js';
import { getOwn, type Json, type JsonObject, type Maybe } from '../../../common/json.js';

export interface WriteCsvOptions {
  /** By default, every key of the rows in the order first seen. */
  readonly columns?: Maybe<readonly string[]>;
  /** A comma, unless given. */
  readonly delimiter?: string;
  /** On unless false. */
  readonly escapeFormulas?: Maybe<boolean>;
  /** False for every page after the first, which must then be given the first page's columns. */
  readonly header?: Maybe<boolean>;
}

/** Spreadsheets look past leading space, and some accept the full-width signs. */
const FORMULA_START = /^(?:[\t\r]|\s*[=+\-@＝＋－＠])/;

const IDENTITY = ['__id', '__label'];

/** RFC 4180 text. Lists and objects are written as JSON, and null as an empty cell. */
export function writeCsv(rows: readonly JsonObject[], options: WriteCsvOptions = {}): string {
  const columns = options.columns ?? columnsOf(rows);
  if (columns.length === 0) return '';
  const escapesFormulas = options.escapeFormulas ?? true;
  const cellOf = (value: Json | undefined): string => exportedCell(value, escapesFormulas);

  const records = rows.map((row) => columns.map((column) => cellOf(getOwn(row, column))));
  if (options.header ?? true) records.unshift(columns.map(cellOf));
  return stringify(records, {
    delimiter: options.delimiter ?? ',',
    record_delimiter: 'windows',
    // Where a spreadsheet splits at semicolons or tabs, a bare one would start a new, unescaped cell.
    quoted_match: /[\r\n;\t|]|^\s/,
    // A row of one empty cell would otherwise be a blank line.
    quoted_empty: columns.length === 1 || undefined,
  });
}

export function exportedCell(value: Json | undefined, escapesFormulas: boolean): string {
  if (typeof value === 'string') return escapesFormulas && FORMULA_START.test(value) ? `'${value}` : value;
  return isPresent(value) ? JSON.stringify(value) : '';
}

/** Text without the `'` that an export puts before a formula. */
export function unescapedFormula(cell: string): string {
  return cell[0] === "'" && FORMULA_START.test(cell.slice(1)) ? cell.slice(1) : cell;
}

/** The keys of `rows` in the order first seen, after those `known` from earlier pages. */
export function columnsOf(rows: Iterable<JsonObject>, known: readonly string[] = []): string[] {
  const columns = new Set(known);
  for (const row of rows) {
    for (const key of Object.keys(row)) columns.add(key);
  }
  return [...columns];
}

/**
 * The columns of an export whose rows have these keys. `__proptypes` would only clutter a spreadsheet.
 * @param selected The columns to use if there are no rows.
 */
export function exportColumns(keys: readonly string[], selected: readonly string[] = IDENTITY): string[] {
  if (keys.length === 0) return [...selected];
  const identity = IDENTITY.filter((key) => keys.includes(key));
  return distinct([...identity, ...keys]).filter((key) => key !== '__proptypes');
}
