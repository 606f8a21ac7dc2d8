import { getOrAdd } from '../../../common/collections.js';
import { preview } from '../../../common/errors.js';
import { badLine } from '../lines.js';
import { LONGEST_VALUE, textInFormula } from './cells.js';
import { agreedValue, type Column, textOf } from './column.js';
import { wordsOf } from './column-names.js';
import type { Conventions, Evidence } from './conventions.js';
import { KeySpellings, type Twin } from './key-spellings.js';
import { NumberDoubts, objectionTo } from './number-doubts.js';
import { isIdentifier, looksNumeric } from './numbers.js';
import { type CellValue, type Reading, readingsOf, type ValueType } from './readings.js';
import type { Row } from './row-splitter.js';
import { type ColumnType, type CsvSettings, isAlwaysText } from './settings.js';
import type { ColumnSum } from './totals.js';
import { type Cell, type Objection, type Survivor, TypeTrial } from './type-trial.js';

/** How a column is read: as text, unless it has a reading. */
interface Decision {
  readonly type: ColumnType;
  readonly reading?: Reading;
  readonly warning?: string | undefined;
}

/** The days from 1900 to a date between 1954 and 2064. */
const DAY_COUNT = /^[2-5]\d{4}(?:[.,]\d+)?$/;
const NAMES_DATES =
  /\b(?:date|datum|fecha|day|timestamp|created|updated|modified|joined|born|dob)\b| (?:at|on)$/;

const AS_TEXT: Decision = { type: 'string' };
const NO_MARKERS: ReadonlySet<string> = new Set();

/** What a column's cells say about its type, gathered one at a time. */
export class ColumnProfile {
  filled = 0;
  private readonly declared: ColumnType | undefined;
  private readonly isDeclaredByModel: boolean;
  private readonly missing: ReadonlySet<string>;
  private readonly trials: readonly TypeTrial[];
  private readonly numberTrial: TypeTrial | undefined;
  private readonly doubts: NumberDoubts;
  private readonly keySpellings: KeySpellings | undefined;
  private isMarkedAsText = false;
  private hasComma = false;
  /**
   * The first cell, while all could be a spreadsheet's dates that have lost their format. It is null once the
   * column's name or a cell shows otherwise.
   */
  private firstDayCount: Cell | null | undefined;

  constructor(
    readonly name: string,
    private readonly index: number,
    private readonly settings: CsvSettings,
    private readonly delimiter: string | undefined,
  ) {
    const { columnTypes, declaredTypes, inferredTypes, mergeKeys } = settings;
    const declared = isAlwaysText(name) ? 'string' : (columnTypes.get(name) ?? declaredTypes.get(name));
    this.declared = declared;
    this.isDeclaredByModel = declared !== undefined && !columnTypes.has(name);
    this.missing = isAlwaysText(name) ? NO_MARKERS : settings.missing;
    this.trials = (declared ? [declared] : inferredTypes)
      .filter((type) => type !== 'string')
      .map((type) => new TypeTrial(readingsOf(type, declared !== undefined, settings)));
    if (!NAMES_DATES.test(wordsOf(name))) this.firstDayCount = null;
    this.numberTrial = this.trialOf('number');
    this.doubts = new NumberDoubts(name, delimiter === undefined);
    if (mergeKeys?.includes(name) && !columnTypes.has(name)) this.keySpellings = new KeySpellings();
  }

