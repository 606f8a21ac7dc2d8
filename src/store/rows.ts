import { type Cypher, cypher } from './cypher.js';

const SEPARATOR = '\0';
/** For fewer rows, putting them together again costs Neo4j more than it saves the driver. */
const LEAST_IN_COLUMNS = 200;

/**
 * An expression for a list of rows that all have the same length. The driver's work is mostly per value, so
 * many travel as columns, and a column of texts as one text.
 */
export function rowList(rows: readonly (readonly unknown[])[]): Cypher {
  if (rows.length < LEAST_IN_COLUMNS) return cypher`${rows}`;
  const columns = (rows[0] ?? []).map((_, place) => joined(rows.map((row) => row[place])));
  // In a map, because Neo4j makes a plan for each type and size of a parameter.
  const sent = { columns, separator: SEPARATOR };
  return cypher`[columns IN [[column IN ${sent}.columns
  | CASE WHEN column IS :: STRING THEN split(column, ${sent}.separator) ELSE column END]]
  | [i IN range(0, size(columns[0]) - 1) | [column IN columns | column[i]]]][0]`;
}

function joined(column: readonly unknown[]): unknown {
  const canJoin = column.every((cell) => typeof cell === 'string' && !cell.includes(SEPARATOR));
  return canJoin ? column.join(SEPARATOR) : column;
}
