import type { Dialect } from './row-splitter.js';

/** Keeps the regular expression's stack small. */
const LONGEST_BARE_RUN = 100_000;

export type CellTidier = (text: string) => string;

/**
 * Respells two habits of hand-made files as strict CSV: spaces after each delimiter, and a bare cell
 * that only starts with a quotation, like `"Red" Adair`. All else passes unchanged.
 */
export function cellTidier({ delimiter, isPadded, quote, escapeChar }: Dialect): CellTidier {
  const [d, q, e] = [delimiter, quote, escapeChar].map(patternOf);
  if (!quote) return (text) => (isPadded ? text.replace(new RegExp(`(?<=${d}) +`, 'g'), '') : text);

  const padding = isPadded ? `(?:(?<=${d}) +)?` : '';
  const endOfCell = `(?=${d}|[\\r\\n]|$)`;
  const bare = `(?:(?!${d})[^${q}\\r\\n]){0,${LONGEST_BARE_RUN}}`;
  const inQuotes = `[^${q}]*(?:${quote === escapeChar ? q : `(?<=${e})`}${q}[^${q}]*)*`;
  const quoted = `${q}${inQuotes}(?:${q} *${endOfCell}|$)`;
  const quotation = `(?:${q}${bare}${q}${bare})+${endOfCell}`;
  const cellStart = new RegExp(`(?<=^|${d}|[\\r\\n])${padding}(?:(${quoted})|(${quotation})|)`, 'g');

  return (text) =>
    text.replace(cellStart, (_all, kept = '', cell?: string) =>
      cell ? quote + cell.split(quote).join(escapeChar + quote) + quote : kept,
    );
}

/** A regular expression for exactly this text. */
export function patternOf(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, '\\$&');
}
