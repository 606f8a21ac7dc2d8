import { chunks, distinct, isPresent, runsOf } from '../../common/collections.js';
import { type ErrorDetails, errorAt, preview } from '../../common/errors.js';
import type { Cypher } from '../../store/cypher.js';
import type { Bounds } from '../../store/deadline.js';
import {
  changedNames,
  decodeRecord,
  encodeRecord,
  type Properties,
  type Relationship,
  type StoredRecord,
} from '../../store/document.js';
import { keyDigest, lockKeys, lockRecords } from '../../store/locks.js';
import { listOf, type Result } from '../../store/results.js';
import type { Transaction } from '../../store/transaction.js';
import { type Permissions, permissionsOf } from '../access/permissions.js';
import type { User } from '../access/user.js';
import type { View } from '../access/view.js';
import type { Catalog, Constraints } from '../catalog/catalog.js';
import { checkConstraints } from '../catalog/constraints.js';
import type { Project } from '../catalog/project.js';
import type { State } from '../log/touch.js';
import type { Filter } from '../query/plan/filter.js';
import type { PlanOf } from '../query/plan/plan.js';
import { byIds } from '../query/plan/search.js';
import type { ResponseBudget } from '../read/budget.js';
import { read } from '../read/read.js';
import { plainReader, type Reader } from '../read/reader.js';
import { blame, idTaken } from './blame.js';
import type { Change, Origin } from './change.js';
import { type Ask, Guard } from './guard.js';
import type { NewNames } from './new-names.js';
import { Pipeline } from './pipeline.js';
import { checkEnforced, type Graph, lockCascade, mayBreakEnforced } from './relation-constraints.js';
import { changedSinceRead, type SeenVersions } from './seen-versions.js';
import { ROWS_PER_STATEMENT, type Sequel, sendChanges } from './send-changes.js';
import { SMALL_WRITE } from './shared-creates.js';
import type { TransactionLog } from './transaction-log.js';
import { WrittenRelationships } from './written-relationships.js';

const MOST_PENDING = 20_000;

export type Effect = () => unknown;

export interface RecordContent extends Properties {
  readonly label: string;
  /** The properties that the caller's input names, changed or not; by default all. Rules judge those. */
  readonly named?: () => readonly string[];
}

export interface WriterContext {
  readonly project: Project;
  readonly budget: ResponseBudget;
  readonly names: NewNames;
  readonly transaction: Transaction;
  readonly log: TransactionLog;
  readonly newId: () => string;
  readonly seen: SeenVersions;
  /** What the changes must obey, if not the project's catalog. */
  readonly catalog?: Catalog;
  /** Whom the project's rules bind. A key has none. */
  readonly user?: User;
}

/**
 * The one write path: lock, load, apply in TypeScript, check the model and the rules, store.
 * Changes wait in memory until a read needs them or the work ends, so neighbours share a statement.
 */
export class Writer implements Reader {
  readonly project: Project;
  readonly budget: ResponseBudget;
  readonly catalog: Catalog;
  readonly user: User | undefined;
  readonly log: TransactionLog;
  /** To run once the commit is confirmed. */
  readonly effects: Effect[] = [];
  readonly writtenRelationships: WrittenRelationships = new WrittenRelationships();
  /** The batch operation being run, for errors that surface only when its write is stored. */
  operation: ErrorDetails | undefined;
  /** Whether the work has looked at a model, so that an outdated catalog could be why it was refused. */
  hasReadConstraints = false;

