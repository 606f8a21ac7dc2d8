import { isLongInteger } from '../../../common/lossless-json.js';
import { isFilled } from '../csv/cells.js';
import type { Row } from '../csv/row-splitter.js';
import type { CsvSettings } from '../csv/settings.js';
import { tooLargeUnpacked } from '../gzip.js';
import { type Attributes, damaged, type XmlListener } from './archive.js';
import { RichText } from './rich-text.js';
import type { Workbook } from './workbook.js';

/** Column XFD. */
const LAST_COLUMN = 16_383;

/** Turns a sheet's XML into rows. A row's line is its number on the sheet, and blank rows are left out. */
export class SheetRows implements XmlListener {
  /** The first formula whose result the workbook does not hold. */
  uncomputed: string | undefined;
  /** The first merged range that ends at `firstDataLine` or below. */
  merged: string | undefined;
  private readonly rich = new RichText();
  private rows: Row[] = [];
  private row = { cells: [] as string[], numbers: [] as (number | undefined)[], line: 0 };
  private cell: Attributes = {};
  private column = -1;
  private hasFormula = false;
  /**
   * How large the rows so far would be as CSV. This is limited too, because a few bytes of XML can stand for
   * a long shared text, or for a cell far to the right.
   */
  private size = 0;

  constructor(
    private readonly workbook: Workbook,
    private readonly settings: CsvSettings,
    private readonly firstDataLine: number,
  ) {}

  /** The rows that have ended since the last call. */
  take(): Row[] {
    const { rows } = this;
    this.rows = [];
    return rows;
  }

  open(element: string, attributes: Attributes): void {
    this.rich.open(element);
    if (element === 'c') {
      this.cell = attributes;
      this.column = attributes.r ? columnOf(attributes.r) : this.column + 1;
      this.hasFormula = false;
    } else if (element === 'row') {
      this.row = { cells: [], numbers: [], line: Number(attributes.r) || this.row.line + 1 };
      this.column = -1;
    } else if (element === 'f') this.hasFormula = true;
    else if (element === 'mergeCell' && Number(attributes.ref?.replace(/.*\D/, '')) >= this.firstDataLine)
      this.merged ??= attributes.ref;
  }

  text(text: string): void {
    this.rich.text(text);
  }

  close(element: string): void {
    this.rich.close(element);
    if (element === 'c') this.endCell(this.rich.take());
    else if (element === 'row' && this.row.cells.some(isFilled)) this.rows.push(this.row);
  }

  private endCell(content: string): void {
    const { cell, column, row } = this;
    const { path, limits } = this.settings;
    if (content === '') {
      if (this.hasFormula && cell.t !== 'str') this.uncomputed ??= cell.r ?? `row ${row.line}`;
      return;
    }
    const value = this.valueOf(content);
    if (value === undefined || !(column >= 0 && column <= LAST_COLUMN))
      throw damaged(path, `a cell in row ${row.line} cannot be read`);
    const text = String(value);
    this.size += text.length + Math.max(0, column - row.cells.length);
    if (limits && this.size > limits.bodyBytes) throw tooLargeUnpacked(limits, path);
    while (row.cells.length < column) row.cells.push('');
    row.cells[column] = text;
    if (typeof value === 'number') row.numbers[column] = value;
  }

  private valueOf(content: string): string | number | undefined {
    const { t: type = 'n', s: style = '0' } = this.cell;
    if (type === 's') return this.workbook.sharedTexts[Number(content)];
    if (type === 'b') return /^(?:1|true)$/.test(content) ? 'true' : 'false';
    if (type !== 'n') return content;
    // Adding zero turns -0, which JSON cannot carry, into 0.
    const number = Number(content) + 0;
    if (!Number.isFinite(number)) return content;
    // Only a program can have written so long an integer. It is an id, and would lose its last digits as a
    // number.
    if (isLongInteger(content)) return content;
    return this.workbook.formats[Number(style)]?.(number) ?? number;
  }
}

/** The index of the column in an address like `AB12`. */
function columnOf(address: string): number {
  let column = 0;
  for (const letter of address.slice(0, 4).replace(/\d+$/, ''))
    column = column * 26 + Number.parseInt(letter, 36) - 9;
  return column - 1;
}
