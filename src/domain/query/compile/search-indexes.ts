import type { Term } from '../../../common/words.js';
import { type Cypher, cypher, integer } from '../../../store/cypher.js';
import { indexName } from '../../../store/property-indexes.js';
import { gradedAtLeast, gradeToReach, IN_EVERY_TEXT } from '../../../store/word-scores.js';
import type { NearestSource, WordsSource } from '../plan/search.js';
import { hasStoredWords } from './words.js';

// Neo4j's planner never picks a full-text or a vector index. Each is asked by name, through a procedure.

/** Lucene takes at most 1,024 clauses, and this many leave few candidates. */
const MOST_TERMS_ASKED = 32;
/** The index cuts a word of over 255 characters in pieces, so a long one is sought by its start. */
const LONGEST_WORD_ASKED = 100;

/** Clauses that bind `node` to each record that has the words. */
export function matchWords(project: string, source: WordsSource, node: Cypher): Cypher {
  return cypher`${askForWords(project, source, node)}
WITH ${node} WHERE ${hasStoredWords(node, source.property, source.terms)}`;
}

/** Binds `node` to what the index finds, which may be too many, but never too few. */
export function askForWords(project: string, source: WordsSource, node: Cypher): Cypher {
  return ask(project, source, cypher`${luceneQuery(source.terms)}`, node);
}

/** The same, with those first that are likely to score best. Lucene gives a prefix's finds in no order. */
export function askForLikelyBest(project: string, source: WordsSource, node: Cypher): Cypher {
  const order = source.terms.every(({ isPrefix }) => isPrefix) ? ` "${IN_EVERY_TEXT}"^1000000` : '';
  return ask(project, source, cypher`${luceneQuery(source.terms) + order}`, node);
}

/** The same, less most of the records that score below `bar`. Every term must be graded. */
export function askForWordsThatMayReach(
  project: string,
  source: WordsSource,
  bar: Cypher,
  node: Cypher,
): Cypher {
  const { terms } = source;
  // One of the terms must add its share of the score.
  const grade = gradeToReach(cypher`${bar} / ${terms.length}`);
  return ask(project, source, cypher`${luceneQuery(terms)} + ' ' + ${gradedAtLeast(terms, grade)}`, node);
}

function ask(project: string, { label, property }: WordsSource, query: Cypher, node: Cypher): Cypher {
  const name = indexName(project, { label, property, kind: 'text' });
  return cypher`CALL db.index.fulltext.queryNodes(${name}, ${query}) YIELD node AS ${node}`;
}

function luceneQuery(terms: readonly Term[]): string {
  return terms.slice(0, MOST_TERMS_ASKED).map(luceneClause).join(' ');
}

/** A folded word has no punctuation and no capitals, so nothing in it is Lucene's syntax. */
function luceneClause({ words, isPrefix }: Term): string {
  const long = words.find((word) => word.length > LONGEST_WORD_ASKED);
  if (long) return `+${[...long].slice(0, LONGEST_WORD_ASKED).join('')}*`;
  return isPrefix ? `+${words[0]}*` : `+"${words.join(' ')}"`;
}

/** Binds `node` and `closeness` to the first of the records that the index takes to be the closest of all. */
export function matchClosest(
  project: string,
  { index, to }: NearestSource,
  { asked, kept }: { readonly asked: number; readonly kept: number },
  node: Cypher,
): Cypher {
  return cypher`CALL db.index.vector.queryNodes(${indexName(project, index)}, ${integer(asked)}, ${to})
YIELD node AS ${node}, score AS closeness
WITH ${node}, closeness LIMIT ${integer(kept)}`;
}