  add({ cells, numbers, line }: Row): void {
    const cell = cells[this.index];
    const trimmed = textOf(cell, this.missing).trim();
    if (trimmed === '') return;
    const text = trimmed.length > LONGEST_VALUE ? `${trimmed.slice(0, LONGEST_VALUE)}…` : trimmed;
    const number = numbers?.[this.index];
    this.filled++;
    this.isMarkedAsText ||= textInFormula(cell as string) !== undefined;
    this.hasComma ||= text.includes(',');
    for (const trial of this.trials) {
      if (trial !== this.numberTrial) trial.add(text, line);
      else if (number !== undefined) trial.addNumber(number);
      else if (trial.add(text, line)) this.doubts.add(text, line);
    }
    if (this.firstDayCount !== null)
      this.firstDayCount = DAY_COUNT.test(text) ? (this.firstDayCount ?? { text, line }) : null;
    if (this.keySpellings && looksNumeric(text) && (this.declared || !isIdentifier(text)))
      this.keySpellings.add(text, line);
  }

  get evidence(): Evidence {
    const { doubts } = this;
    const holdsCodes = !this.declared && (doubts.asGroups() ?? doubts.asCodes());
    return {
      separator: holdsCodes ? undefined : this.numberTrial?.provenChoice,
      dateOrder: this.trialOf('datetime')?.provenChoice,
      mayBeLists: !this.declared && doubts.asPairs(this.delimiter === ';') !== undefined,
    };
  }

  /** The row's number beside the sum of all the others, if this is a column of numbers or amounts. */
  sumBeside(row: Row): ColumnSum | undefined {
    const { numberTrial, doubts, index } = this;
    if (!numberTrial?.isLikely || doubts.identifier) return undefined;
    const [{ read, sum }] = numberTrial.survivors as [Survivor];
    const text = textOf(row.cells[index], this.missing).trim().slice(0, LONGEST_VALUE);
    const last = text === '' ? undefined : (row.numbers?.[index] ?? read(text));
    return typeof last === 'number' ? { last, others: sum - last, count: this.filled - 1 } : undefined;
  }

  decide(conventions: Conventions): Column {
    const { name, index, missing, declared } = this;
    const anyReading = this.anyReading(conventions);
    const twins = this.keySpellings?.twins((text) => anyReading('number', text)) ?? new Map<string, Twin>();
    const [twin] = twins.values();
    const { type, reading, warning } = declared
      ? this.asDeclared(conventions, twin)
      : this.asInferred(conventions, twin);
    const mayBeCode = this.doubts.codeTest();

    const textIn = (row: Row): string => textOf(row.cells[index], missing);
    return {
      name,
      index,
      type,
      isDeclared: declared !== undefined,
      warning,
      textIn,
      valueIn(row) {
        const text = textIn(row);
        if (text === '') return undefined;
        return reading
          ? ((type === 'number' ? row.numbers?.[index] : undefined) ?? reading.read(text.trim()))
          : text;
      },
      readAs: (other, row) =>
        (other === 'number' ? row.numbers?.[index] : undefined) ?? anyReading(other, textIn(row).trim()),
      isMoreThanNumber(row) {
        const text = textIn(row).trim();
        if (row.numbers?.[index] !== undefined || text === String(Number(text))) return false;
        return twins.has(text) || mayBeCode(text);
      },
    };
  }

  private asDeclared(conventions: Conventions, twin: Twin | undefined): Decision {
    const [trial] = this.trials;
    if (!trial) return AS_TEXT;
    const { type } = trial.kind;
    const outcome = this.outcomeOf(trial, conventions);
    if ('problem' in outcome) throw this.refusal(outcome);
    if (type === 'number' && twin) throw this.refusal(objectionToTwin(twin));
    return { type, reading: outcome, warning: this.lossWarning(outcome) };
  }

  private asInferred(conventions: Conventions, twin: Twin | undefined): Decision {
    const trial = this.trials.find(({ isLikely }) => isLikely);
    if (!trial || this.isMarkedAsText) return AS_TEXT;
    const { type } = trial.kind;
    const outcome = this.outcomeOf(trial, conventions);
    if (type !== 'number') return 'problem' in outcome ? this.staysText(outcome) : { type, reading: outcome };

    const { doubts } = this;
    if (doubts.identifier) return AS_TEXT;
    const doubt = doubts.objection() ?? (twin && objectionToTwin(twin));
    if ('problem' in outcome) return this.staysText(doubt && doubt.line <= outcome.line ? doubt : outcome);
    const objection = doubt ?? (this.settings.decimalSeparator ? undefined : this.doubtOfMarks(conventions));
    return objection
      ? this.staysText(objection)
      : { type, reading: outcome, warning: this.dayCountWarning() };
  }

