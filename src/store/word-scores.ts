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

/** It rises with the score, by one for a text that is about 6% shorter. It always has three digits. */
function gradeOf(times: number, length: number): number {
  return Math.floor(500 + 16 * Math.log(Math.min(times, MOST_TIMES) / (0.3 + 0.009 * length)));
}

/** The lowest grade of a term that adds this score or more. It errs low, since Java may round in another way. */
export function gradeToReach(score: Cypher): Cypher {
  return cypher`toInteger(499.999 - 16 * log(1 / (${score}) - 1))`;
}

/** Stands for each word that a text has once. They all have the same grade, so most texts need only that. */
const ANY_WORD = '';

/** A text's grades, as tokens for its index. */
export function gradesOf(words: readonly string[], length: number): string {
  const counts = new Map<string, number>();
  for (const word of words) counts.set(word, (counts.get(word) ?? 0) + 1);
  let grades = `${markOf(ANY_WORD)}${gradeOf(1, length)}`;
  for (const [word, times] of counts) if (times > 1) grades += ` ${markOf(word)}${gradeOf(times, length)}`;
  return grades;
}

/** Lucene's clause for the texts in which one of these words, if they have it, may have that grade or a higher one. */
export function gradedAtLeast(words: readonly string[], grade: Cypher): Cypher {
  return cypher`'+(' + reduce(ranges = '', mark IN ${[ANY_WORD, ...words].map(markOf)} |
  ranges + ' [' + mark + ${grade} + ' TO ' + mark + '999]') + ')'`;
}

/** The index would cut a token of over 255 characters in pieces. */
const LONGEST_MARKED = 40;

/** No word holds a `#`, so no search for words finds a grade. */
function markOf(word: string): string {
  return `#${word.length > LONGEST_MARKED ? [...word].slice(0, LONGEST_MARKED).join('') : word}#`;
}
