import { setOwn } from '../../../common/json.js';
import { limitExceeded } from '../../../common/limits.js';
import { badLine } from '../lines.js';
import { isFilled } from './cells.js';
import type { Column } from './column.js';
import type { CellValue } from './readings.js';
import type { Row } from './row-splitter.js';
import type { CsvSettings } from './settings.js';
import { repeatsHeader, type TablePlan, TableProfile } from './table-profile.js';

/** The cells of a file, wherever they come from. */
export interface Grid {
  readonly header: Row | undefined;
  /** Undefined for a sheet. */
  readonly delimiter: string | undefined;
  /** The rows under the header, some at a time. Each call reads the file anew. */
  batches(): AsyncIterable<readonly Row[]> | Iterable<readonly Row[]>;
  /** The warnings are complete only once the rows have been read. */
  warnings(): Iterable<string>;
}

/** A file that has been read through, so that every error and warning is known before a row is given out. */
export interface Table extends TablePlan {
  batches(): AsyncIterable<readonly Row[]>;
}

/** Reads the whole grid, and decides the columns' types. */
export async function tableOf(grid: Grid, settings: CsvSettings): Promise<Table> {
  const { limits } = settings;
  const profile = new TableProfile(grid.header, grid.delimiter, settings);
  const held: (readonly Row[])[] = [];
  let count = 0;
  for await (const rows of grid.batches()) {
    for (const row of rows) profile.add(row);
    if (!limits) continue;
    held.push(rows);
    count += rows.length;
    if (count > limits.importRecords)
      throw limitExceeded(
        limits,
        'importRecords',
        'Split the file, or use `recordgate import`.',
        settings.path,
      );
  }
  const { columns, rowCount, warnings } = profile.decide();
  return {
    columns,
    rowCount,
    warnings: [...grid.warnings(), ...warnings],
    async *batches() {
      for await (const rows of limits ? held : grid.batches())
        yield rows.filter((row) => !repeatsHeader(row, grid.header));
    },
  };
}

/** A row's values by the names of their columns. An empty cell is absent. */
export function valuesIn(row: Row, columns: readonly Column[], path: string): Record<string, CellValue> {
  const values: Record<string, CellValue> = {};
  for (const column of columns) {
    // Columns are in order, so a short row has nothing for the rest either.
    if (column.index >= row.cells.length) break;
    const value = column.valueIn(row);
    if (value !== undefined) setOwn(values, column.name, value);
    else if (isFilled(column.textIn(row)))
      throw badLine(path, row.line, 'The file changed while it was being read.', column.name);
  }
  return values;
}