  private dayCountWarning(): string | undefined {
    if (!this.firstDayCount) return undefined;
    const { text, line } = this.firstDayCount;
    const doubt = `${preview(text)} on line ${line} could be a spreadsheet's count of days`;
    return `${this.settings.path}: Column ${preview(this.name)} was read as numbers, but ${doubt}. Format such cells as dates and save again, or set columnTypes to keep the numbers.`;
  }

  /** Objects to reading the column as numbers if its points or commas may be those of a code or a list. */
  private doubtOfMarks({ doubtsCommas }: Conventions): Objection | undefined {
    const groups = this.doubts.asGroups();
    if (groups) return objectionTo(groups, 'could be a code or an address, as could every other cell');
    const pair = doubtsCommas ? this.doubts.asPairs(this.delimiter === ';') : undefined;
    return pair && objectionTo(pair, 'could be a list, as the file has decimal points elsewhere');
  }

  /** Warns of what the cells lose by being read as numbers, as their declared type demands. */
  private lossWarning({ read }: Reading): string | undefined {
    const start = `${this.settings.path}: Column ${preview(this.name)}`;
    const [one, other] = this.doubts.currencies.values();
    if (one && other) {
      const cells = `${preview(one.text)} on line ${one.line} and ${preview(other.text)} on line ${other.line}`;
      return `${start} has several currencies, as in ${cells}. Only the numbers were stored.`;
    }
    const code = this.isDeclaredByModel ? this.doubts.asCodes() : undefined;
    if (!code) return undefined;
    const stored = `On line ${code.line}, ${preview(code.text)} was stored as ${read(code.text)}.`;
    return `${start} is a number in the model, but could hold codes. ${stored} Make the field a STRING to keep such cells as they are.`;
  }

  private outcomeOf(trial: TypeTrial, conventions: Conventions): Reading | Objection {
    const { type } = trial.kind;
    const text = type === 'number' && this.hasComma ? ',' : (trial.disputed?.text ?? '');
    return trial.outcome(conventions.usualChoice(type, text, this.declared !== undefined));
  }

  /** Reads a cell by itself as any type, in the ways that the column's other cells leave open. */
  private anyReading(conventions: Conventions): (type: ValueType, text: string) => CellValue | undefined {
    const byType = new Map<ValueType, readonly Reading[]>();
    const readingsLeft = (type: ValueType): readonly Reading[] => {
      const { readings } = readingsOf(type, true, this.settings);
      const proven = conventions.isExport ? undefined : this.trialOf(type)?.provenChoice;
      return readings.filter(({ choice }) => choice === (proven ?? choice));
    };
    return (type, text) =>
      agreedValue(
        text,
        getOrAdd(byType, type, () => readingsLeft(type)),
        conventions.usualChoice(type, text, true),
      );
  }

  private trialOf(type: ValueType): TypeTrial | undefined {
    return this.trials.find(({ kind }) => kind.type === type);
  }

  private staysText({ line, problem }: Objection): Decision {
    const warning = `${this.settings.path}: Column ${preview(this.name)} stays text. On line ${line}, ${problem}`;
    return { ...AS_TEXT, warning };
  }

  private refusal({ line, problem }: Objection): Error {
    const message = `Column ${preview(this.name)} has the type ${this.declared}, but ${problem}`;
    return badLine(this.settings.path, line, message, this.name);
  }
}

function objectionToTwin(twin: Twin): Objection {
  return objectionTo(twin, `and ${preview(twin.other)} would be one mergeBy key`);
}
