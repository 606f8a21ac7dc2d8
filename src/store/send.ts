import type { QueryResult, Result, ResultSummary, Session, Transaction } from 'neo4j-driver';
import type { Statement } from './cypher.js';
import type { Bounds } from './deadline.js';

type Row = QueryResult['records'][number];

export interface TransactionConfig {
  readonly timeout: number;
  readonly metadata?: object;
}

export interface Sent {
  /** Fails at once if `onFetch` throws. The other rows are then dropped as they come. */
  readonly answer: Promise<QueryResult>;
  /** Neo4j names a statement's columns when it accepts it, and commits only after that. */
  wasAccepted(): Promise<boolean>;
}

/** Starts a statement. Only a session takes a `config`. */
export function send(
  runner: Session | Transaction,
  statement: Statement,
  { onFetch, config }: Pick<Bounds, 'onFetch'> & { readonly config?: TransactionConfig },
): Sent {
  const parameters = { ...statement.parameters };
  const result = start(runner as Session, { text: statement.text, parameters }, config);
  return {
    answer: new Promise((resolve, reject) =>
      result.subscribe(new Receiver({ parameters, records: [], onFetch, resolve, reject })),
    ),
    wasAccepted: async () => (await result.keys().catch(() => {})) !== undefined,
  };
}

/** The driver would print a stack trace for each statement, in case it fails; we never use it. */
function start(runner: Session, { text, parameters }: Statement, config?: TransactionConfig): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return runner.run(text, parameters, config);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

interface Pending extends Pick<Bounds, 'onFetch'> {
  /** The driver's own copy. */
  readonly parameters: Record<string, unknown>;
  readonly records: Row[];
  resolve(answer: QueryResult): void;
  reject(error: unknown): void;
}

/**
 * Gathers a statement's rows, and then lets go of them and of its values. V8 keeps all that the driver
 * has been handed until its next full collection, so each answer would be copied to the old generation.
 */
class Receiver {
  constructor(private pending: Pending | undefined) {}

  onNext(row: Row): void {
    try {
      this.pending?.onFetch?.(charactersIn(row));
      this.pending?.records.push(row);
    } catch (error) {
      this.onError(error);
    }
  }

  onCompleted(summary: ResultSummary): void {
    if (!this.pending) return;
    const { parameters, records, resolve } = this.pending;
    this.pending = undefined;
    for (const name in parameters) parameters[name] = null;
    resolve({ records, summary });
  }

  onError(error: unknown): void {
    this.pending?.reject(error);
    this.pending = undefined;
  }
}

/** What a number, or a place in a list, takes of the heap. */
const OF_ANY_VALUE = 8;

export function charactersIn(row: Row): number {
  let total = 0;
  for (let i = 0; i < row.length; i++) total += sizeOf(row.get(i));
  return total;
}

function sizeOf(value: unknown): number {
  if (typeof value === 'string') return OF_ANY_VALUE + value.length;
  let total = OF_ANY_VALUE;
  if (typeof value === 'object' && value !== null)
    for (const item of Array.isArray(value) ? value : Object.values(value)) total += sizeOf(item);
  return total;
}
