import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../common/errors.js';
import { newId as freshId } from '../../common/ids.js';
import { interruptible } from '../../common/interruptible.js';
import { Semaphore } from '../../common/semaphore.js';
import type { Cypher } from '../../store/cypher.js';
import { QUICK_FAILURE_MS } from '../../store/database.js';
import { type Bounds, since } from '../../store/deadline.js';
import { decodeRecord, type StoredRecord } from '../../store/document.js';
import { TransientFailure } from '../../store/failures.js';
import type { Result } from '../../store/results.js';
import type { Transaction } from '../../store/transaction.js';
import { permissionsOf } from '../access/permissions.js';
import type { User } from '../access/user.js';
import { type View, viewOf } from '../access/view.js';
import { giveWay } from '../catalog/automatic-indexes.js';
import type { Project } from '../catalog/project.js';
import type { ResponseBudget } from '../read/budget.js';
import type { Witness } from '../read/reader.js';
import { NewNames } from '../write/new-names.js';
import { SeenVersions } from '../write/seen-versions.js';
import { StaleCatalog } from '../write/send-changes.js';
import { TransactionLog } from '../write/transaction-log.js';
import { Writer } from '../write/writer.js';
import { Allowance } from './allowance.js';
import { runEffects, type Session, type Work } from './session.js';

/** Few enough that a wide query meets the response limit before it has fetched many times that. */
const PARALLEL_READS = 3;
const MAX_ATTEMPTS = 20;

/** A dry run whose result is still being read. */
interface Rehearsal {
  readonly transaction: Transaction;
  readonly view: View | undefined;
  readonly undo: () => Promise<void>;
}

/** A request outside any interactive transaction: each write is a transaction of its own. */
export class AutoCommitSession implements Session {
  readonly transactionId = undefined;
  readonly budget: ResponseBudget;
  readonly #reads = new Semaphore(PARALLEL_READS);
  readonly #allowance: Allowance;
  #rehearsal: Rehearsal | undefined;

  constructor(
    readonly project: Project,
    private readonly user: User | undefined,
    private readonly report: (error: unknown) => void,
    signal: AbortSignal,
    readonly witness?: Witness,
  ) {
    this.#allowance = new Allowance(project, signal);
    this.budget = this.#allowance.budget;
  }

  get view(): View | undefined {
    const { user, project } = this;
    return this.#rehearsal?.view ?? (user && viewOf(permissionsOf(user, project.catalog, project.limits)));
  }

  get standsAlone(): boolean {
    return !this.#rehearsal;
  }

  ensureOpen(): void {}

  async read(statement: Cypher): Promise<Result> {
    const allowance = this.#allowance;
    const transaction = this.#rehearsal?.transaction;
    this.budget.countStatement();
    return this.#reads.run(() =>
      allowance.read((left) => {
        const bounds = { signal: allowance.signal, ...left };
        return transaction
          ? transaction.run(statement, bounds)
          : this.project.database.read(statement, bounds);
      }),
    );
  }

  observe(document: string): StoredRecord {
    return decodeRecord(document);
  }

  async write<T>(work: Work<T>): Promise<T> {
    const { outcome, effects } = await this.#allowance.write((bounds) =>
      this.#withRetries(work, this.#allowance.names, bounds, async (outcome, writer) => {
        await writer.commit();
        return { outcome, effects: writer.effects };
      }),
    );
    await runEffects(effects, this.report);
    return outcome;
  }

  rehearse<T>(work: Work<T>, withNames: boolean): Promise<T> {
    // Rules look at what a write has stored, by name.
    const names = withNames || this.user ? this.#allowance.names : new NewNames(this.project, false);
    return new Promise((resolve, reject) => {
      const keepOpen = async (outcome: T, writer: Writer, transaction: Transaction): Promise<void> => {
        await writer.conclude();
        await new Promise<void>((release) => {
          const undo = (): Promise<void> => {
            release();
            return undone;
          };
          this.#rehearsal = { transaction, view: writer.view, undo };
          resolve(outcome);
        });
      };
      const undone = this.#allowance
        .write((bounds) => this.#withRetries(work, names, bounds, keepOpen))
        .catch(reject);
    });
  }

  endRehearsal(): Promise<void> | undefined {
    const rehearsal = this.#rehearsal;
    this.#rehearsal = undefined;
    return rehearsal?.undo();
  }

  close(): Promise<void> | undefined {
    this.#allowance.close();
    return this.endRehearsal();
  }

  async #withRetries<T, Ended>(
    work: Work<T>,
    names: NewNames,
    bounds: Bounds,
    end: (outcome: T, writer: Writer, transaction: Transaction) => Promise<Ended>,
  ): Promise<Ended> {
    const { project, budget, user } = this;
    const { signal } = this.#allowance;
    const rewind = budget.mark();
    const started = performance.now();
    const ids: string[] = [];
    for (let attempt = 1; ; attempt++) {
      // Every attempt hands out the same ids, in the same order.
      let used = 0;
      const newId = (): string => (ids[used++] ??= freshId());
      rewind();
      let writer: Writer | undefined;
      const run = async (transaction: Transaction): Promise<Ended> => {
        const current = new Writer({
          project,
          budget,
          names,
          transaction,
          log: new TransactionLog(project, transaction, user),
          newId,
          user,
          seen: new SeenVersions(),
        });
        writer = current;
        // A client that has gone keeps no locks and waits for none. A commit is never interrupted.
        const letGo = (): Promise<void> => transaction.rollback(signal.reason);
        return end(await interruptible(signal, letGo, () => work(current)), current, transaction);
      };
      try {
        return await project.database.transact(run, { signal, ...since(started, bounds) });
      } catch (thrown) {
        const error = await giveWay(project, thrown);
        const elapsed = performance.now() - started;
        const mayRetry = attempt < MAX_ATTEMPTS && elapsed < bounds.ms;
        if (mayRetry && writer && (await this.#usedOldCatalog(error, writer))) continue;
        if (!mayRetry || !isWorthRetrying(error, attempt, elapsed)) throw error;
        await sleep(Math.random() * Math.min(5 * 2 ** attempt, 250));
      }
    }
  }

  /** A refusal by a model or a rule that another gateway has just changed does not count. */
  async #usedOldCatalog(error: unknown, writer: Writer): Promise<boolean> {
    const code = codeOf(error);
    const isRefusal =
      (writer.hasReadConstraints && code === 'BAD_INPUT') ||
      (writer.user && (code === 'FORBIDDEN' || code === 'NOT_FOUND'));
    if (!isRefusal && !(error instanceof StaleCatalog)) return false;
    return (await this.project.currentCatalog()) !== writer.catalog;
  }
}

function isWorthRetrying(error: unknown, attempt: number, elapsedMs: number): boolean {
  if (!(error instanceof TransientFailure)) return false;
  return error.code !== 'UNAVAILABLE' || (attempt === 1 && elapsedMs < QUICK_FAILURE_MS);
}
