import { preview } from '../../../common/errors.js';
import { suggestion } from '../../../common/suggest.js';
import { badLine } from '../lines.js';
import { type Column, ColumnProfile } from './column-profile.js';
import { isFilled } from './find-header.js';
import type { Layout } from './layout.js';
import type { Row } from './row-splitter.js';
import { badSetting, type CsvSettings } from './settings.js';

export interface TablePlan {
  readonly columns: readonly Column[];
  readonly rowCount: number;
  readonly warnings: readonly string[];
}

/** Far past any spreadsheet; it keeps one endless line from filling the memory with profiles. */
const MOST_COLUMNS = 100_000;

/** The first pass over a table: checks the shape of each row, and then decides the columns' types. */
export class TableProfile {
  private readonly headerNames: readonly string[];
  private readonly namedWidth: number;
  private readonly profiles: ColumnProfile[] = [];
  private rowCount = 0;
  private lastRow: Row | undefined;
  private shortRows = 0;
  private firstShortLine: number | undefined;

  constructor(
    private readonly layout: Layout,
    private readonly settings: CsvSettings,
  ) {
    this.headerNames = layout.header ? namesIn(layout.header, settings.path) : [];
    this.namedWidth = this.headerNames.findLastIndex(isFilled) + 1;
    this.widenTo(this.headerNames.length, layout.header?.line ?? 1);
  }

  add(row: Row): void {
    const { cells, line } = row;
    const { profiles } = this;
    if (cells.length > profiles.length) this.admitWide(cells, line);
    if (cells.length < this.namedWidth && cells.some(isFilled)) {
      this.shortRows++;
      this.firstShortLine ??= line;
    }
    for (let index = 0; index < cells.length; index++) profiles[index]?.add(cells[index] ?? '', line);
    this.rowCount++;
    this.lastRow = row;
  }

  decide(): TablePlan {
    const kept = this.profiles.filter(({ filled }, index) => filled > 0 || this.headerNames[index]);
    this.checkColumnTypes(kept.map(({ name }) => name));
    const separator = this.usualSeparator();
    const columns = kept.map((profile) => profile.decide(separator));
    const warnings = [...this.shapeWarnings(columns), ...columns.flatMap(({ warning }) => warning ?? [])];
    return { columns, rowCount: this.rowCount, warnings };
  }

  private admitWide(cells: readonly string[], line: number): void {
    const width = cells.findLastIndex(isFilled) + 1;
    if (this.layout.header && width > this.profiles.length) {
      const counts = `This row has ${width} cells, but the header has ${this.profiles.length}.`;
      throw badLine(
        this.settings.path,
        line,
        `${counts} Put quotes around a value that holds the delimiter.`,
      );
    }
    this.widenTo(width, line);
  }

  private widenTo(width: number, line: number): void {
    if (width > MOST_COLUMNS)
      throw badLine(
        this.settings.path,
        line,
        `A table can have ${MOST_COLUMNS} columns, but this has ${width}.`,
      );
    if (width <= this.profiles.length) return;
    const taken = new Set(this.headerNames);
    for (let index = this.profiles.length; index < width; index++) {
      let byPosition = `column${index + 1}`;
      while (taken.has(byPosition)) byPosition += '_';
      this.profiles.push(new ColumnProfile(this.headerNames[index] || byPosition, index, this.settings));
    }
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

  /** `1.234` is a plain decimal, unless the file shows signs of a country that writes 1234 that way. */
  private usualSeparator(): string | undefined {
    const proven = new Set(this.profiles.map(({ provenSeparator }) => provenSeparator));
    const isDoubtful = proven.has(',') || (this.layout.dialect.delimiter === ';' && !proven.has('.'));
    return isDoubtful ? undefined : '.';
  }

  private *shapeWarnings(columns: readonly Column[]): Generator<string> {
    const { path } = this.settings;
    if (!this.layout.header) return;
    if (this.rowCount === 0)
      yield `${path}: The file has a header but no rows. Set header to false if it is data.`;
    const unnamed = columns.filter(({ index }) => !this.headerNames[index]).map(({ name }) => name);
    if (unnamed.length > 0)
      yield `${path}: Columns with a blank header are named by position: ${preview(unnamed)}.`;
    if (this.lastRow && /^(?:grand )?totals?:?$/i.test(this.lastRow.cells.find(isFilled)?.trim() ?? '')) {
      yield `${path}: Line ${this.lastRow.line} looks like a row of totals. It was read as data.`;
    }
    if (this.shortRows > 0) {
      const others = this.shortRows > 1 ? `, and ${this.shortRows - 1} more like it` : '';
      yield `${path}: Line ${this.firstShortLine} has fewer cells than the header${others}. The missing cells count as empty.`;
    }
  }
}

function namesIn({ cells, line }: Row, path: string): string[] {
  const names = cells.map((cell) => cell.trim());
  const seen = new Set<string>();
  for (const name of names.filter(isFilled)) {
    if (seen.has(name)) throw badLine(path, line, `The header has ${preview(name)} twice. Rename one.`, name);
    seen.add(name);
  }
  return names;
}
