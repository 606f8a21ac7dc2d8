import type { Dialect } from './settings.js';

export type CellTidier = (text: string) => string;

/**
 * Respells two habits of hand-made files as strict CSV: spaces after each delimiter, and a bare cell
 * that only starts with a quotation, like `"Red" Adair`. All else passes unchanged.
 */
export function cellTidier({ delimiter, isPadded, quote, escapeChar }: Dialect): CellTidier {
  const d = patternOf(delimiter);
  const boundary = new RegExp(`(${d})${isPadded ? ' *' : ''}|[\\r\\n]|$`, 'g');
  const endOfCell = new RegExp(` *(?:${d}|[\\r\\n]|$)`, 'y');

  /**
   * Where a quoted cell ends, or undefined if a stray quote comes first. It is a loop because a pattern would
   * need stack for every escaped quote.
   */
  const endOfQuoted = (text: string, opening: number): number | undefined => {
    for (let at = text.indexOf(quote, opening + 1); at >= 0; at = text.indexOf(quote, at + 1)) {
      if (quote === escapeChar && text[at + 1] === quote) at++;
      else if (quote === escapeChar || text[at - 1] !== escapeChar) {
        endOfCell.lastIndex = at + 1;
        return endOfCell.test(text) ? at + 1 : undefined;
      }
    }
    return text.length;
  };

  const respelled = (cell: string): string => {
    const parts = cell.split(quote);
    return parts.length % 2 === 1 ? quote + parts.join(escapeChar + quote) + quote : cell;
  };

  return (text) => {
    const pieces: string[] = [];
    for (let start = 0; start < text.length; start = boundary.lastIndex) {
      const opensQuote = text[start] === quote;
      const closed = opensQuote ? endOfQuoted(text, start) : undefined;
      boundary.lastIndex = closed ?? start;
      const { 0: matched, 1: bareDelimiter, index } = boundary.exec(text) as RegExpExecArray;
      const cell = text.slice(start, index);
      pieces.push(opensQuote && closed === undefined ? respelled(cell) : cell, bareDelimiter ?? matched);
    }
    return pieces.join('');
  };
}

/** A regular expression for exactly this text. */
export function patternOf(text: string): string {
  return text.replace(/[\\^$.*+?()[\]{}|-]/g, '\\$&');
}
