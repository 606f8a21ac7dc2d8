import { distinct } from '../../../common/collections.js';
import { countLineBreaks } from '../lines.js';
import { isFilled, startsAsComment } from './cells.js';
import {
  COLUMNS_COMPARED,
  type Heading,
  headingsOf,
  isSureValue,
  isValue,
  kindOf,
  namesValues,
  ROWS_COMPARED,
} from './column-kinds.js';
import { namesIdentity } from './first-row.js';
import type { Row } from './row-splitter.js';

const MOST_ROWS_ABOVE = 1000;
/** More rows than this are a table in their own right, and are passed over only for a longer one. */
const LONG_TABLE = 30;

export interface Finding {
  /** The index of the table's first row. */
  readonly start: number;
  /** A later row that could be the header too. */
  readonly rival: Row | undefined;
}

/** Whether the table starts at a row. `perhaps` counts as no, but the user is warned. */
type Verdict = boolean | 'perhaps';

/** A row that may be where the table starts. */
interface Candidate {
  readonly row: Row;
  /** The rows above this one, from the best start so far on. */
  readonly above: readonly [Row, ...Row[]];
  readonly below: readonly Row[];
  readonly headings: readonly Heading[];
  /** The most filled cells in any earlier row. */
  readonly widestAbove: number;
  /** Whether a blank line precedes it. */
  readonly isSetApart: boolean;
  /** Whether at least as many rows follow from here as stand in `above`. */
  readonly isLonger: boolean;
}

/**
 * Finds the table among a file's first rows that are not blank. It starts at the first row, unless a later
 * one looks clearly more like a header. The bar is high because a header that is too short must stay an
 * error, and not be passed over as a title. Four kinds of row are considered: one after a comment, one wider
 * than all before it, one after a blank line, and the last row of text before the values begin.
 */
export function findHeader(rows: readonly Row[]): Finding {
  let start = 0;
  let rival: Row | undefined;
  let widestAbove = 0;
  for (let at = 1; at < Math.min(rows.length, MOST_ROWS_ABOVE) && !namesIdentity(rows[start] as Row); at++) {
    const [last, row, next] = rows.slice(at - 1, at + 2) as [Row, Row, Row?];
    widestAbove = Math.max(widestAbove, isComment(last) ? 1 : filledCount(last));
    const isSetApart = hasGap(last, row);
    const followsComment = start === at - 1 && isComment(last);
    const isWider = filledCount(row) > widestAbove;
    const opensBlock = isSetApart && next !== undefined && !hasGap(row, next);
    const isLonger = rows.length - at >= at - start;
    const endsText = at - start <= LONG_TABLE && next !== undefined && !hasValue(row) && hasValue(next);
    if (!(followsComment || isWider || opensBlock || endsText)) continue;

    const above = rows.slice(start, at) as [Row, ...Row[]];
    const below = rows.slice(at + 1, at + 1 + ROWS_COMPARED);
    const candidate = {
      row,
      above,
      below,
      headings: headingsOf(row, below),
      widestAbove,
      isSetApart,
      isLonger,
    };
    let verdict: Verdict = false;
    if (followsComment) verdict = !isCommentedHeader(last, candidate);
    else if (isComment(row)) continue;
    else if (isWider) verdict = widensToTable(candidate);
    else if (opensBlock) verdict = opensTable(candidate);
    if (!verdict && endsText && !followsComment && !isWider) verdict = topsValues(candidate);
    if (verdict === true) [start, rival] = [at, undefined];
    else if (verdict === 'perhaps') rival ??= row;
  }
  return { start, rival };
}

/**
 * Whether a comment such as `# id,name` is itself the header. It is if the next row is just as wide, and is
 * no header.
 */
function isCommentedHeader(comment: Row, { row, headings }: Candidate): boolean {
  const isSpaced = ({ cells }: Row): boolean => cells.slice(1).some((cell) => cell.startsWith(' '));
  const isProse = isSpaced(comment) && !isSpaced(row);
  const isAsWide = comment.cells.length === row.cells.length && filledCount(comment) > 1;
  return isAsWide && !isProse && !isComment(row) && (hasValue(row) || !headings.some(namesValues));
}

