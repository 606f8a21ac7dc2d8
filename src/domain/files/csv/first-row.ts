import { isFilled } from './cells.js';
import {
  type Heading,
  headingsOf,
  isSureValue,
  isYear,
  kindOf,
  namesValues,
  ROWS_COMPARED,
} from './column-kinds.js';
import type { Row } from './row-splitter.js';

/** What a table's first row is. `doubtful` is taken as the header, with a warning. */
export type FirstRow = 'header' | 'doubtful' | 'data';

/** Whether the row is an export's header, whatever else it holds. */
export function namesIdentity({ cells }: Row): boolean {
  return cells.includes('__id') || cells.includes('__label');
}

/**
 * Tells a header from data. Each column has a vote: its first cell is either like the cells under it, or a
 * name for them.
 * @param rest The rows under it, as many as are at hand.
 */
export function judgeFirstRow(row: Row, rest: readonly Row[]): FirstRow {
  if (namesIdentity(row)) return 'header';
  const below = rest.slice(0, ROWS_COMPARED);
  const headings = headingsOf(row, below);
  if (below.length === 0) {
    const values = headings.filter(({ cell }) => isSureValue(cell));
    return values.length * 2 >= headings.length ? 'data' : 'header';
  }

  const naming = headings.filter(namesValues).length;
  const alike = headings.filter(
    ({ kind, kindUnder }) => kind === kindUnder && kind !== 'text' && kind !== 'blank',
  );
  if (alike.length === 0) {
    // Words over words are usually a header, so only some sign of the contrary is worth a warning.
    const mayBeData =
      naming === 0 && (headings.some(isWrittenLikeItsColumn) || recursBelow(row, headings, rest));
    return mayBeData ? 'doubtful' : 'header';
  }

  if (alike.some(({ kind }) => kind !== 'number')) return alike.length > naming ? 'data' : 'doubtful';

  // Numbers name columns too: years, a scale such as 10, 20, 30, or the heads of a cross table.
  const areYears = alike.every(({ cell }) => isYear(cell)) && alike.some(({ under }) => !under.every(isYear));
  const isScale = isEvenlySpaced(row) && !below.some(isEvenlySpaced);
  if (areYears ? alike.length + naming > 1 : isScale && naming > 0) return 'header';
  const [corner] = headings as [Heading];
  const isCrossTable = !isFilled(corner.cell) && corner.under.length === below.length;
  return naming > 0 || areYears || isScale || isCrossTable || areRisingApart(alike) ? 'doubtful' : 'data';
}

/** Whether numbers rise from left to right, and each is far above those under it or written otherwise. */
function areRisingApart(headings: readonly Heading[]): boolean {
  const sizeOf = (cell: string): number => Number(cell.replace(/[^\d.]/g, ''));
  const marksOf = (cell: string): string => cell.replace(/[-\d\s]/g, '');
  const isApart = ({ cell, under }: Heading): boolean =>
    under.every((other) => marksOf(other) !== marksOf(cell) || sizeOf(other) * 10 < sizeOf(cell));
  const sizes = headings.map(({ cell }) => sizeOf(cell));
  const isRising = sizes.slice(1).every((size, index) => size > (sizes[index] as number));
  return headings.length > 1 && isRising && headings.every(isApart);
}

/** Whether a text shares an unusual form with all those under it, as `A1` does with `B2`, or `NO` with `SE`. */
function isWrittenLikeItsColumn({ cell, under }: Heading): boolean {
  const form = unusualFormOf(cell);
  return form !== undefined && under.length > 1 && under.every((other) => unusualFormOf(other) === form);
}

/** Undefined for ordinary words, which could name a column as well as fill it. */
function unusualFormOf(cell: string): string | undefined {
  const text = cell.trim();
  if (/^\d/.test(text)) return 'starts with a digit';
  if (/^\p{Lu}{2,}$/u.test(text)) return `${text.length} capitals`;
  return /\d/.test(text)
    ? text
        .replace(/\d+/g, '9')
        .replace(/\p{Lu}+/gu, 'A')
        .replace(/\p{Ll}+/gu, 'a')
    : undefined;
}

/** Whether a cell comes again in its own column. A whole row of several cells may be a repeated header instead. */
function recursBelow(row: Row, headings: readonly Heading[], below: readonly Row[]): boolean {
  const others = below.filter(({ cells }) => cells.length === 1 || cells.join() !== row.cells.join());
  return headings.some(
    ({ cell }, index) => isFilled(cell) && others.some(({ cells }) => cells[index] === cell),
  );
}

function isEvenlySpaced({ cells }: Row): boolean {
  const numbers = cells
    .slice(0, 20)
    .filter((cell) => kindOf(cell) === 'number')
    .map(Number);
  const steps = numbers.slice(1).map((number, index) => number - (numbers[index] as number));
  return steps.length >= 2 && steps.every((step) => step > 0 && step === steps[0]);
}
