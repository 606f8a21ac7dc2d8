import { Cypher, commas, cypher, join, lines, replaceParts, variable } from '../../../store/cypher.js';
import type { StoredRecord } from '../../../store/document.js';
import type { Result } from '../../../store/results.js';
import type { Filter } from '../plan/filter.js';
import { compileFilter } from './filter.js';

/** What a statement is printed for. */
export interface Setting {
  readonly project: string;
  /** How many more records the response can hold. */
  readonly room: number;
  /** How many characters of documents the gateway can take. */
  readonly bulk: number;
  /** Whether quicker branches are worth plans that no other project can share. */
  readonly hasOwnPlans?: boolean;
}

/** Decodes the documents that a statement returns. */
export interface Decoder {
  /** For a record that the caller will see, so that an open transaction can note its version. */
  observe(document: string): StoredRecord;
  /** For any other. */
  peek(document: string): StoredRecord;
}

export interface Compiled<Answer> {
  readonly statement: Cypher;
  /** Gives undefined if the statement was a shortcut, and its answer is not the right one. */
  shape(result: Result, decoder: Decoder): Answer | undefined;
}

/** The root record of every statement. */
export const NODE: Cypher = cypher`n`;

/** A record's document. It is a class of its own so that `withVerdicts` finds every one in a statement. */
class DocumentOf extends Cypher {
  constructor(
    readonly node: Cypher,
    readonly labels: readonly string[] | undefined,
  ) {
    super(['', '.__doc'], [node]);
  }
}

/**
 * The one way for a record to leave Neo4j. It is null for one that is deleted during the statement.
 * @param labels Those that it can have, if they are known.
 */
export function documentOf(node: Cypher, labels?: readonly string[]): Cypher {
  return new DocumentOf(node, labels);
}

/** Puts a 0 or 1 before each document of these labels for each of the label's filters, which says if it matches. */
export function withVerdicts(
  statement: Cypher,
  filtersByLabel: ReadonlyMap<string, readonly Filter[]>,
): Cypher {
  if (filtersByLabel.size === 0) return statement;
  return replaceParts(statement, (part) => {
    if (!(part instanceof DocumentOf)) return undefined;
    const possible = [...filtersByLabel].filter(([label]) => part.labels?.includes(label) ?? true);
    if (possible.length === 0) return part;
    const cases = possible.map(([label, filters]) => {
      const digits = filters.map(
        (filter) => cypher`CASE WHEN ${compileFilter(part.node, filter)} THEN '1' ELSE '0' END`,
      );
      return cypher`WHEN ${label} THEN ${join(digits, ' + ')}`;
    });
    return cypher`(CASE ${part.node}.__label ${lines(cases)} ELSE '' END + ${part})`;
  });
}

/** Takes those digits off a document. */
export function splitVerdicts(fetched: string): [document: string, verdicts: boolean[]] {
  const start = fetched.indexOf('[');
  return [fetched.slice(start), Array.from(fetched.slice(0, start), (digit) => digit === '1')];
}

/** One item of a `WITH` or `RETURN`. Later clauses know it by its name. */
export interface Column {
  readonly name: Cypher;
  readonly value: Cypher;
}

export function column(hint: string, value: Cypher): Column {
  return { name: variable(hint), value };
}

/** Passes a variable on as it is. */
export function keep(name: Cypher): Column {
  return { name, value: name };
}

export function declare(columns: readonly Column[]): Cypher {
  return commas(columns.map(({ name, value }) => (name === value ? name : cypher`${value} AS ${name}`)));
}
