import { hasShortYear, looksLikeDate, readDate, withCentury } from './dates.js';
import { isIdentifier, looksNumeric, readNumber } from './numbers.js';
import type { ColumnType, CsvSettings } from './settings.js';

export type CellValue = string | number | boolean;
export type ValueType = Exclude<ColumnType, 'string'>;

/** One way to read a column's cells, such as "numbers with a decimal comma". */
export interface Reading {
  /** The value of the setting that picks this reading. */
  readonly choice: string;
  readonly read: (trimmed: string) => CellValue | undefined;
}

/** Every way to read a column as one type. There are two at most. */
export interface TypeReadings {
  readonly type: ValueType;
  readonly readings: readonly Reading[];
  /** Ends the sentence "This cell is not …". */
  readonly noun: string;
  /** The setting that decides between the readings. */
  readonly setting?: string;
  /** Whether a cell that no reading accepts still seems meant as this type. */
  readonly resembles?: (trimmed: string) => boolean;
  /** Advice on how to get such a cell accepted. */
  readonly adviceOn?: (trimmed: string) => string | undefined;
  /** Whether a cell shows that its column is meant as text. */
  readonly rulesOut?: (trimmed: string) => boolean;
}

/** A type that the user asked for accepts more than one we infer: `yes` as true, `1.2.18` as a date. */
export function readingsOf(type: ValueType, isDeclared: boolean, settings: CsvSettings): TypeReadings {
  switch (type) {
    case 'number': {
      const choices = settings.decimalSeparator ? [settings.decimalSeparator] : (['.', ','] as const);
      return {
        type,
        readings: choices.map((choice) => ({ choice, read: (text) => readNumber(text, choice) })),
        noun: 'a number that can be kept exactly',
        setting: 'decimalSeparator',
        resembles: looksNumeric,
        rulesOut: isIdentifier,
      };
    }
    case 'datetime':
      return dateReadings(isDeclared, settings);
    case 'boolean': {
      const read = isDeclared ? readYesOrNo : readTrueOrFalse;
      return { type, readings: [{ choice: '', read }], noun: 'true or false' };
    }
  }
}

export function readYesOrNo(text: string): boolean | undefined {
  return /^(?:false|f|no|n|0)$/i.test(text) ? false : /^(?:true|t|yes|y|1)$/i.test(text) || undefined;
}

function readTrueOrFalse(text: string): boolean | undefined {
  return /^false$/i.test(text) ? false : /^true$/i.test(text) || undefined;
}

/** A year of two digits could stand first as well as last, so it takes `dateOrder` to read one. */
function dateReadings(isDeclared: boolean, { dateOrder }: CsvSettings): TypeReadings {
  const common = { type: 'datetime', setting: 'dateOrder', resembles: looksLikeDate } as const;
  if (dateOrder) {
    const read = (text: string): string | undefined =>
      readDate(isDeclared || hasShortYear(text) ? withCentury(text) : text, dateOrder);
    return { ...common, readings: [{ choice: dateOrder, read }], noun: 'a valid date' };
  }
  return {
    ...common,
    readings: (['DMY', 'MDY'] as const).map((choice) => ({ choice, read: (text) => readDate(text, choice) })),
    noun: 'a valid date with a four-digit year',
    adviceOn: (text) => (hasShortYear(text) ? 'Set dateOrder to read a year of two digits.' : undefined),
  };
}