/** Judges a row that is wider than all before it. */
function widensToTable({
  row,
  above,
  below,
  headings,
  widestAbove,
  isSetApart,
  isLonger,
}: Candidate): boolean {
  const wideRows = below.filter(({ cells }) => cells.length > widestAbove).length;
  const headsValues = headings.some(namesValues);
  if (above.length > LONG_TABLE && !isLonger && !(widestAbove === 1 && headsValues)) return false;
  if (below.length === 0 ? !isSetApart : wideRows * 2 <= below.length) return false;

  const width = filledCount(row);
  // A spreadsheet pads a title with empty cells, but a header with blank names looks just the same.
  const isPadded = above.some((title) => !isComment(title) && title.cells.length >= row.cells.length);
  if (hasValue(row)) {
    // Under "price", the line "1,5" is one number.
    const isOneNumber = kindOf(row.cells.join()) === 'number';
    const isLongTitle = above.length > 1 || above[0].cells.join('').trim().split(' ').length > 2;
    const isPlainlyApart = isPadded ? isSetApart && width > 2 : isSetApart || (isLongTitle && width > 2);
    const isUnderTitle = widestAbove === 1 && !isOneNumber && isPlainlyApart;
    const namesByValues = headsValues && !headings.some(isLikeItsColumn);
    return isUnderTitle || (namesByValues && above.every(startsWithText));
  }
  if (isSetApart) return !isPadded || headsValues || widestAbove * 2 <= width;
  if (widestAbove === 1) return !isPadded || headsValues || width > 2;
  if (above.every(isNote)) return true;
  // The rows above may be details such as "Account,Savings". But a single one over a table of text is more
  // likely a header that is too short.
  return above.every(startsWithText) && (headsValues || (above.length > 1 && isLonger && !isPadded));
}

/** Judges a row after a blank line, when a row before it is as wide or wider. */
function opensTable({ row, above, below, headings, isLonger }: Candidate): Verdict {
  const [first, ...rest] = above;
  const names = headings.filter(({ kind }) => kind !== 'blank');
  const fitting = below.filter(({ cells }) => cells.length === row.cells.length);
  const namesEveryColumn = headings.every(({ kind, kindUnder }) => kind !== 'blank' || !isValue(kindUnder));
  if (hasValue(row) || !namesEveryColumn || names.length < Math.min(2, row.cells.length)) return false;
  if (fitting.length * 2 <= below.length || row.cells.join() === first.cells.join()) return false;

  const earlier = headingsOf(first, rest.slice(0, ROWS_COMPARED));
  if (headings.some(namesValues)) {
    const isUnderTable = rest.length > 1 && !hasValue(first) && earlier.some(namesValues);
    const kindsUnder = (all: readonly Heading[]): string => all.map(({ kindUnder }) => kindUnder).join();
    return !isUnderTable || (isLonger && kindsUnder(earlier) !== kindsUnder(headings)) || 'perhaps';
  }
  if (!isLonger || names.length < 2) return false;
  const isUnlike = above.every(({ cells }) => cells.length !== row.cells.length);
  if (isUnlike || hasValue(first) || above.every(isNote)) return true;
  return (
    rest.length > 0 &&
    !headings.some(({ kind, kindUnder }) => kind !== 'text' && kind === kindUnder) &&
    'perhaps'
  );
}

/** Judges a row of text right above values. Under a header, it may give units, or be data with gaps. */
function topsValues({ row, above, below, headings }: Candidate): Verdict {
  const overValues = headings.filter(({ kindUnder }) => isValue(kindUnder));
  const names = row.cells.filter(isFilled);
  const namesAll = headings.every(({ cell, kindUnder }) => isFilled(cell) || kindUnder === 'blank');
  if (!namesAll || !overValues.every(namesValues) || distinct(names).length < names.length) return false;
  if (overValues.length === 0 || below.some(({ cells }) => cells.findLastIndex(isFilled) >= row.cells.length))
    return false;

  const fitsBelow = (other: Row): boolean => {
    const kinds = headingsOf(other, below).filter(({ kindUnder }) => isValue(kindUnder));
    return kinds.length === overValues.length && kinds.some(isLikeItsColumn) && !kinds.some(namesValues);
  };
  if (above.slice(1).some(fitsBelow) || row.cells.join() === above[0].cells.join()) return false;
  if (
    above[0].cells.length !== row.cells.length &&
    below.every(({ cells }) => cells.length === row.cells.length)
  )
    return above.length > 1 || overValues.length > 1 || 'perhaps';
  const hasDetails = above.slice(1).some((other) => filledCount(other) < names.length || hasValue(other));
  return overValues.length > 1 && (hasDetails || 'perhaps');
}

function hasValue({ cells }: Row): boolean {
  return cells.slice(0, COLUMNS_COMPARED).some(isSureValue);
}

function isLikeItsColumn({ kind, kindUnder }: Heading): boolean {
  return isValue(kind) && kind === kindUnder;
}

function hasGap(row: Row, next: Row): boolean {
  return next.line > row.line + (row.numbers ? 0 : countLineBreaks(row.cells.join())) + 1;
}

function filledCount({ cells }: Row): number {
  return cells.filter(isFilled).length;
}

function isComment({ cells }: Row): boolean {
  return startsAsComment(cells[0] ?? '');
}

/** A line of export details, like `Exported by:,Ann`. */
function isNote(row: Row): boolean {
  return filledCount(row) === 1 || /:\s*$/.test(row.cells.find(isFilled) ?? '');
}

function startsWithText(row: Row): boolean {
  return filledCount(row) === 1 || !isValue(kindOf(row.cells.find(isFilled) ?? ''));
}
