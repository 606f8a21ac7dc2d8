import { randomUUID } from 'node:crypto';
import { type ErrorCode, RecordgateError } from '../../common/errors.js';
import { expectInteger } from '../../common/expect.js';
import type { Maybe } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import type { User } from '../access/user.js';
import type { Project } from '../catalog/project.js';
import type { Witness } from '../read/reader.js';
import { AutoCommitSession } from './auto-commit-session.js';
import { InteractiveTransaction } from './interactive.js';
import { InteractiveSession } from './interactive-session.js';
import type { Session } from './session.js';
import { type TransactionState, transactionNotFound } from './transaction-state.js';

const IDLE_SECONDS = { initial: 30, most: 60 };
const REMEMBERED_MS = 10 * 60 * 1000;

export interface SessionRequest {
  readonly project: Project;
  readonly user: User | undefined;
  readonly transactionId: string | undefined;
  /** Fires if the client goes away. */
  readonly signal: AbortSignal;
  /** For a live query, which runs in no transaction. */
  readonly witness?: Witness;
}

/** This gateway's interactive transactions: the open ones, and those that ended lately. */
export class TransactionRegistry {
  readonly #open = new Map<string, InteractiveTransaction>();
  /** Oldest first. */
  readonly #ended = new Map<string, { transaction: InteractiveTransaction; at: number }>();

  /** @param report Takes the failures of `afterCommit` effects. */
  constructor(
    private readonly instance: string,
    private readonly report: (error: unknown) => void,
  ) {}

  get openCount(): number {
    return this.#open.size;
  }

  /** Runs a request by itself or, when it names a transaction, inside that one. */
  async withSession<T>(
    { project, user, transactionId, signal, witness }: SessionRequest,
    request: (session: Session) => T | Promise<T>,
  ): Promise<T> {
    if (user && transactionId !== undefined)
      throw new RecordgateError('FORBIDDEN', 'A transaction needs a key.');
    const session =
      transactionId === undefined
        ? new AutoCommitSession(project, user, this.report, signal, witness)
        : new InteractiveSession(project, transactionId, this.#find(project, transactionId), signal);
    try {
      return await request(session);
    } finally {
      await session.close();
    }
  }

  begin(project: Project, timeout: Maybe<number>): TransactionState {
    const { limits } = project;
    const idleSeconds = expectInteger(timeout ?? IDLE_SECONDS.initial, 'timeout', 1, IDLE_SECONDS.most);
    const advice = 'Commit or roll back one of them first.';
    if (this.#open.size >= limits.gatewayTransactions)
      throw limitExceeded(limits, 'gatewayTransactions', advice);
    if (this.active(project).length >= limits.projectTransactions)
      throw limitExceeded(limits, 'projectTransactions', advice);

    const id = `${this.instance}.${randomUUID()}`;
    const transaction = new InteractiveTransaction(id, project, idleSeconds * 1000, {
      onEnd: (ended) => this.#retire(ended),
      report: this.report,
    });
    this.#open.set(id, transaction);
    return transaction.state;
  }

  async finish(session: Session, id: string, ending: 'commit' | 'rollback'): Promise<TransactionState> {
    const transaction = this.#find(session.project, id);
    if (!transaction) throw transactionNotFound(id);
    const end = (): Promise<void> => transaction[ending]();
    if (session instanceof InteractiveSession) {
      if (session.transactionId === id) return session.inTurn(end).then(() => transaction.state);
      // Two requests that each kept one transaction's turn and waited for the other's would wait for good.
      session.leaveLine();
    }
    const endTurn = await transaction.takeTurn();
    await end().finally(endTurn);
    return transaction.state;
  }

  /** A mutation can fail before it gets as far as writing. Its transaction must not commit without it. */
  async noteFailedWrite(session: Session, cause: ErrorCode): Promise<void> {
    if (!(session instanceof InteractiveSession)) return;
    const transaction = this.#open.get(session.transactionId);
    if (transaction?.project === session.project)
      await session.inTurn(() => transaction.abandon('rolledBack', cause));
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
    await Promise.all([...this.#open.values()].map((transaction) => transaction.abandon('rolledBack')));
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
