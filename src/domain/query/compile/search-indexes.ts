import type { Term } from '../../../common/words.js';
import { type Cypher, cypher, integer } from '../../../store/cypher.js';
import { indexName } from '../../../store/property-indexes.js';
import { gradedAtLeast, gradeToReach } from '../../../store/word-scores.js';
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

/** The same, less most of the records that score below `bar`. No term may be a prefix. */
export function askForWordsThatMayReach(
  project: string,
  source: WordsSource,
  bar: Cypher,
  node: Cypher,
): Cypher {
  const { terms } = source;
  // One of the terms must add its share of the score, and a phrase occurs no more often than its first word.
  const grade = gradeToReach(cypher`${bar} / ${terms.length}`);
  const firstWords = terms.map(({ words }) => words[0] as string);
  return ask(
    project,
    source,
    cypher`${luceneQuery(terms)} + ' ' + ${gradedAtLeast(firstWords, grade)}`,
    node,
  );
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
