import { badInput, preview } from '../../../common/errors.js';
import type { Row } from '../csv/row-splitter.js';
import { badSetting, type CsvSettings } from '../csv/settings.js';
import type { Grid } from '../csv/table.js';
import { findTable, noHeaderOn, tableStart } from '../csv/table-start.js';
import { Archive } from './archive.js';
import { SheetRows } from './sheet-rows.js';
import { readWorkbook, type Sheet } from './workbook.js';

const SAMPLE_ROWS = 2000;
const SAMPLE_COLUMNS = 256;

/** The cells of one sheet of an .xlsx workbook. Only the texts that its cells share are held in memory. */
export async function sheetGrid(source: Uint8Array | number, settings: CsvSettings): Promise<Grid> {
  const { path, headerLine, limits } = settings;
  const archive = await Archive.open(source, path, limits);
  const workbook = await readWorkbook(archive, path);
  const sheet = chooseSheet(workbook.sheets, settings.sheet);
  const warnings = new Set<string>();
  const others = workbook.sheets.filter((other) => other !== sheet).map(({ name }) => name);
  const choice = others.length > 0 ? ` Set sheet to read another: ${preview(others)}.` : '';
  if (choice && settings.sheet === undefined)
    warnings.add(`${path}: Only the sheet ${preview(sheet.name)} was read.${choice}`);

  async function* rowsFrom(firstLine: number): AsyncGenerator<Row[]> {
    const rows = new SheetRows(workbook, settings, firstLine);
    for await (const _ of archive.readInPieces(sheet.part, rows))
      yield rows.take().filter(({ line }) => line >= firstLine);
    if (rows.uncomputed)
      warnings.add(
        `${path}: The formula in ${rows.uncomputed} has no saved result, so it counts as empty, as does any like it. Save the workbook from a spreadsheet first.`,
      );
    if (rows.merged)
      warnings.add(`${path}: Of merged cells, such as ${rows.merged}, only the first has the value.`);
  }

  const sample = await sampleOf(rowsFrom(headerLine ?? 1));
  if (sample.length === 0)
    throw headerLine
      ? noHeaderOn(headerLine)
      : badInput(path, `The sheet ${preview(sheet.name)} is empty.${choice}`);
  const start = tableStart(sample, findTable(sample, settings), settings);
  return {
    header: start.header,
    delimiter: undefined,
    batches: () => rowsFrom(start.firstLine + (start.header ? 1 : 0)),
    warnings: () => [...warnings, ...start.warnings],
  };
}

/** Finds a sheet by its name, or else by its number. The default is the first that is not hidden. */
function chooseSheet(sheets: readonly Sheet[], wanted: string | undefined): Sheet {
  if (wanted === undefined) return sheets.find(({ isHidden }) => !isHidden) ?? (sheets[0] as Sheet);
  const sheet =
    sheets.find(({ name }) => name.toLowerCase() === wanted.toLowerCase()) ?? sheets[Number(wanted) - 1];
  if (sheet) return sheet;
  const names = preview(sheets.map(({ name }) => name));
  throw badSetting('sheet', `The workbook has no sheet ${preview(wanted)}, only ${names}.`);
}

/** The first rows, all of one width, as a spreadsheet would save them as CSV. */
async function sampleOf(batches: AsyncIterable<Row[]>): Promise<Row[]> {
  const rows: Row[] = [];
  for await (const batch of batches) {
    if (rows.push(...batch) >= SAMPLE_ROWS) break;
  }
  const width = Math.min(SAMPLE_COLUMNS, Math.max(...rows.map(({ cells }) => cells.length)));
  return rows.map((row) => ({
    ...row,
    cells: row.cells.concat(Array(Math.max(0, width - row.cells.length)).fill('')),
  }));
}
