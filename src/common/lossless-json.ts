const LARGEST_EXACT_INTEGER = 2n ** 53n;
const NUMBER = /-?\d+(\.\d+)?([eE][+-]?\d+)?/y;

/** Whether a double would change this integer literal. */
export function isLongInteger(literal: string): boolean {
  if (literal.length < 16 || !/^-?\d+$/.test(literal)) return false;
  const digits = literal.replace('-', '');
  return digits.length > 16 || BigInt(digits) > LARGEST_EXACT_INTEGER;
}

/**
 * `JSON.parse`, except that an integer past ±2^53 becomes the text of its digits, and is added to
 * `longIntegers`. The native parser does the work because it keeps a `__proto__` key as data.
 */
export function parseLosslessJson(text: string, longIntegers?: Set<string>): unknown {
  const parsed: unknown = JSON.parse(text);
  const quoted = respellLongIntegers(text, (literal) => {
    longIntegers?.add(literal);
    return `"${literal}"`;
  });
  return quoted === text ? parsed : JSON.parse(quoted);
}

/** `JSON.stringify`, except that a number past ±2^53 gets an exponent, so that it is read back as a number. */
export function stringifyLosslessJson(value: unknown): string {
  return respellLongIntegers(JSON.stringify(value), (literal) => Number(literal).toExponential());
}

/** Takes valid JSON text. */
function respellLongIntegers(text: string, respell: (literal: string) => string): string {
  if (!/\d{16}/.test(text)) return text;
  const pieces: string[] = [];
  let copied = 0;
  const tokenStart = /["\d-]/g;
  for (let token = tokenStart.exec(text); token; token = tokenStart.exec(text)) {
    if (token[0] === '"') {
      tokenStart.lastIndex = endOfString(text, token.index);
      continue;
    }
    NUMBER.lastIndex = token.index;
    const literal = NUMBER.exec(text)?.[0] ?? token[0];
    tokenStart.lastIndex = token.index + literal.length;
    if (isLongInteger(literal)) {
      pieces.push(text.slice(copied, token.index), respell(literal));
      copied = tokenStart.lastIndex;
    }
  }
  return copied === 0 ? text : pieces.join('') + text.slice(copied);
}

function endOfString(text: string, opening: number): number {
  for (let quote = text.indexOf('"', opening + 1); ; quote = text.indexOf('"', quote + 1)) {
    let backslashes = 0;
    while (text[quote - backslashes - 1] === '\\') backslashes++;
    if (backslashes % 2 === 0) return quote + 1;
  }
}
