import { preview, RecordgateError } from '../../common/errors.js';
import { Semaphore } from '../../common/semaphore.js';
import type { Cypher } from '../../store/cypher.js';
import type { StoredRecord } from '../../store/document.js';
import type { Result } from '../../store/results.js';
import { ResponseBudget } from '../project/budget.js';
import type { Project } from '../project/project.js';
import type { Session, Work } from '../project/session.js';
import type { InteractiveTransaction } from './interactive.js';
import { dryRunRefused } from './plan.js';

/** A request that named a transaction. If that is unknown or over, it can do nothing at all with data. */
export class InteractiveSession implements Session {
  readonly budget: ResponseBudget;
  readonly #transaction: InteractiveTransaction | undefined;
  readonly #reads = new Semaphore(1);

  constructor(
    readonly project: Project,
    readonly transactionId: string,
    transaction: InteractiveTransaction | undefined,
  ) {
    this.budget = new ResponseBudget(project.limits);
    this.#transaction = transaction;
  }

  ensureOpen(): void {
    this.#known.use();
  }

  read(statement: Cypher): Promise<Result> {
    return this.#reads.run(() => {
      this.budget.ensureRoom(0);
      return this.#known.read(statement);
    });
  }

  observe(document: string): StoredRecord {
    return this.#known.seen.observe(document);
  }

  async write<T>(work: Work<T>): Promise<T> {
    return this.#known.write(this.budget, work);
  }

  rehearse<T>(): Promise<T> {
    return this.write(() => {
      throw dryRunRefused();
    });
  }

  get #known(): InteractiveTransaction {
    if (!this.#transaction) throw transactionNotFound(this.transactionId);
    return this.#transaction;
  }
}

export function transactionNotFound(id: string): RecordgateError {
  return new RecordgateError(
    'TRANSACTION_NOT_FOUND',
    `This gateway has no transaction ${preview(id)}. Begin a new one; behind a load balancer, route on X-Transaction-Id.`,
  );
}
