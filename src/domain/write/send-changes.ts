import { chunks, groupBy } from '../../common/collections.js';
import {
  DELETE_DISCARDED,
  deleteRecords,
  deleteRelationships,
  type Manner,
  splitWrites,
  storeWrites,
  type TakenAlong,
  type Writes,
} from '../../store/changes.js';
import { type Cypher, lines, NOTHING } from '../../store/cypher.js';
import type { Bounds } from '../../store/deadline.js';
import { decodeRelationship, type Relationship, type StoredRecord } from '../../store/document.js';
import { TransientFailure } from '../../store/failures.js';
import { withParents } from '../../store/inserts.js';
import { logParts, logTransactions } from '../../store/log.js';
import type { Naming } from '../../store/naming.js';
import type { Rewrite } from '../../store/projection.js';
import { listOf, type Result } from '../../store/results.js';
import type { Transaction } from '../../store/transaction.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import type { Change, Origin, RecordChange } from './change.js';
import type { Pipeline } from './pipeline.js';
import { canShare, createShared } from './shared-creates.js';
import type { TransactionLog } from './transaction-log.js';

export const ROWS_PER_STATEMENT = 1000;

/** The changes were checked against a catalog that has since changed. */
export class StaleCatalog extends TransientFailure {
  constructor() {
    super(
      'TRANSACTION_CONFLICT',
      'The models or rules changed during this write. Nothing was written; try again.',
    );
  }
}

export interface Destination {
  readonly project: Project;
  /** The one that the changes were checked against. */
  readonly catalog: Catalog;
  readonly transaction: Transaction;
  /** It may still hold the last statement when the changes have been sent, so the caller must drain it. */
  readonly pipeline: Pipeline;
  readonly naming: Naming;
  readonly log: TransactionLog;
  /** Ids that this write has made up, so that no other can be using them. */
  readonly freshIds: ReadonlySet<string>;
  readonly boundsFor: (rows: number) => Bounds;
}

/** What may follow a run of changes in its transaction: more changes, only checks, or nothing. */
export type Sequel = 'changes' | 'checks' | 'nothing';

/**
 * Stores changes in as few statements as it can. Gives them back, and before each deleted record the
 * relationships that it took along.
 * @param run Deletes of records, or removals of relationships, or changes that are neither.
 * @param sequel The last changes take the log along, and a lone statement commits itself. Each saves a round trip.
 */
export async function sendChanges(
  to: Destination,
  run: readonly Change[],
  sequel: Sequel,
): Promise<readonly Change[]> {
  if (run[0]?.after) return write(to, run, sequel);
  const stored: (readonly Change[])[] = [];
  const manner = sequel === 'changes' || run.length > ROWS_PER_STATEMENT ? 'discard' : 'delete';
  for (const some of chunks(run, ROWS_PER_STATEMENT))
    stored.push(await remove(to, some, to.boundsFor(run.length), manner));
  for (const some of stored) to.log.add(some);
  return stored.flat();
}

async function write(to: Destination, run: readonly Change[], sequel: Sequel): Promise<readonly Change[]> {
  const { project, catalog, transaction, log } = to;
  log.add(run);
  const closing = sequel === 'changes' ? [] : log.close();
  const logging = lines([
    logParts(log.takeParts()),
    logTransactions(project.name, closing, project.log.isOn),
  ]);
  const bounds = to.boundsFor(run.length);
  const parts = splitWrites(writesOf(run), ROWS_PER_STATEMENT);
  const statementOf = (part: Writes): Cypher => {
    const ending = part === parts.at(-1) ? logging : NOTHING;
    return storeWrites(to.naming, catalog.version, part, project.database.tally, ending);
  };
  const send = async (part: Writes): Promise<void> => {
    if (parts.length > 1 || sequel !== 'nothing' || transaction.hasBegun)
      return void unlessStale(await transaction.run(statementOf(part), bounds));
    const alone = async (): Promise<void> =>
      void unlessStale(await transaction.runAndCommit(statementOf(part), bounds));
    return canShare(run, catalog, to.freshIds)
      ? createShared(project, catalog, { writes: part, naming: to.naming, closing }, alone)
      : alone();
  };
  for (const part of parts) await to.pipeline.add({ answer: send(part), run });
  return run;
}

/** A record that is created and then rewritten is stored once, as it ends up. */
function writesOf(run: readonly Change[]): Writes {
  const created = new Map<string, StoredRecord>();
  const rewrites: Rewrite[] = [];
  const added: Relationship[] = [];
  const changedRelationships: Relationship[] = [];
  for (const change of run) {
    const { kind, before, after } = change;
    if (!after) continue;
    if (kind === 'relationship') (before ? changedRelationships : added).push(after);
    else if (change.names && !created.has(after.id))
      rewrites.push({ record: after, previous: change.before, names: change.names });
    else created.set(after.id, after);
  }
  return { rewrites, ...withParents([...created.values()], added), changedRelationships };
}

/** Takes deletes of one kind: all of records, or all of relationships. */
async function remove(
  to: Destination,
  some: readonly Change[],
  bounds: Bounds,
  manner: Manner,
): Promise<readonly Change[]> {
  const { project, catalog, transaction } = to;
  const run = (statement: Cypher): Promise<Result> => transaction.run(statement, bounds).then(unlessStale);
  const relationships = some.flatMap(({ kind, before }) => (kind === 'relationship' && before) || []);
  if (relationships.length > 0) {
    await run(deleteRelationships(project.name, catalog.version, relationships));
    return some;
  }
  const ids = (some as readonly RecordChange[]).flatMap(({ before }) => before?.id ?? []);
  if (manner === 'discard') transaction.beforeCommit = DELETE_DISCARDED;
  const rows = listOf<TakenAlong>(await run(deleteRecords(project.name, catalog.version, ids, manner)));
  const places = new Map(ids.map((id, place) => [id, place]));
  const byFirstEnd = groupBy(rows, ([, , source, , target]) =>
    Math.min(places.get(source) ?? ids.length, places.get(target) ?? ids.length),
  );
  return some.flatMap((change, place) => [
    ...(byFirstEnd.get(place) ?? []).map((row) => takenAlong(row, change.origin)),
    change,
  ]);
}

function takenAlong([sourceLabel, targetLabel, ...row]: TakenAlong, origin: Origin): Change {
  const before = decodeRelationship(row);
  const source = { id: before.source, label: sourceLabel };
  const target = { id: before.target, label: targetLabel };
  return { kind: 'relationship', before, ends: [source, target], origin };
}

function unlessStale(result: Result): Result {
  if (result.records.length === 0) throw new StaleCatalog();
  return result;
}
