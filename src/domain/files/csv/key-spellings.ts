import { getOrAdd } from '../../../common/collections.js';
import { SHORT_INTEGER } from './numbers.js';
import type { CellValue } from './readings.js';
import type { Cell } from './type-trial.js';

/** A cell whose number another cell spells in another way. */
export interface Twin extends Cell {
  readonly other: string;
}

/** The cells of a merge key that spell numbers, kept to find those that would become one key. */
export class KeySpellings {
  /** Plain integers, which most keys are. They are kept as numbers, so that a million take little room. */
  private readonly integers: number[] = [];
  private readonly lineOf = new Map<string, number>();

  add(text: string, line: number): void {
    if (SHORT_INTEGER.test(text)) this.integers.push(Number(text));
    else if (!this.lineOf.has(text)) this.lineOf.set(text, line);
  }

  /**
   * The cells that would become the same key as another cell, by their text. A number's plain spelling, such
   * as `1.1` beside `1.10`, is not among them.
   */
  twins(read: (text: string) => CellValue | undefined): Map<string, Twin> {
    const twins = new Map<string, Twin>();
    if (this.lineOf.size === 0) return twins;
    const spellings = new Map<CellValue, string[]>();
    for (const text of this.lineOf.keys()) {
      const value = read(text);
      if (value !== undefined) getOrAdd(spellings, value, () => []).push(text);
    }
    for (const integer of this.integers) {
      const texts = spellings.get(integer);
      if (texts && texts.at(-1) !== String(integer)) texts.push(String(integer));
    }
    for (const [value, texts] of spellings) {
      if (texts.length === 1) continue;
      for (const text of texts.filter((one) => one !== String(value))) {
        const other = (text === texts[0] ? texts[1] : texts[0]) as string;
        twins.set(text, { text, other, line: this.lineOf.get(text) as number });
      }
    }
    return twins;
  }
}
