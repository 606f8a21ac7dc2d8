import { setTimeout as sleep } from 'node:timers/promises';
import { RecordgateError } from '../../common/errors.js';
import { timedOut } from '../../common/limits.js';
import type { Deadline } from '../../store/deadline.js';
import {
  type BuiltIndex,
  buildIndex,
  countRecords,
  foundDuplicates,
  type IndexDefinition,
  indexName,
  removeIndex,
  showIndexes,
} from '../../store/property-indexes.js';
import { onlyValue, rowsOf } from '../../store/results.js';
import { sameTarget } from '../catalog/index-demand.js';
import type { Project } from '../catalog/project.js';

/**
 * Neo4j fills a constraint within the statement that creates it. This allows for that work, which must not be
 * mistaken for a wait.
 */
const BUILD_MS_PER_RECORD = 0.05;
const LONGEST_POLL_MS = 500;

/**
 * Makes Neo4j's indexes of a project those that are wanted. It starts from what Neo4j really has, so it
 * also undoes a refused change and finishes one that a crash cut short. Call it under the catalog's lock.
 */
export async function reconcileIndexes(project: Project, wanted: readonly IndexDefinition[]): Promise<void> {
  const nameOf = (index: IndexDefinition): string => indexName(project.name, index);
  const wantedByName = new Map(wanted.map((index) => [nameOf(index), index]));
  const built = await readIndexes(project, wanted);
  const isSound = ({ name, state, isConstraint }: BuiltIndex): boolean =>
    state !== 'FAILED' &&
    wantedByName.has(name) &&
    (wantedByName.get(name)?.unique ?? false) === isConstraint;
  const sound = new Set(built.filter(isSound).map(({ name }) => name));
  const missing = wanted.filter((index) => !sound.has(nameOf(index)));
  const surplus = built.filter((index) => !isSound(index));

  // A key has an index or a constraint, never both. Constraints go last and together: one that was
  // dropped could not be put back if a repeated value arrived meanwhile.
  const constraints = surplus.filter(({ isConstraint }) => isConstraint);
  const isBlocked = (index: IndexDefinition): boolean =>
    constraints.some(({ name }) => name === nameOf({ ...index, unique: true }));
  await remove(
    project,
    surplus.filter(({ isConstraint }) => !isConstraint),
  );
  for (const index of missing) if (!isBlocked(index)) await build(project, index);
  await remove(project, constraints);
  for (const index of missing) if (isBlocked(index)) await build(project, index);

  if (missing.length > 0 || built.some(({ state }) => state === 'POPULATING'))
    await awaitOnline(project, wantedByName);
}

/**
 * The indexes that Neo4j has for the project. Automatic ones are left out, unless a wanted index takes their
 * place.
 */
async function readIndexes(project: Project, wanted: readonly IndexDefinition[]): Promise<BuiltIndex[]> {
  const others = project.automatic
    .filter((automatic) => !wanted.some((index) => !index.kind && sameTarget(index, automatic)))
    .map((automatic) => indexName(project.name, automatic));
  const built = rowsOf<BuiltIndex>(await project.database.upkeep(showIndexes(project.name), 'WRITE'));
  return built.filter(({ name }) => !others.includes(name));
}

async function remove(project: Project, indexes: readonly BuiltIndex[]): Promise<void> {
  if (indexes.length === 0) return;
  await project.database.transact(async (transaction) => {
    const giveUpAt = performance.now() + labelWait(project).ms;
    for (const index of indexes) {
      const ms = Math.max(0, giveUpAt - performance.now());
      await transaction.run(removeIndex(index), { ms, error: labelBusy });
    }
    await transaction.commit();
  });
}

async function build(project: Project, index: IndexDefinition): Promise<void> {
  const { database, name } = project;
  const records = index.unique ? onlyValue<number>(await database.read(countRecords(name, index.label))) : 0;
  try {
    await database.upkeep(buildIndex(name, index), 'WRITE', labelWait(project, records));
  } catch (error) {
    if (!foundDuplicates(error)) throw error;
    const problem = `${index.property} cannot be unique: two ${index.label} records have the same value.`;
    throw new RecordgateError('UNIQUENESS_ERROR', `${problem} Nothing was changed.`);
  }
}

async function awaitOnline(project: Project, wanted: ReadonlyMap<string, IndexDefinition>): Promise<void> {
  const giveUpAt = performance.now() + project.limits.writeMs;
  for (let pause = 10; ; pause = Math.min(2 * pause, LONGEST_POLL_MS)) {
    const unready = (await readIndexes(project, [...wanted.values()])).filter(
      ({ state }) => state !== 'ONLINE',
    );
    if (unready.length === 0) return;
    const failed = wanted.get(unready.find(({ state }) => state === 'FAILED')?.name ?? '');
    if (failed) {
      const problem = `Neo4j could not index ${failed.property} of ${failed.label}; a value may be too long.`;
      throw new RecordgateError('BAD_INPUT', `${problem} Nothing was changed.`);
    }
    if (performance.now() > giveUpAt) throw timedOut(project.limits, 'writeMs');
    await sleep(pause);
  }
}

/**
 * A change of indexes waits for the label's open writers, and new writers queue behind it.
 * It waits half as long as they do, so that it gives up before they would.
 */
function labelWait({ limits }: Project, records = 0): Deadline {
  return { ms: Math.ceil(limits.lockWaitMs / 2 + records * BUILD_MS_PER_RECORD), error: labelBusy };
}

function labelBusy(): RecordgateError {
  return new RecordgateError(
    'TRANSACTION_CONFLICT',
    "A label's indexes cannot change while an open transaction is using it. Nothing was changed; try again.",
  );
}
