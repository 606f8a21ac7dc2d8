// What a word is. The gateway and Neo4j both go by this, so each pattern means the same in JavaScript and in Java.

/**
 * What folding removes: the accents of Latin, Greek and Cyrillic, the optional vowels of Hebrew and Arabic,
 * and invisible marks. The marks of other scripts, such as Hindi's vowels, are part of the spelling and stay.
 */
export const ACCENTS: string = charactersIn([
  [0xad, 0xad],
  [0x300, 0x36f],
  [0x591, 0x5bd],
  [0x5bf, 0x5bf],
  [0x5c1, 0x5c2],
  [0x5c4, 0x5c5],
  [0x5c7, 0x5c7],
  [0x640, 0x640],
  [0x64b, 0x65f],
  [0x670, 0x670],
  [0x200c, 0x200f],
  [0x202a, 0x202e],
  [0x2060, 0x2060],
  [0x2066, 0x2069],
  [0x20e3, 0x20e3],
  [0xfe00, 0xfe0f],
  [0xfeff, 0xfeff],
]);

/** The letters that Unicode does not take apart, and what people type for them. */
export const PLAIN_LETTERS: readonly (readonly [letter: string, plain: string])[] = Object.entries({
  ς: 'σ',
  ß: 'ss',
  æ: 'ae',
  œ: 'oe',
  ø: 'o',
  đ: 'd',
  ð: 'd',
  ħ: 'h',
  ł: 'l',
  þ: 'th',
  // The last code point is no character. Stored text has it as a mark for sorting.
  '\u{10FFFF}': '',
});

/** It decomposes into two letters, which would join the word before it. */
export const TRADEMARK = '™';

const ACCENT = new RegExp(`[${ACCENTS}]`, 'gu');

/** Text without its case, accents and Unicode form. `foldInCypher` takes the same steps. */
export function fold(text: string): string {
  if (/^\p{ASCII}*$/u.test(text)) return text.toLowerCase();
  // By way of upper case, because that is where ı meets i.
  const lower = text.replaceAll(TRADEMARK, ' ').normalize('NFKD').toUpperCase().toLowerCase();
  return PLAIN_LETTERS.reduce((folded, [letter, plain]) => folded.replaceAll(letter, plain), lower)
    .replace(ACCENT, '')
    .normalize('NFC');
}

const EMOJI = '\u2600-\u27BF\u{1F000}-\u{1FAFF}';
/** Thai, Lao, Burmese, Khmer, Chinese and Japanese, which put no spaces between words. */
const UNSPACED =
  '\u0E00-\u0EFF\u1000-\u109F\u1780-\u17FF\u3005-\u3007\u3040-\u312F\u31F0-\u31FF\u3400-\u9FFF\uF900-\uFAFF\u{20000}-\u{3FFFF}';
const PUNCTUATION = '\\p{Z}\\p{P}\\p{Cc}\\p{Cs}\u200B';

/** A character between words. */
export const GAP: string = `(?:[${PUNCTUATION}]|(?![${EMOJI}])\\p{S})`;
/** A letter, digit or mark of a script that spaces its words. Unknown characters count, so that Java's Unicode may be older. */
export const LETTER: string = `[^${PUNCTUATION}\\p{S}${UNSPACED}${EMOJI}]`;
/** Any other character is a word by itself. */
export const SIGN: string = `(?!${GAP})[${UNSPACED}${EMOJI}]`;

const WORD = new RegExp(`${LETTER}+|${SIGN}`, 'gu');

export function wordsIn(folded: string): string[] {
  return folded.match(WORD) ?? [];
}

/** Words that must follow each other. The last may be only the start of a word. */
export interface Term {
  readonly words: readonly string[];
  readonly isPrefix: boolean;
}

/**
 * The words of some texts as one string, in which a term occurs just where its `needleOf` does.
 * Each word has spaces of its own, so that two occurrences never share one.
 */
export function wordList(texts: readonly string[]): string {
  return texts.map((text) => ` ${wordsIn(fold(text)).join('  ')} `).join('|');
}

export function wordsOfList(list: string): string[] {
  return list.match(/[^ |]+/g) ?? [];
}

export function needleOf({ words, isPrefix }: Term): string {
  return ` ${words.join('  ')}${isPrefix ? '' : ' '}`;
}

function charactersIn(ranges: readonly (readonly [first: number, last: number])[]): string {
  return String.fromCodePoint(
    ...ranges.flatMap(([first, last]) => Array.from({ length: last - first + 1 }, (_, i) => first + i)),
  );
}
