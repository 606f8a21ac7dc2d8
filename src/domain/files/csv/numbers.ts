import { exactNumber } from '../../values/numbers.js';
import type { DecimalSeparator } from './settings.js';

function numberPattern(decimal: string, thousands: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}([${thousands}'’ \u00a0\u202f\u2009])\d{3}(?:\3\d{3})*`;
  const lakhs = String.raw`[1-9]\d?(?:,\d\d)+,\d{3}`;
  const whole = String.raw`\d*|${grouped}${thousands === ',' ? `|${lakhs}` : ''}`;
  return new RegExp(String.raw`^([-+−]?)(${whole})(?:[${decimal}](\d+))?(?:[eE]([-+]?\d+))?$`);
}

const PATTERNS = { '.': numberPattern('.', ','), ',': numberPattern(',', '.') };
export const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const SHORT_DECIMAL = /^-?(?:0|[1-9]\d{0,6})\.\d{1,8}$/;

/** The number that a cell spells, bare or as an amount, unless a double would change its digits. */
export function readNumber(text: string, separator: DecimalSeparator): number | undefined {
  // Adding zero turns -0, which JSON cannot carry, into 0.
  if (SHORT_INTEGER.test(text) || (separator === '.' && SHORT_DECIMAL.test(text))) return Number(text) + 0;
  const [, sign, whole = '', , fraction, exponent] =
    PATTERNS[separator].exec(amountIn(text)?.bare ?? text) ?? [];
  if (!whole && !fraction) return undefined;

  const literal =
    whole.replace(/\D/g, '') + (fraction ? `.${fraction}` : '') + (exponent ? `e${exponent}` : '');
  const size =
    literal.length <= 15 && !exponent
      ? Number(literal)
      : (exactNumber(literal) ?? (fraction ? printedDouble(literal) : undefined));
  if (size === undefined) return undefined;
  return sign && sign !== '+' ? 0 - size : size;
}

/** A double that a program printed with more digits than it needs, as 0.10000000000000001 is 0.1. */
function printedDouble(literal: string): number | undefined {
  const digitsOf = (text: string): string => text.replace(/e.*|\./g, '').replace(/^0+/, '');
  const digits = digitsOf(literal);
  const number = Number(literal);
  const isPrintable = digits.length > 15 && digits.length <= 100;
  return isPrintable && digitsOf(number.toPrecision(digits.length)) === digits ? number : undefined;
}

/** A number as accounts write it: with a currency, in brackets, or with its sign last. */
export interface Amount {
  /** The digits, with a minus in front if it is negative. */
  readonly bare: string;
  readonly currency: string | undefined;
}

const AROUND_DIGITS = /^(\D{0,8}?)([.,]?\d(?:[\d.,'’\s]*\d)?)(\D{0,8})$/;
const CURRENCY = /[A-Z]{0,2}\p{Sc}|[A-Z]{3}|kr\.?|Fr\.|Rs\.?|zł|Kč|Ft|lei|руб\.?|[円元원]/u;
/** The sign for each way of marking one. In the keys, `#` stands for the digits, and the currency is left out. */
const SIGNS = new Map(Object.entries({ '#': '', '+#': '', '#+': '', '-#': '-', '#-': '-', '(#)': '-' }));
let currencyCodes: ReadonlySet<string> | undefined;

export function amountIn(text: string): Amount | undefined {
  const [, before = '', digits, after = ''] = AROUND_DIGITS.exec(text) ?? [];
  if (!digits || (!after && /^[-+−]?$/.test(before))) return undefined;
  const marks = `${before}#${after}`.replace(/\s/g, '').replace(/[−–]/, '-');
  const currency = CURRENCY.exec(marks)?.[0];
  const sign = SIGNS.get(marks.replace(currency ?? '', ''));
  if (sign === undefined) return undefined;
  if (currency && /^[A-Z]{3}$/.test(currency)) {
    currencyCodes ??= new Set(Intl.supportedValuesOf('currency'));
    if (!currencyCodes.has(currency)) return undefined;
  }
  return { bare: sign + digits, currency };
}

/** Whether it is spelled as a number, an amount or a percentage, even one that we would not convert. */
export function looksNumeric(text: string): boolean {
  if (SHORT_INTEGER.test(text)) return true;
  const bare = amountIn(text)?.bare ?? text.replace(/\s?%$/, '');
  return /^[-+−]?[.,]?\d/.test(bare) && (PATTERNS['.'].test(bare) || PATTERNS[','].test(bare));
}

/** A postal code, a phone number or a long id: plainly meant as text, so not worth a warning. */
export function isIdentifier(text: string): boolean {
  return /^(?:0\d+|\+\d{7,})$/.test(text) || (/^\d{16,}$/.test(text) && exactNumber(text) === undefined);
}
