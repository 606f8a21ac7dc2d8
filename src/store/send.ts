import type { Result, Session, Transaction } from 'neo4j-driver';
import { type Cypher, print } from './cypher.js';

/** Starts a statement. The driver would print a stack trace for each, in case it fails; we never use it. */
export function send(runner: Session | Transaction, statement: Cypher, timeout?: number): Result {
  const { text, parameters } = print(statement);
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return timeout === undefined
      ? runner.run(text, parameters)
      : (runner as Session).run(text, parameters, { timeout });
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
