import { type Cypher, cypher, integer, variable } from '../../../store/cypher.js';
import { isGraded } from '../../../store/word-scores.js';
import type { Relevance } from '../plan/expression.js';
import type { WordsSource } from '../plan/search.js';
import { NODE } from './compiled.js';
import { orderAndCutBesideLists } from './order.js';
import { canScoreInSteps, scoreInSteps } from './relevance.js';
import { askForLikelyBest, askForWords, askForWordsThatMayReach } from './search-indexes.js';

/** The matches of a text index that a page sorts by their score. */
export interface Ranking {
  readonly source: WordsSource;
  /** What else a match must meet, as conditions on `NODE` that each begin with `AND`. */
  readonly conditions: Cypher;
  /** How many of the best are needed. Undefined if it is the worst that come first. */
  readonly best: number | undefined;
}

/** Each further find is looked up in the sample, so a page that ends deeper than this takes none. */
const MOST_SAMPLED_FOR = 1001;
/** A sample has twice the best, and this many more. Asking again for several words costs as much as many reads. */
const SPARE = { forOneWord: 10, forSeveral: 150 };

/**
 * Clauses that bind `NODE` and `score` to matches, among which are all that the page can hold.
 * Undefined unless the score is that of the index's own terms.
 */
export function matchContenders(
  project: string,
  ranking: Ranking,
  relevance: Relevance,
  score: Cypher,
): Cypher | undefined {
  const { source, conditions, best } = ranking;
  if (!canScoreInSteps(relevance, source)) return undefined;
  const scored = cypher`WITH n WHERE true${conditions}\n${scoreInSteps(NODE, source, score)}`;
  if (best === undefined || best > MOST_SAMPLED_FOR || !source.terms.every(isGraded))
    return cypher`${askForWords(project, source, NODE)}\n${scored}`;

  // Lucene's order is close to ours, so its first finds set a bar that few others reach. Those are then asked for.
  // Each record is scored once, so a write between the two calls cannot leave the page short.
  const isOneWord = source.terms.flatMap(({ words }) => words).length === 1;
  const size = integer(2 * best + (isOneWord ? SPARE.forOneWord : SPARE.forSeveral));
  const [sample, sampled, pair] = [variable('sample'), variable('sampled'), variable('pair')];
  const [bar, contender] = [variable('bar'), variable('contender')];
  return cypher`${askForLikelyBest(project, source, NODE)}
${scored} LIMIT ${size}
WITH collect([n, ${score}]) AS ${sample}, collect(n) AS ${sampled}
UNWIND CASE WHEN size(${sample}) < ${size} THEN ${sample} ELSE ${sample} + COLLECT {
UNWIND ${sample} AS ${pair} WITH ${pair}[1] AS ${bar}${orderAndCutBesideLists([cypher`${bar} DESC`], best - 1, 1)}
${askForWordsThatMayReach(project, source, bar, NODE)} WHERE NOT n IN ${sampled}
${scored}
RETURN [n, ${score}] } END AS ${contender}
WITH ${contender}[0] AS n, ${contender}[1] AS ${score}`;
}
