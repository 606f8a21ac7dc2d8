import { looksLikeDate, readDate } from './dates.js';
import { inferNumber, isIdentifier, looksLikeAmount, looksNumeric, readNumber } from './numbers.js';
import type { ColumnType, CsvSettings } from './settings.js';

export type CellValue = string | number | boolean;
export type ValueType = Exclude<ColumnType, 'string'>;

/** No number, date or boolean is longer, so the patterns are never run over more than this. */
export const LONGEST_VALUE = 1000;

/** One way to read a column's cells, such as "numbers with a decimal comma". */
export interface Reading {
  /** The value of the setting that picks this reading. */
  readonly choice: string;
  readonly read: (trimmed: string) => CellValue | undefined;
}

/** Every way to read a column as one type. */
export interface TypeReadings {
  readonly type: ValueType;
  readonly readings: readonly Reading[];
  /** Completes "… is not". */
  readonly noun: string;
  /** The setting that decides between the readings. */
  readonly setting?: string;
  /** Whether a cell that no reading accepts still seems meant as this type. */
  readonly resembles?: (trimmed: string) => boolean;
  /** Whether a cell shows that its column is meant as text. */
  readonly rulesOut?: (trimmed: string) => boolean;
}

/** A type that the user asked for accepts more than one we infer: `007` as 7, `yes` as true. */
export function readingsOf(type: ValueType, isDeclared: boolean, settings: CsvSettings): TypeReadings {
  switch (type) {
    case 'number': {
      const read = isDeclared ? readNumber : inferNumber;
      const choices = settings.decimalSeparator ? [settings.decimalSeparator] : (['.', ','] as const);
      return {
        type,
        readings: choices.map((choice) => ({ choice, read: (text) => read(text, choice) })),
        noun: 'a number that can be kept exactly',
        setting: 'decimalSeparator',
        resembles: (text) => looksNumeric(text) || looksLikeAmount(text),
        rulesOut: isIdentifier,
      };
    }
    case 'datetime': {
      const choices = settings.dateOrder ? [settings.dateOrder] : (['DMY', 'MDY'] as const);
      return {
        type,
        readings: choices.map((choice) => ({ choice, read: (text) => readDate(text, choice) })),
        noun: 'a valid date with a four-digit year',
        setting: 'dateOrder',
        resembles: looksLikeDate,
      };
    }
    case 'boolean': {
      const [yes, no] = isDeclared
        ? [/^(?:true|t|yes|y|1)$/i, /^(?:false|f|no|n|0)$/i]
        : [/^true$/i, /^false$/i];
      const read = (text: string): boolean | undefined =>
        no.test(text) ? false : yes.test(text) || undefined;
      return { type, readings: [{ choice: '', read }], noun: 'true or false' };
    }
  }
}
