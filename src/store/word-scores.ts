import type { Term } from '../common/words.js';
import { type Cypher, cypher, literalCount } from './cypher.js';

// What a term adds to `$score`, and the grades by which a text index finds the records that may reach a score.
// The gateway grades a text and Neo4j a score, so each formula stands here in both languages. Grades are stored:
// changing a formula is a change of the storage format.

const MOST_TIMES = 4;
/** More occurrences of a term than this add nothing to a score. */
export const MOST_COUNTED: Cypher = literalCount(MOST_TIMES);

export function dampingOf(length: Cypher): Cypher {
  return cypher`0.3 + 0.009 * ${length}`;
}

export function scoreOfTerm(times: Cypher, damping: Cypher): Cypher {
  return cypher`CASE WHEN ${times} < ${MOST_COUNTED}
  THEN ${times} / (${times} + ${damping}) ELSE ${MOST_COUNTED} / (${MOST_COUNTED} + ${damping}) END`;
}

/** It rises with the score, by one for each 6% less damping. It always has three digits. */
function gradeOf(times: number, length: number): number {
  return Math.floor(500 + 16 * Math.log(Math.min(times, MOST_TIMES) / (0.3 + 0.009 * length)));
}

/** The lowest grade of a term that adds this score or more. It errs low, since Java may round in another way. */
export function gradeToReach(score: Cypher): Cypher {
  return cypher`toInteger(499.999 - 16 * log(1 / (${score}) - 1))`;
}

// A grade is stored as a token: a mark that says what it is of, and its digits. No word holds a `#` or a `:`,
// so no search for words finds one.

/** All that a text has once has the same grade. So most words need no token of their own. */
const ANYTHING_ONCE = '##';
/** Asking for this too puts the texts with the fewest words first. */
export const IN_EVERY_TEXT = '#';

/** The tokens of a text's grades. */
export function gradesOf(words: readonly string[], length: number): string {
  const counts = new Map<string, number>();
  for (const word of words)
    for (const mark of [markOfWord(word), ...marksOfStarts(word)])
      counts.set(mark, (counts.get(mark) ?? 0) + 1);
  let tokens = `${IN_EVERY_TEXT} ${ANYTHING_ONCE}${gradeOf(1, length)}`;
  for (const [mark, times] of counts) if (times > 1) tokens += ` ${mark}${gradeOf(times, length)}`;
  return tokens;
}

/** Only a prefix of one letter is not, since even a short text would need several tokens for those. */
export function isGraded(term: Term): boolean {
  return markOf(term) !== undefined;
}

/** Lucene's clause for the texts in which one of these graded terms may have that grade, or a higher one. */
export function gradedAtLeast(terms: readonly Term[], grade: Cypher): Cypher {
  return cypher`'+(' + reduce(ranges = '', mark IN ${[ANYTHING_ONCE, ...terms.map(markOf)]} |
  ranges + ' [' + mark + ${grade} + ' TO ' + mark + '999]') + ')'`;
}

/** The mark of something that occurs at least as often as the term: a phrase's first word, or a prefix's start. */
function markOf({ words, isPrefix }: Term): string | undefined {
  const first = words[0] as string;
  return isPrefix ? marksOfStarts(first).at(-1) : markOfWord(first);
}

/** The index would cut a token of over 255 characters in pieces. */
const LONGEST_MARKED = 40;

function markOfWord(word: string): string {
  return `#${word.length > LONGEST_MARKED ? [...word].slice(0, LONGEST_MARKED).join('') : word}#`;
}

/** A prefix counts different words together, so the first two and three letters of words are graded too. */
function marksOfStarts(word: string): string[] {
  const [first, second, third] = word;
  if (!second) return [];
  return third ? [`#${first}${second}:`, `#${first}${second}${third}:`] : [`#${first}${second}:`];
}
