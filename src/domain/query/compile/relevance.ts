import { isDeepStrictEqual } from 'node:util';
import { needleOf, type Term } from '../../../common/words.js';
import { type Cypher, cypher, join } from '../../../store/cypher.js';
import { keys, property } from '../../../store/layout.js';
import { lengthBefore } from '../../../store/stored-words.js';
import { dampingOf, MOST_COUNTED, scoreOfTerm } from '../../../store/word-scores.js';
import type { Relevance } from '../plan/expression.js';
import { ALWAYS } from '../plan/filter.js';
import type { WordsSource } from '../plan/search.js';
import { column, declare } from './compiled.js';
import { withValue } from './fold.js';
import { folded, soughtBy, type Test, textsOf } from './words.js';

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

/** Each number of terms has a statement of its own, which Neo4j must plan. */
const MOST_TERMS_IN_STEPS = 4;

/** Whether the score is that of the usual search: the few terms that its index is asked for, and no others. */
export function canScoreInSteps({ parts: [part, ...others] }: Relevance, source: WordsSource): boolean {
  if (!part || part.guard !== ALWAYS || others.length > 0) return false;
  const { subject, terms } = part.words;
  const isOfSource =
    subject.kind === 'property' && subject.name === source.property && isDeepStrictEqual(terms, source.terms);
  return isOfSource && terms.length > 0 && terms.length <= MOST_TERMS_IN_STEPS;
}

/**
 * Clauses that bind `score` to the same score. Neo4j works it out quicker from a clause that binds its inputs
 * than from one expression that loops over the terms. That clause also drops the records that lack a term, so
 * the index's finds need no other check.
 */
export function scoreInSteps(record: Cypher, { property: name, terms }: WordsSource, score: Cypher): Cypher {
  const words = property(record, keys.words(name));
  const damping = column('damping', dampingOf(lengthBefore(words)));
  const counts = terms.map((term) => column('times', countIn(words, cypher`${needleOf(term)}`)));
  const occurs = counts.map(({ name: times }) => cypher`${times} > 0`);
  const scores = counts.map(({ name: times }) => scoreOfTerm(times, damping.name));
  return cypher`WITH ${record}, ${declare([damping, ...counts])} WHERE ${join(occurs, ' AND ')}
WITH ${record}, ${join(scores, ' + ')} AS ${score}`;
}

/** @param counts How often each term occurs. */
function scoreOf(counts: Cypher, length: Cypher): Cypher {
  return withValue(
    dampingOf(length),
    (damping) =>
      cypher`reduce(score = 0.0, times IN ${counts} | score + ${scoreOfTerm(cypher`times`, damping)})`,
  );
}

function lengthOf(texts: Cypher): Cypher {
  return cypher`reduce(length = 0, text IN ${texts} | length + size(text))`;
}

function scoreOfStored(record: Cypher, name: string, terms: readonly Term[]): Cypher {
  const words = cypher`coalesce(${property(record, keys.words(name))}, '0')`;
  return scoreOf(
    cypher`[needle IN ${terms.map(needleOf)} | ${countIn(words, cypher`needle`)}]`,
    lengthBefore(words),
  );
}

function countIn(words: Cypher, needle: Cypher): Cypher {
  return cypher`size(split(${words}, ${needle})) - 1`;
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
