import type { Transaction as DriverTransaction, QueryResult, Result, Session } from 'neo4j-driver';
import { RecordgateError } from '../common/errors.js';
import type { Cypher } from './cypher.js';
import { type Deadline, SERVER_GRACE_MS, within } from './deadline.js';
import { commitUnknown, explainCommitFailure, explainFailure } from './failures.js';
import { send } from './send.js';

/**
 * One Neo4j transaction. It takes a connection at its first statement, and gives it back when it
 * commits, rolls back or fails. After that it refuses work, with the reason that it ended.
 */
export class Transaction {
  readonly #session: Session;
  readonly #lifetime: Deadline;
  readonly #onStatement: () => void;
  #open: DriverTransaction | undefined;
  #ended: { readonly reason: unknown; readonly released: Promise<void> } | undefined;

  constructor(session: Session, lifetime: Deadline, onStatement: () => void) {
    this.#session = session;
    this.#lifetime = lifetime;
    this.#onStatement = onStatement;
  }

  get hasBegun(): boolean {
    return this.#open !== undefined;
  }

  get hasEnded(): boolean {
    return this.#ended !== undefined;
  }

  /** Statements sent without waiting share a round trip, and run in the order they were sent. */
  async run(statement: Cypher, deadline: Deadline = this.#lifetime): Promise<QueryResult> {
    this.#refuseIfEnded();
    this.#onStatement();
    try {
      this.#open ??= this.#session.beginTransaction({ timeout: this.#lifetime.ms });
      const result = await within(send(this.#open, statement), deadline);
      // A rollback cuts a running statement's rows short without failing it.
      this.#refuseIfEnded();
      return result;
    } catch (error) {
      throw this.#end(explainFailure(error, this.#lifetime.error));
    }
  }

  /** Runs the transaction's only statement and commits it, in one round trip instead of two. */
  runAndCommit(statement: Cypher, deadline: Deadline): Promise<QueryResult> {
    this.#onStatement();
    // Only Neo4j can time this out: if we did, we would not know whether it had committed.
    let result: Result | undefined;
    const commit = (): Result => (result = send(this.#session, statement, deadline.ms));
    // Neo4j names a statement's columns when it accepts it, and commits only after that.
    const wasAccepted = async (): Promise<boolean> => (await result?.keys().catch(() => {})) !== undefined;
    return this.#commitWith(commit, deadline, wasAccepted);
  }

  async commit(): Promise<void> {
    await this.#commitWith(
      async () => this.#open?.commit(),
      this.#lifetime,
      async () => true,
    );
  }

  /** Also ends a statement that is running or waiting for a lock; it then fails with `reason`. */
  async rollback(reason?: RecordgateError): Promise<void> {
    this.#end(reason);
    await within(this.#ended?.released ?? Promise.resolve(), { ms: SERVER_GRACE_MS, error: closed }).catch(
      // A server that does not answer drops the transaction with the connection.
      () => {},
    );
  }

  async #commitWith<T>(
    commit: () => PromiseLike<T>,
    deadline: Deadline,
    wasAccepted: () => Promise<boolean>,
  ): Promise<T> {
    this.#refuseIfEnded();
    try {
      const result = await within(commit(), { ms: deadline.ms + SERVER_GRACE_MS, error: commitUnknown });
      this.#end();
      return result;
    } catch (error) {
      // Our own error means that Neo4j has not answered, so there is nothing to ask.
      if (error instanceof RecordgateError) throw this.#end(error);
      throw this.#end(explainCommitFailure(error, await wasAccepted(), deadline.error));
    }
  }

  #refuseIfEnded(): void {
    if (this.#ended) throw this.#ended.reason ?? closed();
  }

  /** Gives the first reason: statements queued behind a failed one fail only because of it. */
  #end(reason?: unknown): unknown {
    this.#ended ??= { reason, released: this.#session.close().catch(() => {}) };
    return this.#ended.reason ?? reason;
  }
}

function closed(): RecordgateError {
  return new RecordgateError('TRANSACTION_CLOSED', 'The transaction has ended. Begin a new one.');
}
