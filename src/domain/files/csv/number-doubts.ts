import { preview } from '../../../common/errors.js';
import { wordsOf } from './column-names.js';
import { amountIn, isIdentifier, SHORT_INTEGER } from './numbers.js';
import type { Cell, Objection } from './type-trial.js';

/** A leading zero, or an "exponent" like that of the part number 2310E13. */
const CODE = /^(?:[-+−]?0\d|\d{2,}[eE]\d)/;
const BARE_EXPONENT = /^\d[eE]\d+$/;
const SIGNED_INTEGER = /^\+[\d\s]+$/;
/** Phone numbers and IP addresses, which would also pass as grouped thousands. */
const EVEN_GROUPS = /^(?:\d{3}(?:[ .]\d{3}){2,}|[12]?\d?\d(?:\.[12]\d\d){3})$/;
/** A version or a section number, such as `1.10`. Those rarely reach `.50`, and are never written like `.05`. */
const NUMBERING = /^\d{1,3}\.[1-4]?\d$/;
/** A number with a decimal comma that could also be a list of two, as `1,2` could. */
const PAIR = /^\d+,(?:0|[1-9]\d*)$/;

const NAMES_CODES = /(?:^| )(?:version|ver|release|section|chapter|clause|code|id|sku)$/;
const NAMES_AMOUNTS = /price|cost|amount|total|balance|value|rate|fee|weight|length|height|width|score/;
const DECLARE = 'Set columnTypes to read the column as numbers.';

/** Whether a cell would lose a part of its meaning as a number, whatever the rest of its column holds. */
export function isMoreThanNumber(text: string): boolean {
  return CODE.test(text) || isIdentifier(text) || amountIn(text) !== undefined;
}

/**
 * Gathers the signs that a column whose cells all spell numbers holds something else: codes, versions,
 * addresses or lists. Most signs count only while no other cell shows the column to be of quantities.
 */
export class NumberDoubts {
  /** The first postal code, phone number or the like. */
  identifier: Cell | undefined;
  /** The first amount in each currency, of two at most. */
  readonly currencies: Map<string, Cell> = new Map();
  private readonly words: string;
  private count = 0;
  private hasNegative = false;
  private hasFraction = false;
  private code: Cell | undefined;
  private amount: Cell | undefined;
  private plus: Cell | undefined;
  private exponent: Cell | undefined;
  private exponents = 0;
  private evenGroups = 0;
  /** The first cell that is more than digits. */
  private firstMarked: Cell | undefined;
  private areAllPairs = true;
  private areAllCents = true;
  private lostZero: Cell | undefined;
  /**
   * The first line of each distinct cell, for as long as all match `NUMBERING`. The pattern bounds how many
   * there can be.
   */
  private numbering: Map<string, number> | undefined = new Map();

  /** @param isOnSheet On a sheet, it is given only the cells that their author stored as text. */
  constructor(
    name: string,
    private readonly isOnSheet: boolean,
  ) {
    this.words = wordsOf(name);
  }

  /** Takes a cell that spells a number. */
  add(text: string, line: number): void {
    this.count++;
    this.hasNegative ||= text[0] === '-' || text[0] === '−';
    if (SHORT_INTEGER.test(text)) return;
    const cell = { text, line };
    this.firstMarked ??= cell;
    const amount = amountIn(text);
    if (amount) {
      this.amount ??= cell;
      const { currency } = amount;
      if (currency && this.currencies.size < 2 && !this.currencies.has(currency))
        this.currencies.set(currency, cell);
    } else if (isIdentifier(text)) this.identifier ??= cell;
    else if (CODE.test(text)) this.code ??= cell;
    else if (SIGNED_INTEGER.test(text)) this.plus ??= cell;
    else if (EVEN_GROUPS.test(text)) this.evenGroups++;
    else if (BARE_EXPONENT.test(text)) {
      this.exponents++;
      if (!this.exponent?.text.includes('E')) this.exponent = cell;
    } else this.hasFraction ||= /[.,eE]/.test(text);

    if (this.areAllPairs) {
      this.areAllPairs = PAIR.test(text);
      this.areAllCents &&= /,\d\d$/.test(text);
    }
    if (!this.lostZero && /^\d+\.\d+0$/.test(text) && !/\.0+$/.test(text)) this.lostZero = cell;
    if (!this.numbering || this.numbering.has(text)) return;
    if (NUMBERING.test(text)) this.numbering.set(text, line);
    else this.numbering = undefined;
  }

  /** Why the cells should stay text, unless the user says that they are numbers. */
  objection(): Objection | undefined {
    const { amount, plus, exponent, count, hasFraction, hasNegative } = this;
    if (amount) return objectionTo(amount, 'is not a number as it stands, but an amount');
    if (plus && !hasNegative && !hasFraction) return objectionTo(plus, 'would lose its plus sign');
    if (exponent && !hasFraction && (this.exponents === count || exponent.text.includes('E')))
      return objectionTo(exponent, 'could be a code');
    const code = this.asCodes();
    return code && objectionTo(code, 'could be a code or a version');
  }

  /** A cell that shows the column to hold codes or versions, whose every digit counts. */
  asCodes(): Cell | undefined {
    return this.identifier ?? this.code ?? this.version();
  }

  /** Makes a test for the cells that could be codes, for a column in which each is judged by itself. */
  codeTest(): (text: string) => boolean {
    const [hasVersions, hasGroups] = [this.version() !== undefined, this.asGroups() !== undefined];
    return (text) =>
      hasGroups ||
      isMoreThanNumber(text) ||
      (SIGNED_INTEGER.test(text) && !this.hasNegative) ||
      BARE_EXPONENT.test(text) ||
      (hasVersions && text.endsWith('0'));
  }

  /** The first cell, if all are in groups like those of `612 345 678` or `10.100.200.101`. */
  asGroups(): Cell | undefined {
    return this.evenGroups === this.count ? this.firstMarked : undefined;
  }

  /**
   * The first cell with a comma, if each such could be a list of two.
   * @param trustsCents Whether two digits after every comma show decimals.
   */
  asPairs(trustsCents: boolean): Cell | undefined {
    return this.areAllPairs && !(trustsCents && this.areAllCents) ? this.firstMarked : undefined;
  }

  /** A cell like `1.10`, where its column's name, or a `1.1` or `1.9` beside it, shows that the zero counts. */
  private version(): Cell | undefined {
    const { numbering, words } = this;
    if (NAMES_CODES.test(words)) return this.lostZero;
    if (!numbering || this.hasNegative || NAMES_AMOUNTS.test(words)) return undefined;
    if (this.isOnSheet) return this.lostZero;
    for (const [text, line] of numbering) {
      if (!/\.\d0$/.test(text)) continue;
      const follows = text.endsWith('.10') && numbering.has(text.replace(/10$/, '9'));
      if (follows || numbering.has(text.slice(0, -1))) return { text, line };
    }
    return undefined;
  }
}

export function objectionTo({ text, line }: Cell, doubt: string): Objection {
  return { line, problem: `${preview(text)} ${doubt}. ${DECLARE}` };
}
