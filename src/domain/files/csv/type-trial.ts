import { preview } from '../../../common/errors.js';
import { isMissingMarker } from './cells.js';
import type { CellValue, Reading, TypeReadings } from './readings.js';

export interface Cell {
  readonly text: string;
  readonly line: number;
}

/** Why a column cannot take a type. */
export interface Objection {
  readonly line: number;
  /** Whole sentences: what is wrong, and any advice. */
  readonly problem: string;
}

/** A reading that has accepted every cell which any reading did. */
export interface Survivor extends Reading {
  /** The sum of the numbers that it has read. */
  sum: number;
}

/** Once the cells that are nothing like the type outnumber the others by this many, the trial gives up. */
const ENOUGH_STRANGERS = 1000;
const LONGEST_MARK = 8;

/** Tries every reading of one type on a column, cell by cell, in constant memory. */
export class TypeTrial {
  survivors: readonly Survivor[];
  /** The first cell to which the surviving readings gave different values. */
  disputed: Cell | undefined;
  /** How many cells are of the type, or seem meant to be. */
  private resembling = 0;
  /** How many are nothing like it, and no known mark of a missing value either. */
  private strangers = 0;
  private firstStranger: string | undefined;
  private areStrangersAlike = true;
  private isRuledOut = false;
  /** The first cell that some readings refused while others lived on. */
  private decisive: Cell | undefined;
  /** The first cell that no surviving reading accepted. */
  private odd: Cell | undefined;

  constructor(readonly kind: TypeReadings) {
    this.survivors = kind.readings.map((reading) => ({ ...reading, sum: 0 }));
  }

  /** Whether the cell is of the type. */
  add(text: string, line: number): boolean {
    if (this.isRuledOut || text === this.firstStranger) {
      this.strangers++;
      return false;
    }
    if (this.narrow(text, line)) {
      this.resembling++;
      return true;
    }
    this.odd ??= { text, line };
    if (this.kind.rulesOut?.(text)) this.isRuledOut = true;
    else if (this.kind.resembles?.(text)) this.resembling++;
    else if (!isMissingMarker(text)) this.addStranger(text);
    return false;
  }

  /** Takes a number that no reading needs to find, as a workbook holds it. */
  addNumber(number: number): void {
    this.resembling++;
    for (const survivor of this.survivors) survivor.sum += number;
  }

  /**
   * Whether the column seems meant as this type. One short word among its values is taken to mark gaps,
   * however often it comes.
   */
  get isLikely(): boolean {
    const { isRuledOut, resembling, strangers, areStrangersAlike } = this;
    return !isRuledOut && resembling > 0 && (resembling >= strangers || areStrangersAlike);
  }

  /** The setting's value, if the cells allowed only one. */
  get provenChoice(): string | undefined {
    return this.decisive && this.isLikely ? this.survivors[0]?.choice : undefined;
  }

  /** The reading to use. `usualChoice` settles a dispute between readings. */
  outcome(usualChoice?: string): Reading | Objection {
    if (this.odd) return this.objectionTo(this.odd);
    const [first, second] = this.survivors as [Survivor, Survivor?];
    if (!second || !this.disputed) return first;

    const { text, line } = this.disputed;
    const usual = this.survivors.find(({ choice }) => choice === usualChoice);
    const problem = `${preview(text)} could be ${first.read(text)} or ${second.read(text)}.`;
    const advice = `Set ${this.kind.setting} to "${first.choice}" or "${second.choice}".`;
    return usual ?? { line, problem: `${problem} ${advice}` };
  }

  private narrow(text: string, line: number): boolean {
    let agreed: CellValue | undefined;
    let refusing: Survivor | undefined;
    for (const survivor of this.survivors) {
      const value = survivor.read(text);
      if (value === undefined) refusing = survivor;
      else if (agreed !== undefined && value !== agreed) this.disputed ??= { text, line };
      else agreed = value;
      if (typeof value === 'number') survivor.sum += value;
    }
    if (agreed === undefined) return false;
    if (refusing) {
      this.survivors = this.survivors.filter((other) => other !== refusing);
      this.decisive ??= { text, line };
    }
    return true;
  }

  private addStranger(text: string): void {
    this.areStrangersAlike = this.firstStranger === undefined && text.length <= LONGEST_MARK;
    this.firstStranger ??= text;
    this.strangers++;
    this.isRuledOut = !this.areStrangersAlike && this.strangers > this.resembling + ENOUGH_STRANGERS;
  }

  private objectionTo({ text, line }: Cell): Objection {
    const { readings, noun, setting, resembles, adviceOn } = this.kind;
    if (this.decisive && readings.some(({ read }) => read(text) !== undefined)) {
      const other = `${preview(this.decisive.text)} on line ${this.decisive.line}`;
      return { line, problem: `no single ${setting} fits both ${preview(text)} and ${other}.` };
    }
    const condition = setting && readings.length === 1 ? ` with ${setting} "${readings[0]?.choice}"` : '';
    const advice = resembles?.(text)
      ? adviceOn?.(text)
      : 'Set missing to such marks if they stand for no value.';
    const problem = `${preview(text)} is not ${noun}${condition}.`;
    return { line, problem: advice ? `${problem} ${advice}` : problem };
  }
}
