import { ACCENTS, PLAIN_LETTERS, TRADEMARK } from '../../../common/words.js';
import { type Cypher, cypher, variable } from '../../../store/cypher.js';

/** An expression that computes `value` once, however often `use` needs it. */
export function withValue(value: Cypher, use: (name: Cypher) => Cypher): Cypher {
  const name = variable('value');
  return cypher`[${name} IN [${value}] | ${use(name)}][0]`;
}

/** Taking these off first leaves most text with no accent, and spares it the slow search for the others. */
const COMMON_ACCENTS = [...'\u0300\u0301\u0302\u0303\u0306\u0308\u030C\u0327'];
const REPLACEMENTS = [...PLAIN_LETTERS, ...COMMON_ACCENTS.map((accent) => [accent, ''])];

/** What `fold` makes of a variable's text. */
export function foldInCypher(text: Cypher): Cypher {
  const lower = cypher`toLower(toUpper(normalize(replace(${text}, ${TRADEMARK}, ' '), NFKD)))`;
  const plain = cypher`reduce(folded = ${lower}, pair IN ${REPLACEMENTS} | replace(folded, pair[0], pair[1]))`;
  return cypher`CASE WHEN ${text} =~ '\\\\p{ASCII}*' THEN toLower(${text}) ELSE normalize(${withValue(plain, withoutAccents)}, NFC) END`;
}

/**
 * Cypher cannot replace by a pattern. So if there is a mark, a format character or Arabic's stretching
 * stroke, this goes through the text's characters or all accents, whichever are fewer.
 */
function withoutAccents(text: Cypher): Cypher {
  return cypher`CASE WHEN ${text} =~ '[^\\\\p{Mn}\\\\p{Me}\\\\p{Cf}\\\\x{640}]*' THEN ${text} ELSE reduce(bare = ${text},
  one IN split(CASE WHEN size(${text}) < size(${ACCENTS}) THEN ${text} ELSE ${ACCENTS} END, '')
  | CASE WHEN ${ACCENTS} CONTAINS one THEN replace(bare, one, '') ELSE bare END) END`;
}

/** What a value sorts by under `ignoreCase`: text folded, also in a list, and all else as it is. */
export function foldedKey(native: Cypher): Cypher {
  // Through a map, so that Neo4j does not refuse text functions on a value that it knows to be a number.
  // Newer versions see through a key that is written out, so it is a parameter.
  return withValue(cypher`{key: ${native}}[${'key'}]`, (value) => {
    const item = variable('item');
    return cypher`CASE WHEN ${value} IS :: STRING NOT NULL | LIST<STRING> NOT NULL THEN ${withValue(
      cypher`[${item} IN ${value} | ${foldInCypher(item)}]`,
      (items) => cypher`CASE WHEN ${value} IS :: STRING THEN ${items}[0] ELSE ${items} END`,
    )} ELSE ${value} END`;
  });
}
