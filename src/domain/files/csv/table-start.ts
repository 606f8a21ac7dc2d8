import { preview } from '../../../common/errors.js';
import { isFilled } from './cells.js';
import { type Finding, findHeader } from './find-header.js';
import { judgeFirstRow } from './first-row.js';
import type { Row } from './row-splitter.js';
import { badSetting, type CsvSettings } from './settings.js';

/** Where a table starts, in a file of text or on a sheet. */
export interface TableStart {
  readonly header: Row | undefined;
  /** The line of the header, or without one of the first row. */
  readonly firstLine: number;
  readonly warnings: readonly string[];
}

/** @param rows The first rows that are not blank, from `headerLine` on. */
export function findTable(rows: readonly Row[], { header, headerLine }: CsvSettings): Finding {
  return header && headerLine === undefined ? findHeader(rows) : { start: 0, rival: undefined };
}

/**
 * Decides whether the table has a header, and says what was guessed.
 * @param comment The first line, if it was passed over before `rows`.
 */
export function tableStart(
  rows: readonly Row[],
  { start, rival }: Finding,
  settings: CsvSettings,
  comment?: string,
): TableStart {
  const { path, headerLine } = settings;
  const first = rows[start] as Row;
  const { line } = first;
  if (!settings.header) return { header: undefined, firstLine: headerLine ?? 1, warnings: [] };
  if (headerLine === line) return { header: first, firstLine: line, warnings: [] };
  if (headerLine !== undefined) throw noHeaderOn(headerLine);

  const verdict = judgeFirstRow(first, rows.slice(start + 1));
  const title = comment ?? (start > 0 ? rows[0]?.cells.filter(isFilled).join(' ') : undefined);
  const role = verdict === 'data' ? 'starts the table' : 'is the header';
  const warnings = [
    title !== undefined &&
      `Line ${line} ${role}. The title above it, ${preview(title)}, was passed over. Set headerLine or delimiter if that is wrong.`,
    verdict === 'data' &&
      `Line ${line} looks like data, not a header, so the columns are named column1, column2 and so on. Set headerLine to ${line} if it is the header.`,
    verdict === 'doubtful' &&
      `Line ${line} was read as the header, but could be data. Set header to false if it is, or headerLine to ${line} if not.`,
    rival &&
      `Line ${rival.line} could be a header too, but was read as data. Set headerLine if the table starts there.`,
  ].flatMap((warning) => (warning ? `${path}: ${warning}` : []));
  return { header: verdict === 'data' ? undefined : first, firstLine: line, warnings };
}

export function noHeaderOn(line: number): Error {
  return badSetting('headerLine', `Line ${line} is blank, or past the end of the file.`);
}
