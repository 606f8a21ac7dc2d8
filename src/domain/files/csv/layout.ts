import { badInput, preview, RecordgateError } from '../../../common/errors.js';
import { startsAsJson } from '../json-fault.js';
import { afterLines, endOfLineAt, endsWithLineBreak } from '../lines.js';
import { patternOf } from './cell-tidier.js';
import { isFilled, startsAsComment } from './cells.js';
import { headingsOf, kindOf, namesValues, ROWS_COMPARED } from './column-kinds.js';
import type { Finding } from './find-header.js';
import { judgeFirstRow } from './first-row.js';
import { type Row, RowSplitter } from './row-splitter.js';
import type { CsvSettings, Dialect } from './settings.js';
import { findTable, noHeaderOn, type TableStart, tableStart } from './table-start.js';

/** How a file is written, and where its table starts. */
export interface Layout extends TableStart {
  readonly dialect: Dialect;
}

/** The layout is detected from the lines that start within this many characters, after any comments. */
export const SAMPLE_LENGTH = 65_536;

// Values hold commas far more often than the others, so the comma loses a tie.
const DELIMITERS = ['\t', ';', '|', ','];
/** Splits nothing: U+FFFF is not a character. */
const NO_DELIMITER = '\uFFFF';
const SEP_LINE = /^(?:"sep=([^"\r\n])"|sep=([^"\r\n]))[,;\t]*(?:\r\n?|\n)/i;
/** `#` alone, or before a space or a rule. Neither `#,name` nor `# of items` is a comment. */
const COMMENT_LINE = /(#(?:(?: (?!of\b)|[-=*#]{2}|#)[^\r\n]*|[,;\t]*)|[ \t]*)(?:\r\n?|\n)/y;
const EXPORT_HEADER = /^__id([,\t])__label(?:\1|[\r\n])/;

/** The lines at a file's start that are passed over without being cut into cells. */
interface Lead {
  readonly offset: number;
  readonly lines: number;
  readonly comment?: string | undefined;
}

/** The sample as one delimiter cuts it. */
interface Attempt extends Finding {
  readonly dialect: Dialect;
  readonly rows: readonly Row[];
  readonly fault: RecordgateError | undefined;
  /** How many of the table's rows have several cells, and no more than its first. */
  readonly score: number;
}

/** Whether this much of a file is all that `detectLayout` would look at. */
export function holdsSample(head: string, settings: CsvSettings): boolean {
  return head.length - leadOf(head, settings).offset >= SAMPLE_LENGTH;
}

export function detectLayout(head: string, settings: CsvSettings): Layout {
  const { path, headerLine } = settings;
  const lead = leadOf(head, settings);
  const sample = head.slice(lead.offset, endOfLineAt(head, lead.offset + SAMPLE_LENGTH - 1));
  const isWholeFile = head.length - lead.offset < SAMPLE_LENGTH;
  const attempt = (delimiter: string): Attempt =>
    attemptWith(delimiter, sample, lead.lines + 1, isWholeFile, settings);

  const doubts: string[] = [];
  if (startsAsJson(sample)) doubts.push(`${path}: The file looks like JSON, but was read as a table.`);
  const sepLine = SEP_LINE.exec(head);
  const given = settings.delimiter ?? sepLine?.[1] ?? sepLine?.[2] ?? EXPORT_HEADER.exec(sample)?.[1];
  const best = given
    ? attempt(given)
    : bestAttempt(attempt, (doubt) => doubts.push(`${path}: ${doubt} Set delimiter if that is wrong.`));

  if (best.rows.length === 0) {
    if (best.fault) throw best.fault;
    throw headerLine
      ? noHeaderOn(headerLine)
      : badInput(path, 'The file is empty, or starts with no complete row.');
  }
  const { header, firstLine, warnings } = tableStart(best.rows, best, settings, lead.comment);
  return {
    dialect: best.dialect,
    header,
    firstLine: Math.max(firstLine, lead.lines + 1),
    warnings: [...doubts, ...warnings],
  };
}

function leadOf(head: string, { header, headerLine, newline }: CsvSettings): Lead {
  if (headerLine !== undefined) return afterLines(head, headerLine - 1, newline);
  let lead: Lead = afterLines(head, SEP_LINE.test(head) ? 1 : 0);
  if (!header || newline) return lead;

  const pattern = new RegExp(COMMENT_LINE);
  pattern.lastIndex = lead.offset;
  let { lines } = lead;
  let comment: string | undefined;
  for (let match = pattern.exec(head); match; match = pattern.exec(head)) {
    const [, text = ''] = match;
    lines++;
    if (!isFilled(text)) continue;
    // The last comment is left to be cut into cells, as it may be the header: `# year,mean`.
    const mayBeHeader = startsAsComment(text) && text.split('"').length % 2 === 1;
    if (mayBeHeader) lead = { offset: match.index, lines: lines - 1, comment };
    comment ??= text;
    if (!mayBeHeader) lead = { offset: pattern.lastIndex, lines, comment };
  }
  return lead;
}

function bestAttempt(attempt: (delimiter: string) => Attempt, warn: (doubt: string) => void): Attempt {
  const attempts = DELIMITERS.map(attempt);
  const ranked = attempts.filter(({ score }) => score > 0).sort((a, b) => b.score - a.score);
  const [best, next] = ranked;
  if (best) {
    // Commas in a preamble's prose and in decimals can split more lines than the table's own delimiter.
    const isFlawed = best.score < best.rows.length && !hasTypedHeader(best);
    const typed = isFlawed && ranked.find(hasTypedHeader);
    if (typed) return typed;
    if (
      next?.score === best.score &&
      next.start === best.start &&
      !isOnlyInNumbers(next.dialect.delimiter, best)
    ) {
      warn(
        `Cells were split at ${preview(best.dialect.delimiter)}, but ${preview(next.dialect.delimiter)} fits too.`,
      );
    }
    return best;
  }
  const blank = attempts.find(({ rows, fault }) => rows.length === 0 && !fault);
  if (blank) return blank;
  const splitting = attempts.find(({ rows, start }) =>
    rows.slice(start).some(({ cells }) => cells.length > 1),
  );
  if (splitting) {
    warn(`The file was read as one column, though some lines hold ${preview(splitting.dialect.delimiter)}.`);
  }
  return attempt(NO_DELIMITER);
}

/** Whether nearly every row fits, and the first row names a column of values. */
function hasTypedHeader({ rows, start, score }: Attempt): boolean {
  const [first, ...below] = rows.slice(start, start + 1 + ROWS_COMPARED) as [Row, ...Row[]];
  const isHeader = judgeFirstRow(first, below) === 'header' && headingsOf(first, below).some(namesValues);
  return isHeader && score >= (rows.length - start) * 0.9;
}

/**
 * Whether a rival delimiter stands only inside numbers. A comma seems to fit any file that has decimal commas
 * and no header.
 */
function isOnlyInNumbers(delimiter: string, { rows, start }: Attempt): boolean {
  const cells = rows.slice(start).flatMap((row) => row.cells);
  return cells.every((cell) => !cell.includes(delimiter) || kindOf(cell) === 'number');
}

function attemptWith(
  delimiter: string,
  sample: string,
  firstLine: number,
  isWholeFile: boolean,
  settings: CsvSettings,
): Attempt {
  const { quote, escapeChar, newline, path } = settings;
  const dialect = { delimiter, quote, escapeChar, newline, isPadded: isPadded(sample, delimiter, quote) };
  const rows: Row[] = [];
  let fault: RecordgateError | undefined;
  try {
    const isLast = isWholeFile || !endsWithLineBreak(sample);
    for (const row of new RowSplitter(dialect, path, firstLine).split(sample, isLast))
      if (row.cells.some(isFilled)) rows.push(row);
  } catch (error) {
    // The wrong delimiter makes quotes look broken. The rows before the fault still count.
    if (!(error instanceof RecordgateError)) throw error;
    fault = error;
  }
  const finding = findTable(rows, settings);
  const table = rows.slice(finding.start);
  const width = table[0]?.cells.length ?? 0;
  const fits = ({ cells }: Row): boolean => cells.length > 1 && cells.findLastIndex(isFilled) < width;
  return { ...finding, dialect, rows, fault, score: width > 1 ? table.filter(fits).length : 0 };
}

/** Whether some delimiters have a space after them, and none has a bare value right after it. */
function isPadded(sample: string, delimiter: string, quote: string): boolean {
  if (delimiter.trim() === '' || !sample.includes(`${delimiter} `)) return false;
  const outsideQuotes = quote ? sample.split(quote).filter((_part, index) => index % 2 === 0) : [sample];
  const text = outsideQuotes.join('"');
  const d = patternOf(delimiter);
  return text.includes(`${delimiter} `) && !new RegExp(`${d}(?![\\s"]|${d}|$)`).test(text);
}
