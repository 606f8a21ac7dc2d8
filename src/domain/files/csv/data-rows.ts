import { type JsonObject, setOwn } from '../../../common/json.js';
import { badLine, endsWithLineBreak } from '../lines.js';
import type { Column } from './column-profile.js';
import { isFilled } from './find-header.js';
import type { Layout } from './layout.js';
import type { CellValue } from './readings.js';
import { type Row, RowSplitter } from './row-splitter.js';
import type { CsvSettings } from './settings.js';

export interface CsvRows {
  /** Converted values. An empty cell is absent. */
  readonly rows: JsonObject[];
  /** The line on which each row starts. */
  readonly lines: number[];
}

export type DataRowReader = (text: string) => Row[];

/**
 * Makes a function that takes a file's text in whole lines, and gives the rows that hold data.
 * A piece with no line break at its end, such as an empty one, ends the file.
 */
export function dataRowReader({ dialect, firstDataLine }: Layout, settings: CsvSettings): DataRowReader {
  const splitter = new RowSplitter(dialect, settings.path);
  return (text) =>
    [...splitter.split(text, !endsWithLineBreak(text))].filter(
      ({ cells, line }) => line >= firstDataLine && !isSkipped(cells, settings.skipEmptyLines),
    );
}

function isSkipped(cells: readonly string[], skipEmptyLines: CsvSettings['skipEmptyLines']): boolean {
  if (!skipEmptyLines || cells.some(isFilled)) return false;
  return skipEmptyLines === 'greedy' || cells.length === 1 || cells.every((cell) => cell === '');
}

export function convertRows(rows: readonly Row[], columns: readonly Column[], path: string): CsvRows {
  return { rows: rows.map((row) => convertRow(row, columns, path)), lines: rows.map(({ line }) => line) };
}

function convertRow({ cells, line }: Row, columns: readonly Column[], path: string): JsonObject {
  const row: Record<string, CellValue> = {};
  for (const { name, index, convert } of columns) {
    const cell = cells[index];
    // Columns are in order, so a short row has nothing for the rest either.
    if (cell === undefined) break;
    if (cell === '') continue;
    const value = convert(cell);
    if (value !== undefined) setOwn(row, name, value);
    else if (isFilled(cell)) throw badLine(path, line, 'The file changed while it was being read.', name);
  }
  return row;
}
