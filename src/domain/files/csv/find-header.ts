import { countLineBreaks } from '../lines.js';
import { looksLikeDate } from './dates.js';
import { looksNumeric } from './numbers.js';
import { LONGEST_VALUE } from './readings.js';
import type { Row } from './row-splitter.js';

const MOST_TITLE_ROWS = 30;
const ROWS_COMPARED = 20;

export function isFilled(cell: string): boolean {
  return cell.trim() !== '';
}

/**
 * The index of the header among a file's first rows that are not blank. It is the first row, unless a
 * later one has clearly more of a header about it: a short header must stay an error, not become a title.
 */
export function findHeader(rows: readonly Row[]): number {
  const found = rows
    .slice(0, MOST_TITLE_ROWS + 1)
    .findIndex((row, at) =>
      isHeaderUnder(rows.slice(0, at), row, rows.slice(at + 1, at + 1 + ROWS_COMPARED)),
    );
  return Math.max(found, 0);
}

function isHeaderUnder(above: readonly Row[], row: Row, below: readonly Row[]): boolean {
  const last = above.at(-1);
  if (!last || isComment(row)) return false;
  const names = row.cells.filter(isFilled);
  if (above.some((title) => isCommentedHeaderOf(row, title))) return false;
  const widestAbove = Math.max(...above.map((title) => (isComment(title) ? 1 : filledCount(title))));
  if (names.length <= widestAbove || names.every(isValue)) return false;

  const isSetApart = row.line > last.line + countLineBreaks(last.cells.join()) + 1;
  const wideRows = below.filter(({ cells }) => cells.length > widestAbove).length;
  if (below.length === 0 ? !isSetApart : wideRows * 2 <= below.length) return false;

  const holdsValues = names.some((name) => isValue(name) && !/^(?:19|20)\d\d$/.test(name.trim()));
  const isAsWide = above.some((title) => !isComment(title) && title.cells.length >= row.cells.length);
  if (isSetApart && !isAsWide && widestAbove === 1) return true;
  if (holdsValues) return false;

  const headsValues = row.cells.some((name, index) => !isValue(name) && isColumnOfValues(below, index));
  if (isSetApart) return !isAsWide || headsValues || widestAbove * 2 <= names.length;
  // "name," over "Ann,Oslo" is a header with a blank name, as much as it is a title.
  if (widestAbove === 1) return !isAsWide || headsValues || names.length > 2;
  const isShortTitle = above.length === 1 && (!isAsWide || widestAbove * 2 <= names.length);
  return above.every(isNote) || (isShortTitle && headsValues);
}

function filledCount({ cells }: Row): number {
  return cells.filter(isFilled).length;
}

/** Starts with `# `, but is not a header like `# of items`. */
function isComment({ cells }: Row): boolean {
  return /^# (?!of\b)/.test(cells[0] ?? '');
}

/** `# id,name` is a header itself when the rows under it are just as wide. */
function isCommentedHeaderOf(row: Row, title: Row): boolean {
  return isComment(title) && title.cells.length === row.cells.length && filledCount(title) > 1;
}

/** A line of export details, like `Exported by:,Ann`. */
function isNote(row: Row): boolean {
  return filledCount(row) === 1 || /:\s*$/.test(row.cells[0] ?? '');
}

function isValue(cell: string): boolean {
  const text = cell.trim();
  if (text.length > LONGEST_VALUE) return false;
  return looksNumeric(text) || looksLikeDate(text) || /^(?:true|false)$/i.test(text);
}

function isColumnOfValues(rows: readonly Row[], index: number): boolean {
  const cells = rows.map((row) => row.cells[index] ?? '').filter(isFilled);
  return cells.length > 0 && cells.every(isValue);
}
