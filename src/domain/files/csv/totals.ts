import { isFilled } from './cells.js';
import { kindOf } from './column-kinds.js';
import type { Row } from './row-splitter.js';

/** A column's number in the last row, beside those above it. */
export interface ColumnSum {
  readonly last: number;
  readonly others: number;
  readonly count: number;
}

/** A total is often rounded, or the sum of what was rounded only afterwards. */
const TOLERANCE = 1e-4;

/** Whether at least half of the last row's numbers are the sums of their columns. */
export function holdsTotals({ cells }: Row, sums: readonly ColumnSum[]): boolean {
  const label = cells[0] ?? '';
  const isCalledSo = /^(?:grand )?totals?:?$/i.test(cells.find(isFilled)?.trim() ?? '');
  if (sums.length === 0) return isCalledSo;
  // A row with a date of its own is an ordinary entry. And unless it is labelled as a total or not at all, it
  // must sum two rows or more, since repeating the only other row proves nothing.
  if (!isCalledSo && kindOf(label) === 'date') return false;
  const fewest = isCalledSo || !isFilled(label) ? 1 : 2;
  // In a column that numbers the rows, 3 is the sum of 1 and 2 by mere chance.
  const countsRows = ({ last, count }: ColumnSum): boolean => fewest > 1 && last === 3 && count <= 3;
  const telling = sums.filter((sum) => sum.last !== 0 || sum.others !== 0);
  const totals = telling.filter(
    (sum) =>
      sum.count >= fewest &&
      Math.abs(sum.last - sum.others) <= Math.abs(sum.last) * TOLERANCE &&
      !(countsRows(sum) && kindOf(label) === 'number'),
  );
  return totals.length > 0 && totals.length * 2 >= telling.length;
}
