import { exactNumber } from '../../values/numbers.js';
import type { DecimalSeparator } from './settings.js';

function numberPattern(decimal: string, thousands: string): RegExp {
  const grouped = String.raw`[1-9]\d{0,2}([${thousands}'’ \u00a0\u202f\u2009])\d{3}(?:\3\d{3})*`;
  const lakhs = String.raw`[1-9]\d?(?:,\d\d)+,\d{3}`;
  const whole = String.raw`\d*|${grouped}${thousands === ',' ? `|${lakhs}` : ''}`;
  return new RegExp(String.raw`^([-+−]?)(${whole})(?:[${decimal}](\d+))?(?:[eE]([-+]?\d+))?$`);
}

const PATTERNS = { '.': numberPattern('.', ','), ',': numberPattern(',', '.') };
const SHORT_INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;
const SHORT_DECIMAL = /^-?(?:0|[1-9]\d{0,6})\.\d{1,8}$/;
/** A plus sign, a leading zero, or an "exponent" like that of the part number 2310E13. */
const CODE_LIKE = /^(?:\+|[-−]?0\d|\d{2,}[eE]\d)/;

/** The number that a cell spells, unless a double would change its digits. */
export function readNumber(text: string, separator: DecimalSeparator): number | undefined {
  // Adding zero turns -0, which JSON cannot carry, into 0.
  if (SHORT_INTEGER.test(text) || (separator === '.' && SHORT_DECIMAL.test(text))) return Number(text) + 0;
  const [, sign, whole = '', , fraction, exponent] = PATTERNS[separator].exec(text) ?? [];
  if (!whole && !fraction) return undefined;

  const literal =
    whole.replace(/\D/g, '') + (fraction ? `.${fraction}` : '') + (exponent ? `e${exponent}` : '');
  const size = literal.length <= 15 && !exponent ? Number(literal) : exactNumber(literal);
  if (size === undefined) return undefined;
  return sign && sign !== '+' ? 0 - size : size;
}

/** Like `readNumber`, but leaves alone what would lose a part of its meaning as a number. */
export function inferNumber(text: string, separator: DecimalSeparator): number | undefined {
  return CODE_LIKE.test(text) ? undefined : readNumber(text, separator);
}

/** Whether it is spelled as a number, even one that we would not convert. */
export function looksNumeric(text: string): boolean {
  return (PATTERNS['.'].test(text) || PATTERNS[','].test(text)) && /^[-+−]?[.,]?\d/.test(text);
}

/** A number with a currency or percent sign, which converting it would drop. */
export function looksLikeAmount(text: string): boolean {
  return /[$€£¥₹%]/.test(text) && looksNumeric(text.replace(/\s?[$€£¥₹%]\s?/, ''));
}

/** A postal code, a phone number or a long id: plainly meant as text, so not worth a warning. */
export function isIdentifier(text: string): boolean {
  return /^(?:0\d+|\+\d{7,}|\d{16,})$/.test(text);
}
