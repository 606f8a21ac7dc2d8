import { groupBy } from '../../../common/collections.js';
import { isMissingMarker, LONGEST_VALUE, textInFormula } from './cells.js';
import { looksLikeDate } from './dates.js';
import { looksNumeric } from './numbers.js';
import type { Row } from './row-splitter.js';

/** What a cell looks like. Text with digits also has its shape, such as `SKU-9` or `9:9`. */
export type Kind = 'blank' | 'text' | (typeof VALUE_KINDS)[number] | `shape ${string}`;

const VALUE_KINDS = ['number', 'date', 'boolean', 'address'] as const;
/** A row is judged by this many of its cells, and by this many of the rows under it. */
export const COLUMNS_COMPARED = 200;
export const ROWS_COMPARED = 20;

export function kindOf(cell: string): Kind {
  const text = (textInFormula(cell) ?? cell).trim();
  if (text.length > LONGEST_VALUE) return 'text';
  if (text === '' || isMissingMarker(text)) return 'blank';
  if (looksNumeric(text)) return 'number';
  if (looksLikeDate(text)) return 'date';
  if (/^(?:true|false)$/i.test(text)) return 'boolean';
  if (/^(?:https?:\/\/\S+|[^\s@]+@[^\s@.]+\.[^\s@]+|[\da-f]{8}(?:-[\da-f]{4}){4}[\da-f]{8})$/i.test(text))
    return 'address';
  return /\d\D*\d\D*\d/.test(text) ? `shape ${text.replace(/\d+/g, '9')}` : 'text';
}

/** Whether cells of this kind are hardly ever the names of columns. */
export function isValue(kind: Kind): boolean {
  return (VALUE_KINDS as readonly Kind[]).includes(kind);
}

/** Whether a cell is a value that could hardly name a column. A year often does name one. */
export function isSureValue(cell: string): boolean {
  return isValue(kindOf(cell)) && !isYear(cell);
}

export function isYear(cell: string): boolean {
  return /^(?:1[89]|20|21)\d\d$/.test(cell.trim());
}

/** A cell of one row, over the cells that other rows have in its column. */
export interface Heading {
  readonly cell: string;
  readonly kind: Kind;
  readonly under: readonly string[];
  /** The kind that most of the cells under it have, not counting blank ones. */
  readonly kindUnder: Kind;
}

export function headingsOf(row: Row, below: readonly Row[]): Heading[] {
  return row.cells.slice(0, COLUMNS_COMPARED).map((cell, index) => {
    const byKind = groupBy(
      below.map(({ cells }) => cells[index] ?? ''),
      kindOf,
    );
    byKind.delete('blank');
    const under = [...byKind.values()].flat();
    const [commonest] = [...byKind].find(([, cells]) => cells.length * 2 > under.length) ?? [];
    return { cell, kind: kindOf(cell), under, kindUnder: commonest ?? (under.length > 0 ? 'text' : 'blank') };
  });
}

/** Whether the cell stands over values, and is not one of them. */
export function namesValues({ kind, kindUnder }: Heading): boolean {
  return isValue(kindUnder) && kind !== kindUnder && kind !== 'blank';
}
