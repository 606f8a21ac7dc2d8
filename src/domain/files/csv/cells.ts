/** No number, date or boolean is longer, so the patterns are never run over more than this. */
export const LONGEST_VALUE = 1000;

const MISSING_MARKER = /^(?:#?n\/?a|n\.a\.|nan|null|none|nil|\\N|[-–—?.*]{1,3}|#[A-Z/0]+[!?])$/i;
const TEXT_FORMULA = /^="((?:[^"]|"")*)"$/;

export function isFilled(cell: string): boolean {
  return cell.trim() !== '';
}

/** Whether it is one of the usual ways to write that there is no value. */
export function isMissingMarker(trimmed: string): boolean {
  return MISSING_MARKER.test(trimmed);
}

/** The text in `="02134"`, which is how an export keeps a spreadsheet from making a number of it. */
export function textInFormula(cell: string): string | undefined {
  if (cell[0] !== '=' || cell.length > LONGEST_VALUE) return undefined;
  return TEXT_FORMULA.exec(cell)?.[1]?.replaceAll('""', '"');
}

/** Whether text starts with `# `, and is not the name of a column such as `# of items`. */
export function startsAsComment(text: string): boolean {
  return /^# (?!of\b)/.test(text);
}
