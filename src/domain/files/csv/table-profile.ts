import { isPresent } from '../../../common/collections.js';
import { preview } from '../../../common/errors.js';
import { suggestion } from '../../../common/suggest.js';
import { badLine } from '../lines.js';
import { isFilled } from './cells.js';
import type { Column } from './column.js';
import { ColumnNames } from './column-names.js';
import { ColumnProfile } from './column-profile.js';
import { Conventions } from './conventions.js';
import type { Row } from './row-splitter.js';
import { badSetting, type CsvSettings } from './settings.js';
import { holdsTotals } from './totals.js';

/** How a table's rows are to be read. */
export interface TablePlan {
  readonly columns: readonly Column[];
  readonly rowCount: number;
  /** The warnings about the table as a whole. Each column holds its own. */
  readonly warnings: readonly string[];
}

/** Far past any spreadsheet; it keeps one endless line from filling the memory with profiles. */
const MOST_COLUMNS = 100_000;

/** Counts the rows that have one kind of fault. */
interface Tally {
  count: number;
  firstLine?: number;
}

/** The first pass over a table: checks the shape of each row, and then decides the columns' types. */
export class TableProfile {
  private readonly settings: CsvSettings;
  private readonly isExport: boolean;
  private readonly names: ColumnNames;
  private readonly namedWidth: number;
  private readonly profiles: ColumnProfile[] = [];
  private readonly shortRows: Tally = { count: 0 };
  private readonly repeatedHeaders: Tally = { count: 0 };
  private rowCount = 0;
  /** The last row that is more than a footnote in the first column. It may hold totals. */
  private lastRow: Row | undefined;

  /** @param delimiter Undefined for a sheet, on which a row of any length is in order. */
  constructor(
    private readonly header: Row | undefined,
    private readonly delimiter: string | undefined,
    settings: CsvSettings,
  ) {
    // Rows that come back by their ids are typed cell by cell, each by its own record and model.
    const comesBack = settings.mergeKeys !== undefined && header?.cells.includes('__id') === true;
    this.settings = comesBack ? { ...settings, declaredTypes: new Map() } : settings;
    this.isExport = comesBack && header.cells[0] === '__id' && header.cells[1] === '__label';
    this.names = new ColumnNames(header, this.isExport);
    this.namedWidth = delimiter === undefined ? 0 : this.names.given.findLastIndex(isPresent) + 1;
    this.widenTo(this.names.given.length, header?.line ?? 1);
  }

  add(row: Row): void {
    const { cells, line } = row;
    const { profiles } = this;
    if (repeatsHeader(row, this.header)) {
      tally(this.repeatedHeaders, line);
      return;
    }
    if (cells.length > profiles.length) this.admitWide(cells, line);
    if (cells.length < this.namedWidth && cells.some(isFilled)) tally(this.shortRows, line);
    for (let index = 0; index < cells.length; index++) profiles[index]?.add(row);
    this.rowCount++;
    if (profiles.length === 1 || cells.findLastIndex(isFilled) > 0) this.lastRow = row;
  }

  decide(): TablePlan {
    const kept = this.profiles.filter(
      ({ filled }, index) => filled > 0 || isPresent(this.names.given[index]),
    );
    this.checkColumnTypes(kept.map(({ name }) => name));
    const evidence = kept.map((profile) => profile.evidence);
    const conventions = new Conventions(evidence, this.delimiter, this.isExport && this.delimiter === ',');
    const columns = kept.map((profile) => profile.decide(conventions));
    const warnings = [...this.shapeWarnings(columns)].map((warning) => `${this.settings.path}: ${warning}`);
    return { columns, rowCount: this.rowCount, warnings };
  }

  private admitWide(cells: readonly string[], line: number): void {
    const width = cells.findLastIndex(isFilled) + 1;
    if (this.header && this.delimiter !== undefined && width > this.profiles.length) {
      const counts = `This row has ${width} cells, but the header on line ${this.header.line} has ${this.profiles.length}.`;
      const advice =
        'Put quotes around a value that holds the delimiter. Set headerLine if the header is another line.';
      throw badLine(this.settings.path, line, `${counts} ${advice}`);
    }
    this.widenTo(width, line);
  }

  private widenTo(width: number, line: number): void {
    const { profiles, names, settings, delimiter } = this;
    if (width > MOST_COLUMNS)
      throw badLine(settings.path, line, `A table can have ${MOST_COLUMNS} columns, but this has ${width}.`);
    for (let index = profiles.length; index < width; index++)
      profiles.push(new ColumnProfile(names.nameOf(index), index, settings, delimiter));
  }

  private checkColumnTypes(names: readonly string[]): void {
    const known = new Set(names);
    for (const name of this.settings.columnTypes.keys()) {
      if (known.has(name)) continue;
      throw badSetting(
        `columnTypes.${name}`,
        `The file has no column ${preview(name)}.${suggestion(name, names)}`,
      );
    }
  }

  private *shapeWarnings(columns: readonly Column[]): Generator<string> {
    const { lastRow, names, shortRows, repeatedHeaders } = this;
    const sums = lastRow ? this.profiles.map((profile) => profile.sumBeside(lastRow)).filter(isPresent) : [];
    if (lastRow && !this.isExport && holdsTotals(lastRow, sums))
      yield `Line ${lastRow.line} looks like a row of totals. It was read as data.`;
    if (!this.header) return;
    if (this.rowCount === 0) yield 'The file has a header but no rows. Set header to false if it is data.';
    const unnamed = columns.filter(({ index }) => names.given[index] === undefined).map(({ name }) => name);
    if (unnamed.length > 0) yield `Columns with a blank header are named by position: ${preview(unnamed)}.`;
    if (names.numbered.length > 0)
      yield `The header has a name twice or more, so the later columns are numbered: ${preview(names.numbered)}.`;
    if (repeatedHeaders.count > 0)
      yield `Line ${repeatedHeaders.firstLine} repeats the header${andMore(repeatedHeaders)}. Such lines were passed over.`;
    if (shortRows.count > 0)
      yield `Line ${shortRows.firstLine} has fewer cells than the header${andMore(shortRows)}. The missing cells count as empty.`;
  }
}

/**
 * Whether a row repeats the header, as in files that were joined end to end. Trimming also removes their
 * byte-order marks.
 */
export function repeatsHeader({ cells }: Row, header: Row | undefined): boolean {
  if (!header || cells[1] !== header.cells[1] || header.cells.filter(isFilled).length < 2) return false;
  const same = (cell: string, index: number): boolean => cell.trim() === (header.cells[index] ?? '').trim();
  return cells.length > header.cells.findLastIndex(isFilled) && cells.every(same);
}

function tally(rows: Tally, line: number): void {
  rows.count++;
  rows.firstLine ??= line;
}

function andMore({ count }: Tally): string {
  return count > 1 ? `, and ${count - 1} more like it` : '';
}