  readonly #transaction: Transaction;
  readonly #seen: SeenVersions;
  readonly #names: NewNames;
  /** Every record locked or created here, as it now stands; null where there is none. */
  readonly #held = new Map<string, StoredRecord | null>();
  readonly #freshIds = new Set<string>();
  /** Checked, but not yet stored. */
  #pending: Change[] = [];
  readonly #pipeline = new Pipeline((error, changes) =>
    blame(error, changes, this.project.name, this.catalog),
  );
  #hasStored = false;
  /** What has been stored, in order. It is kept only if an enforced relation will need it. */
  readonly #stored: Change[] = [];
  readonly #nextId: () => string;
  readonly #userGuard: Guard | undefined;
  #isUnrestricted = false;

  constructor({ project, budget, names, transaction, log, newId, seen, catalog, user }: WriterContext) {
    this.project = project;
    this.budget = budget;
    this.catalog = catalog ?? project.catalog;
    this.#nextId = newId;
    this.log = log;
    this.#transaction = transaction;
    this.#seen = seen;
    this.#names = names;
    this.user = user;
    this.#userGuard = user && new Guard(permissionsOf(user, this.catalog, project.limits));
  }

  get view(): View | undefined {
    return this.#guard?.view;
  }

  /** Undefined while no rules bind it. */
  get permissions(): Permissions | undefined {
    return this.#guard?.permissions;
  }

  /** Runs `work` as a key would. */
  async withoutRules<T>(work: () => Promise<T>): Promise<T> {
    await this.flush();
    this.#isUnrestricted = true;
    const outcome = await work();
    await this.flush();
    this.#isUnrestricted = false;
    return outcome;
  }

  newId(): string {
    const id = this.#nextId();
    if (this.#freshIds.size < SMALL_WRITE) this.#freshIds.add(id);
    return id;
  }

  constraintsOf(label: string): Constraints {
    this.hasReadConstraints = true;
    return this.catalog.constraintsOf(label);
  }

  async read(statement: Cypher): Promise<Result> {
    await this.flush();
    return this.#transaction.run(statement, this.#boundsFor(0));
  }

  observe(document: string): StoredRecord {
    return this.#seen.observe(document);
  }

  /** Locks and loads records, in id order so that two writers seldom deadlock. */
  async lock(ids: Iterable<string>): Promise<void> {
    const all = distinct(ids);
    const wanted = all.filter((id) => !this.#held.has(id)).sort();
    for (const some of chunks(wanted, ROWS_PER_STATEMENT)) {
      const result = await this.#transaction.run(
        lockRecords(this.project.name, some),
        this.#boundsFor(wanted.length),
      );
      for (const id of some) this.#held.set(id, null);
      for (const record of listOf<string>(result).map(decodeRecord)) this.#held.set(record.id, record);
      for (const id of some) if (!this.#whole(id)) this.#seen.verify(id, undefined);
    }
    await this.#guard?.admit(all.map(this.#whole).filter(isPresent), this.#askBefore);
  }

  /** Locks and loads the records that a plan finds. Once locked, one may no longer match. */
  async lockFound(plan: PlanOf<'records'>, expected: number): Promise<StoredRecord[]> {
    // A user's read gives no whole records to hold, so the caller's own `lock` must follow.
    if (this.#guard) return (await read(this, plan)).items;
    await this.flush();
    const { items: records } = await read(this.#asStored(expected), { ...plan, locks: true });
    for (const record of records) this.#held.set(record.id, record);
    return records;
  }

  /** Locks names of the caller's choosing until the transaction ends, across all gateways. */
  async lockKeys(keys: Iterable<string>): Promise<void> {
    const digests = distinct(keys)
      .map((key) => keyDigest(this.project.name, key))
      .sort();
    for (const some of chunks(digests, ROWS_PER_STATEMENT)) {
      await this.#transaction.run(lockKeys(some), this.#boundsFor(digests.length));
    }
  }

  /** A locked record as it now stands. To a user, what they may not read is missing. */
  held(id: string): StoredRecord | undefined {
    const record = this.#whole(id);
    return record && this.#guard?.canSee(record) !== false ? this.#shown(record) : undefined;
  }

  /** Whether a copy of a locked record is still true. Not by version: one made again under its id counts from 1. */
  isCurrent(copy: StoredRecord): boolean {
    const held = this.held(copy.id);
    return held === copy || (held !== undefined && encodeRecord(held) === encodeRecord(copy));
  }

  /** A record that was read earlier, as this writer has left it; undefined if it deleted it. */
  latest(record: StoredRecord): StoredRecord | undefined {
    const now = this.#held.get(record.id);
    return now === undefined ? record : now === null ? undefined : this.#shown(now);
  }

  /** A locked record that must exist. */
  require(id: string, path: string): StoredRecord {
    const record = this.held(id);
    if (record) return record;
    throw errorAt('NOT_FOUND', path, `there is no record with the id ${preview(id)}.`);
  }

  create(id: string, content: RecordContent, path: string, version = 1): StoredRecord {
    const { label, named } = content;
    const origin = this.#origin(path);
    if (this.#whole(id)) throw idTaken(id, origin);
    const { data, types } =
      this.#guard?.withPreset(label, content, this.constraintsOf(label), origin) ?? content;
    const after = { id, label, version, data, types };
    this.#add({ kind: 'record', after, origin }, named);
    return this.#shown(after);
  }

  /** Gives a locked record new content. If that changes nothing, the version stays. */
  rewrite(copy: StoredRecord, content: RecordContent, path: string): StoredRecord {
    const before = this.#verified(copy);
    const { label, named = () => Object.keys(content.data) } = content;
    const { data, types } = this.#guard?.withKept(before, content, named()) ?? content;
    const names = changedNames(before, { data, types });
    const isSame = label === before.label && names.length === 0;
    const after = isSame ? before : { id: before.id, label, version: before.version + 1, data, types };
    this.#add({ kind: 'record', before, after, names, origin: this.#origin(path) }, named);
    return this.#shown(after);
  }

  /** Deletes locked records with their relationships, and what their models cascade to. Gives those that the caller can see. */
  async delete(records: readonly StoredRecord[]): Promise<StoredRecord[]> {
    const roots = records.map((copy) => this.#verified(copy));
    const deletion = (before: StoredRecord): Change => ({ kind: 'record', before, origin: this.#origin() });
    // The rules judge first, so that a user who may not delete learns nothing from a cascade's errors.
    const judged = roots.map(deletion);
    for (const change of judged) this.#guard?.judge(change, [], this.#whole);
    const cascade = await lockCascade(this.#graph, roots);
    const visible = cascade.map(({ id }) => this.held(id)).filter(isPresent);
    for (const before of cascade) this.#seen.verify(before.id, before);
    // A cascade is the model's decision, so no rule judges it.
    for (const change of [...judged, ...cascade.map(deletion)]) this.#accept(change);
    return [...records, ...visible];
  }

  /** Adds a relationship that is known not to exist, between locked records. */
  addRelationship(after: Relationship, path?: string): void {
    this.#add({ kind: 'relationship', after, ends: this.#endsOf(after), origin: this.#origin(path) });
  }

  rewriteRelationship(before: Relationship, after: Relationship, path?: string): void {
    this.#add({ kind: 'relationship', before, after, ends: this.#endsOf(after), origin: this.#origin(path) });
  }

  removeRelationships(relationships: readonly Relationship[], path?: string): void {
    for (const before of relationships)
      this.#add({ kind: 'relationship', before, ends: this.#endsOf(before), origin: this.#origin(path) });
  }

  /**
   * Makes changes for each of many items, and stores them as they gather. Neo4j then works while the rest are
   * prepared, and they do not pile up in memory.
   */
  async changeEach<T>(items: Iterable<T>, change: (item: T) => void): Promise<void> {
    let most = ROWS_PER_STATEMENT;
    let hasBegun = false;
    for (const item of items) {
      change(item);
      if (this.#pending.length < most) continue;
      // Neo4j keeps a name even if a later item is refused, so many names wait for as long as they can.
      if (most < MOST_PENDING && !this.#names.areFew(this.#pending)) most = MOST_PENDING;
      else {
        hasBegun = true;
        await this.#send('changes');
      }
    }
    if (hasBegun) await this.flush();
  }

  flush(): Promise<void> {
    return this.#store('changes');
  }

  /** Stores what is pending, and judges what only the finished write can tell. */
  async conclude(): Promise<void> {
    await this.#store('changes');
    await this.#guard?.conclude(this.#whole, this.#askNow);
    await checkEnforced(this.#graph, this.#stored);
  }

  async commit(): Promise<void> {
    const hasChecks = this.#guard?.hasQuestions || mayBreakEnforced(this.catalog, this.#pending);
    await this.#store(hasChecks ? 'checks' : 'nothing');
    await this.conclude();
    await this.log.commit();
  }

  /** Reads every record, whoever the caller is. What it finds must not reach a user. */
  get unrestricted(): Reader {
    return plainReader(this.project, this.budget, (statement) => this.read(statement));
  }

  get #graph(): Graph {
    return {
      catalog: this.catalog,
      reader: this.unrestricted,
      lock: (ids) => this.lock(ids),
      held: this.#whole,
    };
  }

  get #guard(): Guard | undefined {
    return this.#isUnrestricted ? undefined : this.#userGuard;
  }

  readonly #whole = (id: string): StoredRecord | undefined => this.#held.get(id) ?? undefined;

  #endsOf({ source, target }: Relationship): [State, State] {
    const stateOf = (id: string): State => this.#whole(id) ?? { id, label: undefined };
    return [stateOf(source), stateOf(target)];
  }

  #shown(record: StoredRecord): StoredRecord {
    return this.#guard?.show(record) ?? record;
  }

  /**
   * The whole locked record, if the caller's copy is still current. A rewrite sends only what differs from
   * it, so an outdated copy would leave the projection disagreeing with the document.
   */
  #verified(copy: StoredRecord): StoredRecord {
    if (!this.isCurrent(copy)) throw changedSinceRead(copy.id);
    const whole = this.#whole(copy.id) as StoredRecord;
    this.#seen.verify(copy.id, whole);
    return whole;
  }

  /** The rules judge even a change that alters nothing, or a user could guess a value by writing it. */
  #add(change: Change, named?: RecordContent['named']): void {
    this.#guard?.judge(change, named?.() ?? Object.keys(change.after?.data ?? {}), this.#whole);
    if (change.before !== change.after) this.#accept(change);
  }

  /** Every change passes through here. */
  #accept(change: Change): void {
    this.budget.countWritten(change.kind);
    if (change.kind === 'record') {
      const { before, after, origin } = change;
      if (after)
        checkConstraints(
          after,
          this.constraintsOf(after.label),
          origin.path,
          this.#guard?.readable(before ?? after),
        );
      const { id } = (after ?? before) as StoredRecord;
      this.#held.set(id, after ?? null);
      this.#seen.forget(id);
    }
    this.#userGuard?.note(change);
    this.writtenRelationships.note(change);
    this.#pending.push(change);
  }

  async #store(sequel: Sequel): Promise<void> {
    await this.#send(sequel);
    await this.#pipeline.drain();
  }

  /** Every change is stored from here. Its last statement may still be running afterwards. */
  async #send(sequel: Sequel): Promise<void> {
    const pending = this.#pending;
    if (pending.length === 0) return;
    this.#pending = [];
    await this.#names.admit(pending);
    const { project, catalog, log } = this;
    const naming = this.#names.naming(catalog);
    const to = {
      project,
      catalog,
      naming,
      log,
      freshIds: this.#freshIds,
      transaction: this.#transaction,
      pipeline: this.#pipeline,
      boundsFor: this.#boundsFor,
    };
    const runs = runsOf(pending, ({ kind, after }) => (after ? 'write' : kind));
    for (const run of runs) {
      // Deletes and the guard's questions go past the pipeline, where a failure would be left unexplained.
      if (run !== runs[0] || this.#userGuard) await this.#pipeline.drain();
      await this.#userGuard?.beforeStoring(run, this.#askNow);
      const stored = await sendChanges(to, run, run === runs.at(-1) ? sequel : 'changes');
      this.#hasStored = true;
      if (catalog.enforced.length > 0) for (const change of stored) this.#stored.push(change);
    }
  }

  readonly #askNow: Ask = (ids, filters) => askOf(this.#asStored(), ids, filters);

  /** Another transaction does not see this one's changes, so it sees the graph before them. */
  readonly #askBefore: Ask = (ids, filters) => {
    if (!this.#hasStored) return this.#askNow(ids, filters);
    const { project, budget } = this;
    const outside = plainReader(project, budget, (statement) =>
      project.database.read(statement, project.deadline('readMs')),
    );
    return askOf(outside, ids, filters);
  };

  /** Reads in the transaction without storing what is pending. It may wait as long as a lock of `rows` may. */
  #asStored(rows = 0): Reader {
    return plainReader(this.project, this.budget, (statement) =>
      this.#transaction.run(statement, this.#boundsFor(rows)),
    );
  }

  readonly #boundsFor = (rows: number): Bounds => ({
    lockWaitMs: this.project.database.lockWaitMs(rows),
    ...this.project.deadline('writeMs', this.budget.onFetch),
  });

  #origin(path = ''): Origin {
    return { path, operation: this.operation };
  }
}

function askOf(reader: Reader, ids: readonly string[], filters: readonly Filter[]): ReturnType<Ask> {
  return read(reader, { kind: 'verdicts', from: byIds(ids), filters });
}
