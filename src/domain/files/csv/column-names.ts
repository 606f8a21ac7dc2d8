import { LONGEST_VALUE, textInFormula } from './cells.js';
import type { Row } from './row-splitter.js';
import { unescapedFormula } from './write-csv.js';

/** Gives every column a name of its own. One that the header uses is never given to another. */
export class ColumnNames {
  /** As the header has them; undefined where it is blank. */
  readonly given: readonly (string | undefined)[];
  /** The names that were made for columns whose header repeats an earlier one, such as `Labels_2`. */
  readonly numbered: string[] = [];
  private readonly taken: Set<string | undefined>;
  private readonly uses = new Map<string, number>();

  /** @param isExport Whether the names are those of stored properties, to the letter. */
  constructor(header: Row | undefined, isExport: boolean) {
    const cells = header?.cells ?? [];
    const emptyName = cells.indexOf('');
    this.given = cells.map((cell, index) => {
      if (isExport) return cell !== '' || index === emptyName ? unescapedFormula(cell) : undefined;
      return (textInFormula(cell) ?? cell).trim() || undefined;
    });
    this.taken = new Set(this.given);
  }

  /** To be called once for each column, in order. */
  nameOf(index: number): string {
    const given = this.given[index];
    if (given === undefined) {
      let byPosition = `column${index + 1}`;
      while (this.taken.has(byPosition)) byPosition += '_';
      this.taken.add(byPosition);
      return byPosition;
    }
    let use = (this.uses.get(given) ?? 0) + 1;
    while (use > 1 && this.taken.has(`${given}_${use}`)) use++;
    this.uses.set(given, use);
    if (use === 1) return given;
    this.taken.add(`${given}_${use}`);
    this.numbered.push(`${given}_${use}`);
    return `${given}_${use}`;
  }
}

/** A name in lower case, with a space between its words however it joins them. */
export function wordsOf(name: string): string {
  return name
    .slice(0, LONGEST_VALUE)
    .replace(/(?<=[a-z])(?=[A-Z])|[\W_]+/g, ' ')
    .trim()
    .toLowerCase();
}
