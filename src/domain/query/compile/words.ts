import { GAP, LETTER, needleOf, type Term } from '../../../common/words.js';
import { type Cypher, cypher, join, variable } from '../../../store/cypher.js';
import { keys, property, propertyNamesOf, valueKeyOf } from '../../../store/layout.js';
import type { Filter, NamesWhere, Words } from '../plan/filter.js';
import { subjectValue } from './comparison.js';
import { foldInCypher, withValue } from './fold.js';

/** Prints a filter on the same record. Rules put filters inside a search for words. */
export type Test = (filter: Filter) => Cypher;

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

/** A list of the texts as they are stored. */
export function textsOf(entity: Cypher, subject: Words['subject'], test: Test): Cypher {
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

export function folded(texts: Cypher): Cypher {
  const text = variable('text');
  return cypher`[${text} IN ${texts} | ${foldInCypher(text)}]`;
}

const IS_SPACED = new RegExp(`^${LETTER}`, 'u');

/** A term's longest word, and Java's pattern for it in folded text. No word holds a character that needs escaping. */
export function soughtBy({ words, isPrefix }: Term): [longest: string, pattern: string] {
  const isSpaced = (i: number): boolean => IS_SPACED.test(words[i] ?? '');
  const parts = words.map((word, i) => {
    if (i === 0) return isSpaced(i) ? `(?<!${LETTER})${word}` : word;
    return `${GAP}${isSpaced(i - 1) && isSpaced(i) ? '++' : '*+'}${word}`;
  });
  const end = isSpaced(words.length - 1) && !isPrefix ? `(?!${LETTER})` : '';
  return [words.reduce((a, b) => (b.length > a.length ? b : a)), parts.join('') + end];
}
