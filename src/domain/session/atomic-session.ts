import { Semaphore } from '../../common/semaphore.js';
import type { Cypher } from '../../store/cypher.js';
import type { StoredRecord } from '../../store/document.js';
import type { Result } from '../../store/results.js';
import type { View } from '../access/view.js';
import type { Project } from '../catalog/project.js';
import type { ResponseBudget } from '../read/budget.js';
import type { Writer } from '../write/writer.js';
import { dryRunRefused, type Session, type Work } from './session.js';

/** A request whose fields all share one write. Each sees those before it, and they are stored together or not at all. */
export class AtomicSession implements Session {
  readonly transactionId = undefined;
  readonly isAtomic = true;
  readonly project: Project;
  readonly budget: ResponseBudget;
  /** Sibling fields resolve side by side, but their statements share one connection. */
  readonly #steps = new Semaphore(1);

  constructor(private readonly writer: Writer) {
    this.project = writer.project;
    this.budget = writer.budget;
  }

  get view(): View | undefined {
    return this.writer.view;
  }

  ensureOpen(): void {}

  async read(statement: Cypher): Promise<Result> {
    this.budget.countStatement();
    return this.#steps.run(() => this.writer.read(statement));
  }

  observe(document: string): StoredRecord {
    return this.writer.observe(document);
  }

  write<T>(work: Work<T>): Promise<T> {
    return this.#steps.run(async () => {
      this.writer.operation = undefined;
      const outcome = await work(this.writer);
      // A taken unique value shows only when it is stored, and must be reported at its own field.
      await this.writer.flush();
      return outcome;
    });
  }

  rehearse<T>(): Promise<T> {
    return Promise.reject(dryRunRefused());
  }

  endRehearsal(): undefined {}
}
