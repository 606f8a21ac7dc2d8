import { GAP, LETTER, needleOf, type Term } from '../../../common/words.js';
import { type Cypher, cypher, join, variable } from '../../../store/cypher.js';
import { keys, property, propertyNamesOf, valueKeyOf } from '../../../store/layout.js';
import { lengthBefore } from '../../../store/stored-words.js';
import type { Relevance } from '../plan/expression.js';
import { ALWAYS, type Filter, type NamesWhere, type Words } from '../plan/filter.js';
import { subjectValue } from './comparison.js';
import { foldInCypher, withValue } from './fold.js';

/** Prints a filter on the same record. Rules put filters inside a search for words. */
type Test = (filter: Filter) => Cypher;

/** True where every term occurs in one of the texts. It needs nothing stored but the text itself. */
export function compileWords(entity: Cypher, words: Words, test: Test): Cypher {
  // Neo4j compiles a pattern anew for each row, so a plain search for the longest word goes first.
  return withValue(
    folded(textsOf(entity, words.subject, test)),
    (texts) => cypher`all(term IN ${words.terms.map(soughtBy)} WHERE any(text IN ${texts}
  WHERE CASE WHEN text CONTAINS term[0] THEN text =~ ('(?s).*?' + term[1] + '.*') END))`,
  );
}

/** The same where a text index keeps the words of the property. */
export function hasStoredWords(entity: Cypher, name: string, terms: readonly Term[]): Cypher {
  return cypher`all(needle IN ${terms.map(needleOf)} WHERE ${property(entity, keys.words(name))} CONTAINS needle)`;
}

/** More occurrences of a term than this add nothing to a score. */
const MOST_COUNTED = cypher`4`;

/**
 * BM25 with a fixed typical length of 100 characters, and no weight for rare words. So a score depends
 * on its record alone: it is the same with an index and without, and tells nothing of hidden records.
 */
export function compileRelevance(record: Cypher, { parts }: Relevance, test: Test): Cypher {
  const scores = parts.map(({ words: { subject, terms }, guard, isStored }) => {
    const score =
      isStored && subject.kind === 'property'
        ? scoreOfStored(record, subject.name, terms)
        : withValue(textsOf(record, subject, test), (texts) =>
            scoreOf(countByPattern(texts, terms), lengthOf(texts)),
          );
    return guard === ALWAYS ? score : cypher`CASE WHEN ${test(guard)} THEN ${score} ELSE 0.0 END`;
  });
  return cypher`(${join([cypher`0.0`, ...scores], ' + ')})`;
}

/** @param counts How often each term occurs. */
function scoreOf(counts: Cypher, length: Cypher): Cypher {
  return withValue(
    cypher`0.3 + 0.009 * ${length}`,
    (damping) => cypher`reduce(score = 0.0, times IN ${counts} | score + CASE WHEN times < ${MOST_COUNTED}
  THEN times / (times + ${damping}) ELSE ${MOST_COUNTED} / (${MOST_COUNTED} + ${damping}) END)`,
  );
}

function lengthOf(texts: Cypher): Cypher {
  return cypher`reduce(length = 0, text IN ${texts} | length + size(text))`;
}

function scoreOfStored(record: Cypher, name: string, terms: readonly Term[]): Cypher {
  const words = cypher`coalesce(${property(record, keys.words(name))}, '0')`;
  return scoreOf(
    cypher`[needle IN ${terms.map(needleOf)} | size(split(${words}, needle)) - 1]`,
    lengthBefore(words),
  );
}

/** Cypher cannot count a pattern's matches, but it can tell whether there are one, two, three. */
function countByPattern(stored: Cypher, terms: readonly Term[]): Cypher {
  return withValue(
    folded(stored),
    (texts) => cypher`[term IN ${terms.map(soughtBy)} | reduce(total = 0, text IN ${texts} | total + size(
  [least IN range(1, ${MOST_COUNTED}) WHERE CASE WHEN size(split(text, term[0])) > least
  THEN text =~ ('(?s)(?>.*?' + term[1] + '){' + least + '}.*') END]))]`,
  );
}

/** A list of the texts as they are stored. */
function textsOf(entity: Cypher, subject: Words['subject'], test: Test): Cypher {
  const textsIn = (value: Cypher): Cypher => cypher`[item IN coalesce(${value}, []) WHERE item IS :: STRING]`;
  if (subject.kind === 'property') return textsIn(subjectValue(entity, subject));
  if (subject.kind !== 'allText') return cypher`[${subjectValue(entity, subject)}]`;
  const names = subject.only ? readableNames(entity, subject.only, test) : propertyNamesOf(entity);
  return cypher`reduce(texts = [], name IN ${names} | texts + ${textsIn(cypher`${entity}[${valueKeyOf(cypher`name`)}]`)})`;
}

/** The names of a record's properties that the entries which it matches allow. */
export function readableNames(entity: Cypher, only: readonly NamesWhere[], test: Test): Cypher {
  return withValue(propertyNamesOf(entity), (stored) => {
    const lists = only.map(
      ({ filter, names }) => cypher`CASE WHEN ${test(filter)} THEN ${names ?? stored} ELSE [] END`,
    );
    return withValue(
      join([cypher`[]`, ...lists], ' + '),
      (allowed) => cypher`[name IN ${stored} WHERE name IN ${allowed}]`,
    );
  });
}

function folded(texts: Cypher): Cypher {
  const text = variable('text');
  return cypher`[${text} IN ${texts} | ${foldInCypher(text)}]`;
}

const IS_SPACED = new RegExp(`^${LETTER}`, 'u');

/** A term's longest word, and Java's pattern for it in folded text. No word holds a character that needs escaping. */
function soughtBy({ words, isPrefix }: Term): [longest: string, pattern: string] {
  const isSpaced = (i: number): boolean => IS_SPACED.test(words[i] ?? '');
  const parts = words.map((word, i) => {
    if (i === 0) return isSpaced(i) ? `(?<!${LETTER})${word}` : word;
    return `${GAP}${isSpaced(i - 1) && isSpaced(i) ? '++' : '*+'}${word}`;
  });
  const end = isSpaced(words.length - 1) && !isPrefix ? `(?!${LETTER})` : '';
  return [words.reduce((a, b) => (b.length > a.length ? b : a)), parts.join('') + end];
}
