import type { ValueType } from './readings.js';

/** What one column's cells prove about how the file is written. */
export interface Evidence {
  readonly separator: string | undefined;
  readonly dateOrder: string | undefined;
  /** Whether its commas could stand between the items of a list, as in `1,2`. */
  readonly mayBeLists: boolean;
}

/**
 * How a file writes numbers and dates, as all its columns together show. This settles what a single column
 * leaves open.
 */
export class Conventions {
  /** Whether the file has decimal points, so that `1,2` is no sure number. */
  readonly doubtsCommas: boolean;
  private readonly showsPoints: boolean;
  private readonly showsCommas: boolean;
  private readonly dateOrders: ReadonlySet<string>;

  constructor(
    evidence: readonly Evidence[],
    private readonly delimiter: string | undefined,
    /** An export has decimal points, whatever its text looks like. */
    readonly isExport: boolean,
  ) {
    const points = evidence.filter(({ separator }) => separator === '.');
    const commas = evidence.filter(({ separator }) => separator === ',');
    this.showsPoints = points.length > 0;
    this.doubtsCommas =
      this.showsPoints &&
      commas.every(({ mayBeLists }) => mayBeLists) &&
      (delimiter !== ';' || points.length >= commas.length);
    this.showsCommas = commas.length > 0 && !this.doubtsCommas;
    this.dateOrders = new Set(evidence.flatMap(({ dateOrder }) => dateOrder ?? []));
  }

  /** The choice of `decimalSeparator` or `dateOrder` to go by, for a cell that allows both. */
  usualChoice(type: ValueType, text: string, isDeclared: boolean): string | undefined {
    return type === 'number' ? this.separatorOf(text, isDeclared) : this.dateOrderOf(text);
  }

  private separatorOf(text: string, isDeclared: boolean): string | undefined {
    if (this.isExport) return '.';
    if (isDeclared && this.showsPoints !== this.showsCommas) return this.showsPoints ? '.' : ',';
    // `1,234` has no usual reading. `1.234` is read as a decimal, unless the file shows signs of a country
    // where it means 1234.
    const isDoubtful =
      text.includes(',') || this.showsCommas || (this.delimiter === ';' && !this.showsPoints);
    return isDoubtful ? undefined : '.';
  }

  /** The countries that write both `02.03.2024` and `3,50` put the day first. */
  private dateOrderOf(text: string): string | undefined {
    if (this.dateOrders.size > 0) return this.dateOrders.size === 1 ? [...this.dateOrders][0] : undefined;
    return this.showsCommas && /^\d+\./.test(text) ? 'DMY' : undefined;
  }
}
