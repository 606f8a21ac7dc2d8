import { wordList, wordsOfList } from '../common/words.js';
import { type Cypher, cypher, integer, literalCount } from './cypher.js';
import { keys, property, RECORD, recordById } from './layout.js';
import { lock } from './locks.js';
import type { NativeProperties } from './projection.js';
import type { IndexTarget } from './property-indexes.js';
import { returnList } from './results.js';
import { gradesOf } from './word-scores.js';

// None of Neo4j's analyzers finds words as `$text` does. So beside a text that has a text index stand its
// words, ready to be split at spaces, and it is those that Neo4j indexes. No other property has them.

/** The text's length stands before its words, so that a score reads one property and not two. */
const LENGTH_DIGITS = 9;

/** The length, words and grades of a projected value, or null if it is not text. */
export function storedWordsOf(native: unknown): string | null {
  const texts = [native].flat() as string[];
  if (typeof texts[0] !== 'string') return null;
  // Neo4j counts code points, as a score does where there is no index.
  const length = texts.reduce((sum, text) => sum + [...text].length, 0);
  const list = wordList(texts);
  return String(length).padStart(LENGTH_DIGITS, '0') + list + gradesOf(wordsOfList(list), length);
}

/** The length of the text that these stored words are of. */
export function lengthBefore(words: Cypher): Cypher {
  return cypher`toInteger(left(${words}, ${literalCount(LENGTH_DIGITS)}))`;
}

/** Adds the words of the named properties to a node's, or to a change of them. */
export function withStoredWords(native: NativeProperties, names: readonly string[]): NativeProperties {
  // A record that comes from another label may bring along words of a text that it no longer has.
  const isWhole = Object.hasOwn(native, '__label');
  for (const name of names) {
    const isSet = Object.hasOwn(native, keys.value(name));
    if (isSet || isWhole) native[keys.words(name)] = isSet ? storedWordsOf(native[keys.value(name)]) : null;
  }
  return native;
}

export type ValueRow = readonly [id: string, native: unknown];

/** Locks the next records of a label, and gives a `ValueRow` for each. */
export function lockValues(project: string, target: IndexTarget, afterId: string, size: number): Cypher {
  const node = cypher`n`;
  return cypher`MATCH (n:${RECORD}) USING INDEX n:${RECORD}(__project, __label, __id)
WHERE n.__project = ${project} AND n.__label = ${target.label} AND n.__id > ${afterId}
WITH n, n.__id AS id ORDER BY n.__project, n.__label, n.__id LIMIT ${integer(size)}
${lock(node)}
${returnList(cypher`[id, ${property(node, keys.value(target.property))}]`)}`;
}

/** Gives locked records their words. A null removes them. */
export function setWords(project: string, target: IndexTarget, rows: readonly ValueRow[]): Cypher {
  const node = cypher`n`;
  return cypher`UNWIND ${rows} AS row MATCH ${recordById(node, project, cypher`row[0]`)}
WHERE n.__label = ${target.label} SET ${property(node, keys.words(target.property))} = row[1]`;
}
