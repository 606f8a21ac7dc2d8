import type { QueryResult, Result, Session, Transaction } from 'neo4j-driver';
import type { Statement } from './cypher.js';
import type { Bounds } from './deadline.js';

export interface TransactionConfig {
  readonly timeout: number;
  readonly metadata?: object;
}

/** Starts a statement. The driver would print a stack trace for each, in case it fails; we never use it. */
export function send(
  runner: Session | Transaction,
  { text, parameters }: Statement,
  config?: TransactionConfig,
): Result {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return config === undefined
      ? runner.run(text, parameters)
      : (runner as Session).run(text, parameters, config);
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Gathers a statement's rows. Once `onFetch` has thrown, the rest are dropped as they come. */
export function receive(result: Result, { onFetch }: Bounds): PromiseLike<QueryResult> {
  if (!onFetch) return result;
  return new Promise((resolve, reject) => {
    let records: QueryResult['records'] | undefined = [];
    result.subscribe({
      onNext(record) {
        try {
          if (records) onFetch(charactersIn(record));
          records?.push(record);
        } catch (error) {
          records = undefined;
          reject(error);
        }
      },
      onCompleted: (summary) => resolve({ records: records ?? [], summary }),
      onError: reject,
    });
  });
}

/** What a number, or a place in a list, takes of the heap. */
const OF_ANY_VALUE = 8;

export function charactersIn(row: QueryResult['records'][number]): number {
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
