import { RecordgateError } from '../../common/errors.js';
import { sourceOf } from '../../common/limits.js';
import { type Bounds, since } from '../../store/deadline.js';
import type { Project } from '../catalog/project.js';
import { ResponseBudget } from '../read/budget.js';
import { NewNames } from '../write/new-names.js';

/** What one request may use, however many fields it has. */
export class Allowance {
  readonly budget: ResponseBudget;
  readonly names: NewNames;
  readonly #reading: Clock;
  readonly #writing: Clock;
  #isAnswered = false;

  /** @param signal Fires if the client goes away. */
  constructor(
    project: Project,
    readonly signal: AbortSignal,
  ) {
    const { limits } = project;
    this.budget = new ResponseBudget(limits);
    this.names = new NewNames(project);
    this.#reading = new Clock(project.deadline('readMs', this.budget.onFetch));
    const hasOneLimit = sourceOf(limits, 'readMs') === sourceOf(limits, 'writeMs');
    this.#writing = hasOneLimit ? this.#reading : new Clock(project.deadline('writeMs'));
  }

  async read<T>(statement: (bounds: Bounds) => Promise<T>): Promise<T> {
    this.refuseIfAnswered();
    this.signal.throwIfAborted();
    this.budget.ensureRoom(0);
    return this.#reading.run(statement);
  }

  write<T>(work: (bounds: Bounds) => Promise<T>): Promise<T> {
    return this.#writing.run(work);
  }

  /** One failed field can end a request while its siblings still resolve. They may then start nothing. */
  close(): void {
    this.#isAnswered = true;
  }

  refuseIfAnswered(): void {
    if (this.#isAnswered) throw new RecordgateError('TRANSACTION_CLOSED', 'The request has been answered.');
  }
}

/** One deadline for many tasks. It stands still while none is under way, so a long write costs reads no time. */
class Clock {
  #left: Bounds;
  #running = 0;
  #startedAt = 0;

  constructor(bounds: Bounds) {
    this.#left = bounds;
  }

  async run<T>(task: (bounds: Bounds) => Promise<T>): Promise<T> {
    const isFirst = this.#running++ === 0;
    if (isFirst) this.#startedAt = performance.now();
    try {
      const left = isFirst ? this.#left : since(this.#startedAt, this.#left);
      if (left.ms <= 1) throw left.error();
      return await task(left);
    } finally {
      if (--this.#running === 0) this.#left = since(this.#startedAt, this.#left);
    }
  }
}
