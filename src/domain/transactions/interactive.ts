import { v7 as uuidV7 } from 'uuid';
import { RecordgateError } from '../../common/errors.js';
import { Semaphore } from '../../common/semaphore.js';
import type { Cypher } from '../../store/cypher.js';
import { SERVER_GRACE_MS } from '../../store/deadline.js';
import type { Result } from '../../store/results.js';
import type { Transaction } from '../../store/transaction.js';
import type { ResponseBudget } from '../project/budget.js';
import type { Project } from '../project/project.js';
import { SeenVersions } from '../project/seen-versions.js';
import { runEffects, type Work } from '../project/session.js';
import { type Effect, Writer } from '../project/writer.js';

export type TransactionStatus = 'active' | 'committed' | 'rolledBack' | 'expired';

export interface TransactionState {
  readonly id: string;
  readonly status: TransactionStatus;
  readonly operations: number;
  readonly startedAt: Date;
  readonly expiresAt?: Date;
  readonly committedAt?: Date;
  readonly rolledBackAt?: Date;
}

export interface TransactionHooks {
  readonly onEnd: (transaction: InteractiveTransaction) => void;
  readonly report: (error: unknown) => void;
}

/** A transaction that spans requests. It ends by commit, by rollback, by its first failure or by expiry. */
export class InteractiveTransaction {
  readonly seen: SeenVersions = new SeenVersions();
  readonly #transaction: Transaction;
  readonly #idleMs: number;
  readonly #hooks: TransactionHooks;
  readonly #requests = new Semaphore(1);
  readonly #effects: Effect[] = [];
  #state: TransactionState;
  #timer: NodeJS.Timeout | undefined;
  #isInUse = false;
  /** Set when the connection broke during the commit: no status would then be true. */
  #doubt: RecordgateError | undefined;

  constructor(
    readonly id: string,
    readonly project: Project,
    idleMs: number,
    hooks: TransactionHooks,
  ) {
    this.#idleMs = idleMs;
    this.#hooks = hooks;
    // Neo4j's own time-out is the backstop for a gateway that hangs.
    this.#transaction = project.database.begin({
      ms: project.limits.transactionMs + SERVER_GRACE_MS,
      error: () => this.#expired(),
    });
    this.#state = { id, status: 'active', operations: 0, startedAt: new Date() };
    this.#touch();
  }

  get isActive(): boolean {
    return this.#state.status === 'active';
  }

  get state(): TransactionState {
    if (this.#doubt) throw this.#doubt;
    return this.#state;
  }

  /** Gives one request the transaction to itself; others wait their turn. */
  exclusively<T>(request: () => Promise<T>): Promise<T> {
    return this.#requests.run(async () => {
      try {
        return await request();
      } finally {
        const wasUsed = this.#isInUse;
        this.#isInUse = false;
        if (wasUsed) this.#touch();
      }
    });
  }

  /** Fails unless the transaction is open, and keeps it from idling out until the request is done. */
  use(): void {
    this.#refuseIfEnded();
    if (this.#isInUse) return;
    this.#isInUse = true;
    this.#touch();
  }

  async read(statement: Cypher): Promise<Result> {
    this.#refuseIfEnded();
    return this.#orRollBack(() => this.#transaction.run(statement, this.project.database.deadline('readMs')));
  }

  async write<T>(budget: ResponseBudget, work: Work<T>): Promise<T> {
    this.#refuseIfEnded();
    return this.#orRollBack(async () => {
      const { project, seen } = this;
      // There is no running it again on finding the models changed, so they are checked first.
      await project.currentCatalog();
      const writer = new Writer({
        project,
        budget,
        seen,
        transaction: this.#transaction,
        newId: () => uuidV7(),
      });
      const outcome = await work(writer);
      await writer.flush();
      this.#refuseIfEnded();
      this.#effects.push(...writer.effects);
      this.#state = { ...this.#state, operations: this.#state.operations + 1 };
      return outcome;
    });
  }

  async commit(): Promise<void> {
    if (this.state.status === 'committed') return;
    this.#refuseIfEnded();
    clearTimeout(this.#timer);
    try {
      await this.#orRollBack(() => this.#transaction.commit());
    } catch (error) {
      if (error instanceof RecordgateError && error.code === 'COMMIT_UNKNOWN') this.#doubt = error;
      throw error;
    }
    this.#end({ status: 'committed', committedAt: new Date() });
    await runEffects(this.#effects.splice(0), this.#hooks.report);
  }

  async rollback(): Promise<void> {
    if (this.state.status === 'committed') this.#refuseIfEnded();
    await this.#abandon('rolledBack');
  }

  async #orRollBack<T>(work: () => Promise<T>): Promise<T> {
    try {
      return await work();
    } catch (error) {
      await this.#abandon('rolledBack');
      throw error;
    }
  }

  async #abandon(status: 'rolledBack' | 'expired'): Promise<void> {
    if (!this.isActive) return;
    this.#end({ status, rolledBackAt: new Date() });
    await this.#transaction.rollback(status === 'expired' ? this.#expired() : undefined);
  }

  #end(change: Partial<TransactionState>): void {
    clearTimeout(this.#timer);
    this.#state = { ...this.#state, expiresAt: undefined, ...change };
    this.seen.clear();
    this.#hooks.onEnd(this);
  }

  #touch(): void {
    if (!this.isActive) return;
    const now = Date.now();
    const endOfLife = this.#state.startedAt.getTime() + this.project.limits.transactionMs;
    const expiresAt = Math.min(now + this.#idleMs, endOfLife);
    this.#state = { ...this.#state, expiresAt: new Date(expiresAt) };
    clearTimeout(this.#timer);
    this.#timer = setTimeout(
      () => void this.#abandon('expired'),
      (this.#isInUse ? endOfLife : expiresAt) - now,
    ).unref();
  }

  #refuseIfEnded(): void {
    const { status } = this.#state;
    if (status === 'expired') throw this.#expired();
    if (status === 'active') return;
    const ending = this.#doubt ? 'ended' : status === 'committed' ? 'been committed' : 'been rolled back';
    throw new RecordgateError('TRANSACTION_CLOSED', `Transaction ${this.id} has ${ending}. Begin a new one.`);
  }

  #expired(): RecordgateError {
    return new RecordgateError(
      'TRANSACTION_EXPIRED',
      `Transaction ${this.id} has expired and was rolled back. Begin a new one.`,
    );
  }
}
