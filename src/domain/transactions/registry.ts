import { randomUUID } from 'node:crypto';
import { RecordgateError } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { AutoCommitSession } from '../project/auto-commit-session.js';
import type { Project } from '../project/project.js';
import type { Session } from '../project/session.js';
import { expectInteger } from '../search/parse/keys.js';
import { InteractiveTransaction, type TransactionState } from './interactive.js';
import { InteractiveSession, transactionNotFound } from './interactive-session.js';

const IDLE_SECONDS = { initial: 30, most: 60 };
const REMEMBERED_MS = 10 * 60 * 1000;

/** This gateway's interactive transactions: the open ones, and those that ended lately. */
export class TransactionRegistry {
  readonly #instance: string;
  readonly #report: (error: unknown) => void;
  readonly #open = new Map<string, InteractiveTransaction>();
  /** Oldest first. */
  readonly #ended = new Map<string, { transaction: InteractiveTransaction; at: number }>();

  /** @param report Takes the failures of `afterCommit` effects. */
  constructor(instance: string, report: (error: unknown) => void) {
    this.#instance = instance;
    this.#report = report;
  }

  get openCount(): number {
    return this.#open.size;
  }

  /** Runs a request by itself or, when it names a transaction, inside that one once it is free. */
  withSession<T>(
    project: Project,
    transactionId: string | undefined,
    request: (session: Session) => Promise<T>,
  ): Promise<T> {
    if (transactionId === undefined) return request(new AutoCommitSession(project, this.#report));
    const transaction = this.#find(project, transactionId);
    const run = (): Promise<T> => request(new InteractiveSession(project, transactionId, transaction));
    return transaction ? transaction.exclusively(run) : run();
  }

  begin(project: Project, timeout: Maybe<number>): TransactionState {
    const { limits } = project;
    const idleSeconds = expectInteger(timeout ?? IDLE_SECONDS.initial, 'timeout', 1, IDLE_SECONDS.most);
    const advice = 'Commit or roll back one of them first.';
    if (this.#open.size >= limits.gatewayTransactions)
      throw limitExceeded(limits, 'gatewayTransactions', advice);
    if (this.active(project).length >= limits.projectTransactions)
      throw limitExceeded(limits, 'projectTransactions', advice);

    const id = `${this.#instance}.${randomUUID()}`;
    const transaction = new InteractiveTransaction(id, project, idleSeconds * 1000, {
      onEnd: (ended) => this.#retire(ended),
      report: this.#report,
    });
    this.#open.set(id, transaction);
    return transaction.state;
  }

  async finish(session: Session, id: string, ending: 'commit' | 'rollback'): Promise<TransactionState> {
    const transaction = this.#find(session.project, id);
    if (!transaction) throw transactionNotFound(id);
    // A request that named this transaction has its turn already, and would wait for itself.
    await (session.transactionId === id
      ? transaction[ending]()
      : transaction.exclusively(() => transaction[ending]()));
    return transaction.state;
  }

  stateOf(project: Project, id: string): TransactionState | undefined {
    return this.#find(project, id)?.state;
  }

  active(project: Project): TransactionState[] {
    return [...this.#open.values()]
      .filter((transaction) => transaction.project === project)
      .map(({ state }) => state);
  }

  async rollBackAll(): Promise<void> {
    await Promise.all([...this.#open.values()].map((transaction) => transaction.rollback()));
  }

  #find(project: Project, id: string): InteractiveTransaction | undefined {
    this.#forgetOld();
    const transaction = this.#open.get(id) ?? this.#ended.get(id)?.transaction;
    return transaction?.project === project ? transaction : undefined;
  }

  #retire(transaction: InteractiveTransaction): void {
    this.#open.delete(transaction.id);
    this.#ended.set(transaction.id, { transaction, at: Date.now() });
    this.#forgetOld();
  }

  #forgetOld(): void {
    for (const [id, { at }] of this.#ended) {
      if (at > Date.now() - REMEMBERED_MS) return;
      this.#ended.delete(id);
    }
  }
}

/** For what cannot be part of a transaction, or undone with it. */
export function refuseInTransaction({ transactionId }: Session, action: string): void {
  if (transactionId === undefined) return;
  throw new RecordgateError(
    'BAD_INPUT',
    `${action} is not possible inside a transaction. Send it without X-Transaction-Id.`,
  );
}
