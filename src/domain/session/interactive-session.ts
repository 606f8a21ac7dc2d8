import { Semaphore } from '../../common/semaphore.js';
import type { Cypher } from '../../store/cypher.js';
import type { StoredRecord } from '../../store/document.js';
import type { Result } from '../../store/results.js';
import type { Project } from '../catalog/project.js';
import type { ResponseBudget } from '../read/budget.js';
import { Allowance } from './allowance.js';
import type { InteractiveTransaction } from './interactive.js';
import { dryRunRefused, type Session, type Work } from './session.js';
import { transactionNotFound } from './transaction-state.js';
import type { EndTurn } from './turns.js';

/**
 * A request that named a transaction. If that is unknown or over, it can do nothing at all with data.
 * It joins the line only when it uses the transaction, so asking for the status never waits.
 */
export class InteractiveSession implements Session {
  readonly budget: ResponseBudget;
  /** Only a key can use a transaction. */
  readonly view = undefined;
  readonly #allowance: Allowance;
  /** Sibling fields resolve side by side, but their statements share one connection. */
  readonly #steps = new Semaphore(1);
  #turn: Promise<EndTurn> | undefined;

  constructor(
    readonly project: Project,
    readonly transactionId: string,
    private readonly transaction: InteractiveTransaction | undefined,
    signal: AbortSignal,
  ) {
    this.#allowance = new Allowance(project, signal);
    this.budget = this.#allowance.budget;
  }

  ensureOpen(): void {
    this.#known.ensureOpen();
    void this.#joinLine();
  }

  /** A statement that has begun outlasts a hang-up, because ending it would end the transaction. */
  async read(statement: Cypher): Promise<Result> {
    this.budget.countStatement();
    return this.inTurn(() => this.#allowance.read((bounds) => this.#known.read(statement, bounds)));
  }

  observe(document: string): StoredRecord {
    return this.#known.observe(document);
  }

  write<T>(work: Work<T>): Promise<T> {
    return this.inTurn(() => this.#known.write(work, this.#allowance));
  }

  rehearse<T>(): Promise<T> {
    return this.write(() => {
      throw dryRunRefused();
    });
  }

  endRehearsal(): undefined {}

  /** Runs `step` once this request has the transaction to itself, and its earlier steps are done. */
  async inTurn<T>(step: () => Promise<T>): Promise<T> {
    const turn = this.#joinLine();
    return this.#steps.run(async () => {
      await turn;
      this.#allowance.refuseIfAnswered();
      return step();
    });
  }

  /** Lets the next request in, once the statement that is running has finished. */
  leaveLine(): void {
    const turn = this.#turn;
    this.#turn = undefined;
    void this.#steps.run(async () => (await turn)?.());
  }

  close(): undefined {
    this.#allowance.close();
    this.leaveLine();
  }

  #joinLine(): Promise<EndTurn> {
    this.#allowance.refuseIfAnswered();
    this.#turn ??= this.#known.takeTurn();
    return this.#turn;
  }

  get #known(): InteractiveTransaction {
    if (!this.transaction) throw transactionNotFound(this.transactionId);
    return this.transaction;
  }
}
