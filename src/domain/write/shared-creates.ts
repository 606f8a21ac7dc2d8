import { getOrAdd } from '../../common/collections.js';
import { codeOf } from '../../common/errors.js';
import { Sharing } from '../../common/sharing.js';
import { storeWrites, type Writes } from '../../store/changes.js';
import { logTransactions, type NewTransaction } from '../../store/log.js';
import type { Naming } from '../../store/naming.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import type { Change } from './change.js';

/** The most changes of a write that may share its statement. */
export const SMALL_WRITE = 256;
/** A larger group saves little more, and leaves Neo4j's other cores idle. */
const RECORDS_PER_GROUP = 500;

/** A whole write that only creates. It stays a transaction of its own in the log. */
export interface Creation {
  readonly writes: Writes;
  /** The same for all that commit under one catalog. */
  readonly naming: Naming;
  readonly closing: readonly NewTransaction[];
}

const sharings = new WeakMap<Project, WeakMap<Catalog, Sharing<Creation, void>>>();

/**
 * Cypher cannot try a lock, so only a write that can wait for none may share: new records with ids
 * that nobody else knows and no unique value, and relationships between those.
 */
export function canShare(run: readonly Change[], catalog: Catalog, freshIds: ReadonlySet<string>): boolean {
  return (
    run.length <= SMALL_WRITE &&
    run.every(({ kind, after }) => {
      if (kind === 'relationship') return !!after && freshIds.has(after.source) && freshIds.has(after.target);
      return (
        !!after &&
        freshIds.has(after.id) &&
        !catalog.constraintsOf(after.label).model?.fields.some(({ unique }) => unique)
      );
    })
  );
}

/** Commits a creation, in one statement with those that arrive at the same time. */
export function createShared(
  project: Project,
  catalog: Catalog,
  creation: Creation,
  alone: () => Promise<void>,
): Promise<void> {
  const ofProject = getOrAdd(sharings, project, () => new WeakMap());
  const sharing = getOrAdd(
    ofProject,
    catalog,
    () =>
      new Sharing<Creation, void>({
        most: RECORDS_PER_GROUP,
        sizeOf: ({ writes }) => writes.newRecords.length,
        together: (all) => commitAll(project, catalog, all),
      }),
  );
  return sharing.run(creation, alone);
}

async function commitAll(
  project: Project,
  catalog: Catalog,
  all: readonly Creation[],
): Promise<undefined[] | undefined> {
  const { name, database, log } = project;
  const writes: Writes = {
    rewrites: [],
    newRecords: all.flatMap(({ writes }) => writes.newRecords),
    newRelationships: all.flatMap(({ writes }) => writes.newRelationships),
    changedRelationships: [],
  };
  const closing = logTransactions(
    name,
    all.flatMap((one) => one.closing),
    log.isOn,
  );
  const statement = storeWrites(
    (all[0] as Creation).naming,
    catalog.version,
    writes,
    database.tally,
    closing,
  );
  const deadline = project.deadline('writeMs');
  const bounds = { lockWaitMs: database.lockWaitMs(writes.newRecords.length), ...deadline };
  try {
    // The writers wait with their own connections unused, so this one takes none from the pool's shares.
    const { records } = await database.begin(deadline).runAndCommit(statement, bounds);
    return records.length > 0 ? all.map(() => undefined) : undefined;
  } catch (error) {
    // The group may have been stored, so it must not run again. After any other failure each write runs
    // alone, so that it fails only for a fault of its own.
    if (codeOf(error) === 'COMMIT_UNKNOWN') throw error;
    return undefined;
  }
}
