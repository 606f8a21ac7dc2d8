import { codeOf, type ErrorCode } from '../../common/errors.js';
import { newId } from '../../common/ids.js';
import { interruptible } from '../../common/interruptible.js';
import type { Cypher } from '../../store/cypher.js';
import { type Bounds, SERVER_GRACE_MS, within } from '../../store/deadline.js';
import type { StoredRecord } from '../../store/document.js';
import { commitUnknown } from '../../store/failures.js';
import type { Result } from '../../store/results.js';
import type { Transaction } from '../../store/transaction.js';
import { giveWay } from '../catalog/automatic-indexes.js';
import type { Project } from '../catalog/project.js';
import { SeenVersions } from '../write/seen-versions.js';
import { TransactionLog } from '../write/transaction-log.js';
import { type Effect, Writer } from '../write/writer.js';
import type { Allowance } from './allowance.js';
import { Expiry } from './expiry.js';
import { runEffects, type Work } from './session.js';
import { type Ending, type TransactionState, transactionEnded } from './transaction-state.js';
import { type EndTurn, Turns } from './turns.js';

export interface TransactionHooks {
  readonly onEnd: (transaction: InteractiveTransaction) => void;
  readonly report: (error: unknown) => void;
}

/** All that an open transaction holds. An ended one is remembered for minutes, and holds none of it. */
interface Open {
  readonly kind: 'open';
  readonly transaction: Transaction;
  readonly log: TransactionLog;
  readonly seen: SeenVersions;
  readonly effects: Effect[];
  /** Set once Neo4j has been asked to commit. From then on only its answer ends the transaction. */
  commit?: Promise<void>;
}

type Phase = Open | { readonly kind: Ending; readonly at: Date; readonly cause?: ErrorCode };

/**
 * A transaction that spans requests. It ends by commit, by rollback, by its first failure or by expiry.
 * `read`, `write` and `commit` are for the request whose turn it is.
 */
export class InteractiveTransaction {
  readonly #startedAt = new Date();
  readonly #turns = new Turns();
  readonly #expiry: Expiry;
  #phase: Phase;
  #operations = 0;

  constructor(
    readonly id: string,
    readonly project: Project,
    idleMs: number,
    private readonly hooks: TransactionHooks,
  ) {
    const { transactionMs } = project.limits;
    // Neo4j's own time-out is the backstop for a gateway that hangs.
    const transaction = project.database.begin({
      ms: transactionMs + SERVER_GRACE_MS,
      error: () => transactionEnded(id, 'expired'),
    });
    const log = new TransactionLog(project, transaction);
    this.#phase = { kind: 'open', transaction, log, seen: new SeenVersions(), effects: [] };
    this.#expiry = new Expiry(
      idleMs,
      this.#startedAt.getTime() + transactionMs,
      () => void this.abandon('expired'),
    );
  }

  get state(): TransactionState {
    const phase = this.#phase;
    const known = { id: this.id, operations: this.#operations, startedAt: this.#startedAt };
    if (phase.kind === 'inDoubt') throw commitUnknown();
    if (phase.kind === 'open') return { ...known, status: 'active', expiresAt: this.#expiry.at };
    if (phase.kind === 'committed') return { ...known, status: 'committed', committedAt: phase.at };
    return { ...known, status: phase.kind, rolledBackAt: phase.at };
  }

  ensureOpen(): void {
    this.#requireOpen();
  }

  /** Waits until the requests before this one are done. It is not idle until the turn has ended. */
  async takeTurn(): Promise<EndTurn> {
    this.#expiry.beginUse();
    const endTurn = await this.#turns.take();
    return () => {
      this.#expiry.endUse();
      endTurn();
    };
  }

  observe(document: string): StoredRecord {
    return this.#requireOpen().seen.observe(document);
  }

  read(statement: Cypher, bounds: Bounds): Promise<Result> {
    return this.#orRollBack(({ transaction }) => transaction.run(statement, bounds));
  }

  /** A write that its client gives up on has failed: committing without it would store half of the work. */
  write<T>(work: Work<T>, allowance: Allowance): Promise<T> {
    const { project } = this;
    const { budget, names, signal } = allowance;
    return this.#orRollBack(async ({ transaction, log, seen, effects }) => {
      const run = async (): Promise<T> => {
        // There is no running it again on finding the models changed, so they are checked first.
        await project.currentCatalog();
        const writer = new Writer({ project, budget, names, seen, transaction, log, newId });
        const outcome = await work(writer);
        await writer.conclude();
        effects.push(...writer.effects);
        return outcome;
      };
      const outcome = await interruptible(
        signal,
        () => this.abandon('rolledBack'),
        () => allowance.write((bounds) => within(run(), bounds)),
      );
      this.#requireOpen();
      this.#operations++;
      return outcome;
    });
  }

  async commit(): Promise<void> {
    if (this.state.status === 'committed') return;
    const open = this.#requireOpen();
    open.commit ??= open.log.commit().then(
      () => this.#end('committed'),
      async (error: unknown) => {
        if (codeOf(error) === 'COMMIT_UNKNOWN') this.#end('inDoubt');
        else this.#end('rolledBack', codeOf(error));
        throw await giveWay(this.project, error);
      },
    );
    await open.commit;
    await runEffects(open.effects.splice(0), this.hooks.report);
  }

  async rollback(): Promise<void> {
    await this.abandon('rolledBack');
    if (this.state.status === 'committed') throw transactionEnded(this.id, 'committed');
  }

  /** Ends it now, whoever's turn it is, unless it has ended. A commit under way is waited for instead. */
  async abandon(ending: 'rolledBack' | 'expired', cause?: ErrorCode): Promise<void> {
    const phase = this.#phase;
    if (phase.kind !== 'open') return;
    if (phase.commit) return phase.commit.catch(() => {});
    this.#end(ending, cause);
    await phase.transaction.rollback(transactionEnded(this.id, ending, cause));
  }

  async #orRollBack<T>(work: (open: Open) => Promise<T>): Promise<T> {
    const open = this.#requireOpen();
    try {
      return await work(open);
    } catch (error) {
      await this.abandon('rolledBack', codeOf(error));
      throw await giveWay(this.project, error);
    }
  }

  #end(ending: Ending, cause?: ErrorCode): void {
    this.#phase = { kind: ending, at: new Date(), cause };
    this.#expiry.stop();
    this.#turns.dissolve();
    this.hooks.onEnd(this);
  }

  #requireOpen(): Open {
    if (this.#phase.kind !== 'open') throw transactionEnded(this.id, this.#phase.kind, this.#phase.cause);
    return this.#phase;
  }
}
