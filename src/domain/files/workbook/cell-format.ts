import { format, getFormatInfo } from 'numfmt';

/** Gives the text that a number stands for, or undefined if it is just a number. */
export type CellFormat = (value: number) => string | undefined;

const DAY_MS = 86_400_000;
/** Far past what a spreadsheet lets its users type. */
const LONGEST_PATTERN = 1000;
/** Digits padded and grouped as a code, such as `00000` for a postal code. */
const CODE_PATTERN = /^0[0\\" -]*0$/;

/** A workbook does not spell out the formats that every spreadsheet knows. Only their kind matters here. */
function builtInPattern(id: number): string | undefined {
  const isAmong = (...ranges: [number, number][]): boolean =>
    ranges.some(([from, to]) => id >= from && id <= to);
  if (isAmong([14, 17], [27, 31], [34, 36], [50, 58])) return 'yyyy-mm-dd';
  if (isAmong([18, 21], [32, 33], [45, 47])) return 'hh:mm:ss';
  return id === 22 ? 'yyyy-mm-dd hh:mm' : undefined;
}

export function cellFormat(id: number, given: string | undefined, countsFrom1904: boolean): CellFormat {
  const pattern = given ?? builtInPattern(id) ?? 'General';
  let type: string | undefined;
  return (value) => {
    type ??= pattern.length > LONGEST_PATTERN ? 'general' : getFormatInfo(pattern).type;
    if (type === 'date' || type === 'datetime') return isoDate(value, countsFrom1904, type === 'datetime');
    if (type === 'time')
      return value < 0 ? undefined : format(hasFraction(value) ? '[hh]:mm:ss.000' : '[hh]:mm:ss', value);
    const isCode =
      type === 'number' && CODE_PATTERN.test(pattern) && Number.isSafeInteger(value) && value >= 0;
    return isCode ? format(pattern, value) : undefined;
  };
}

function hasFraction(days: number): boolean {
  return Math.round(days * DAY_MS) % 1000 !== 0;
}

/** A spreadsheet's count of days as ISO 8601. A time of day is kept even if the format hides it. */
function isoDate(days: number, countsFrom1904: boolean, showsTime: boolean): string | undefined {
  // Spreadsheets count a 29 February 1900, which never was.
  const start = countsFrom1904 ? Date.UTC(1904, 0, 1) : Date.UTC(1899, 11, days > 0 && days < 60 ? 31 : 30);
  const date = new Date(start + Math.round(days * DAY_MS));
  if (!(date.getUTCFullYear() >= 1 && date.getUTCFullYear() <= 9999)) return undefined;
  const iso = date.toISOString().replace(/(?:\.000)?Z$/, '');
  return showsTime ? iso : iso.replace(/T00:00:00$/, '');
}
