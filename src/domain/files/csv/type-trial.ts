import { preview } from '../../../common/errors.js';
import type { CellValue, Reading, TypeReadings } from './readings.js';

interface Cell {
  readonly text: string;
  readonly line: number;
}

/** Why a column cannot take a type. */
export interface Objection {
  readonly line: number;
  readonly problem: string;
}

/** Tries every reading of one type on a column, cell by cell, in constant memory. */
export class TypeTrial {
  /** How many cells are of the type, or seem meant to be. */
  resembling = 0;
  isRuledOut = false;
  private survivors: readonly Reading[];
  /** The first cell to which the surviving readings gave different values. */
  private disputed: Cell | undefined;
  /** The first cell that some readings refused while others lived on. */
  private decisive: Cell | undefined;
  /** The cell that the last surviving reading refused. */
  private odd: Cell | undefined;

  constructor(readonly kind: TypeReadings) {
    this.survivors = kind.readings;
  }

  add(text: string, line: number): void {
    const { resembles, rulesOut, readings } = this.kind;
    if (!this.odd && this.narrow(text, line)) this.resembling++;
    else if (rulesOut?.(text)) this.isRuledOut = true;
    else if (resembles ? resembles(text) : readings[0]?.read(text) !== undefined) this.resembling++;
  }

  /** The setting's value, if the cells allowed only one. */
  get provenChoice(): string | undefined {
    return this.decisive && this.survivors[0]?.choice;
  }

  /** The reading to use. `usualChoice` settles a dispute between readings. */
  outcome(usualChoice?: string): Reading | Objection {
    const [first, second] = this.survivors;
    if (!first) return this.objectionTo(this.odd as Cell);
    if (!second || !this.disputed) return first;

    const { text, line } = this.disputed;
    const usual = this.survivors.find(({ choice }) => choice === usualChoice);
    const values = `${first.read(text)} or ${second.read(text)}`;
    const advice = `Set ${this.kind.setting} to "${first.choice}" or "${second.choice}".`;
    return usual ?? { line, problem: `${preview(text)} could be ${values}. ${advice}` };
  }

  private narrow(text: string, line: number): boolean {
    let agreed: CellValue | undefined;
    const tried = this.survivors;
    for (const reading of tried) {
      const value = reading.read(text);
      if (value === undefined) this.survivors = this.survivors.filter((other) => other !== reading);
      else if (agreed !== undefined && value !== agreed) this.disputed ??= { text, line };
      else agreed = value;
    }
    if (agreed === undefined) this.odd = { text, line };
    else if (this.survivors !== tried) this.decisive ??= { text, line };
    return agreed !== undefined;
  }

  private objectionTo({ text, line }: Cell): Objection {
    const { readings, noun, setting } = this.kind;
    if (this.decisive && readings.some(({ read }) => read(text) !== undefined)) {
      const other = `${preview(this.decisive.text)} on line ${this.decisive.line}`;
      return { line, problem: `no single ${setting} fits both ${preview(text)} and ${other}.` };
    }
    const condition = setting && readings.length === 1 ? ` with ${setting} "${readings[0]?.choice}"` : '';
    return { line, problem: `${preview(text)} is not ${noun}${condition}.` };
  }
}
