import {
  type Transaction as DriverTransaction,
  Neo4jError,
  type QueryResult,
  type Session,
} from 'neo4j-driver';
import { RecordgateError } from '../common/errors.js';
import { type Cypher, print } from './cypher.js';
import { type Bounds, type Deadline, SERVER_GRACE_MS, within } from './deadline.js';
import { commitUnknown, explainCommitFailure, explainFailure, lockTimeout, unavailable } from './failures.js';
import type { LockWatch } from './lock-watch.js';
import { type Sent, send, type TransactionConfig } from './send.js';

const TERMINATED = /Transaction\.(Terminated|LockClientStopped)$/;

/**
 * One Neo4j transaction. It takes a connection at its first statement, and gives it back when it
 * commits, rolls back or fails. After that it refuses work, with the reason that it ended.
 */
export class Transaction {
  /** A statement that must run last, if the transaction commits. */
  beforeCommit: Cypher | undefined;

  readonly #session: Session;
  readonly #lifetime: Deadline;
  readonly #locks: LockWatch;
  readonly #tag: string;
  readonly #onStatement: () => void;
  #open: DriverTransaction | undefined;
  #hasCommitted = false;
  #ended: { readonly reason: unknown; readonly released: Promise<void> } | undefined;

  constructor(session: Session, lifetime: Deadline, locks: LockWatch, onStatement: () => void) {
    this.#session = session;
    this.#lifetime = lifetime;
    this.#locks = locks;
    this.#tag = locks.newTag();
    this.#onStatement = onStatement;
  }

  get hasBegun(): boolean {
    return this.#open !== undefined;
  }

  get hasEnded(): boolean {
    return this.#ended !== undefined;
  }

  get hasCommitted(): boolean {
    return this.#hasCommitted;
  }

  /** Statements sent without waiting share a round trip, and run in the order they were sent. */
  async run(statement: Cypher, bounds: Bounds = this.#lifetime): Promise<QueryResult> {
    this.#refuseIfEnded();
    this.#onStatement();
    try {
      this.#open ??= this.#session.beginTransaction(this.#config);
      const { answer } = send(this.#open, print(statement), bounds);
      const giveUp = (): unknown => this.#end(lockTimeout());
      const result = await within(this.#watched(answer, bounds, giveUp, unavailable), bounds);
      // A rollback cuts a running statement's rows short without failing it.
      this.#refuseIfEnded();
      return result;
    } catch (error) {
      throw this.#end(explainFailure(error, this.#lifetime.error));
    }
  }

  /** Runs the transaction's only statement and commits it, in one round trip instead of two. */
  runAndCommit(statement: Cypher, bounds: Bounds): Promise<QueryResult> {
    this.#onStatement();
    // Only Neo4j can end this: if we hung up, we would not know whether it had committed.
    let isOverdue = false;
    const giveUp = (transactionId: string): void => {
      isOverdue = true;
      this.#locks.terminate(transactionId);
    };
    let sent: Sent | undefined;
    const commit = async (): Promise<QueryResult> => {
      sent = send(this.#session, print(statement), { config: this.#config });
      try {
        return await this.#watched(sent.answer, bounds, giveUp, commitUnknown);
      } catch (error) {
        throw isOverdue && error instanceof Neo4jError && TERMINATED.test(error.code) ? lockTimeout() : error;
      }
    };
    return this.#commitWith(commit, async () => sent?.wasAccepted() ?? false);
  }

  async commit(): Promise<void> {
    if (this.beforeCommit) await this.run(this.beforeCommit);
    await this.#commitWith(
      async () => this.#open?.commit(),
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

  async #commitWith<T>(commit: () => PromiseLike<T>, wasAccepted: () => Promise<boolean>): Promise<T> {
    this.#refuseIfEnded();
    try {
      const result = await within(commit(), {
        ms: this.#lifetime.ms + SERVER_GRACE_MS,
        error: commitUnknown,
      });
      this.#hasCommitted = true;
      this.#end();
      return result;
    } catch (error) {
      // Our own error needs no explaining, and Neo4j may not be answering.
      if (error instanceof RecordgateError) throw this.#end(error);
      throw this.#end(explainCommitFailure(error, await wasAccepted(), this.#lifetime.error));
    }
  }

  get #config(): TransactionConfig {
    return { timeout: this.#lifetime.ms, metadata: { recordgate: this.#tag } };
  }

  #watched<T>(
    work: PromiseLike<T>,
    { lockWaitMs }: Bounds,
    onOverdue: (transactionId: string) => void,
    whenSilent: () => RecordgateError,
  ): PromiseLike<T> {
    if (lockWaitMs === undefined) return work;
    return this.#locks.watch(work, { tag: this.#tag, lockWaitMs, onOverdue, whenSilent });
  }

  #refuseIfEnded(): void {
    if (this.#ended) throw this.#ended.reason ?? closed();
  }

  /**
   * Ends the transaction, and gives the first reason that it was ended for. Statements that were queued
   * behind a failed one fail only because of it.
   */
  #end(reason?: unknown): unknown {
    this.#ended ??= { reason, released: this.#session.close().catch(() => {}) };
    return this.#ended.reason ?? reason;
  }
}

function closed(): RecordgateError {
  return new RecordgateError('TRANSACTION_CLOSED', 'The transaction has ended. Begin a new one.');
}
