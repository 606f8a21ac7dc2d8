import { codeOf } from '../../common/errors.js';
import type { Cypher } from '../../store/cypher.js';
import { lockTimeout, TransientFailure, ValueTooLong } from '../../store/failures.js';
import {
  type BuiltIndex,
  buildIndex,
  type IndexTarget,
  indexName,
  isWorthIndexing,
  removeIndex,
  showIndexes,
} from '../../store/property-indexes.js';
import { onlyValue, rowsOf } from '../../store/results.js';
import { type AutomaticIndex, sameTarget } from './index-demand.js';
import type { Project } from './project.js';

const LEAST_RECORDS = 10_000;
/** Each one slows the writes to its label. */
const MOST_INDEXES = 12;
const HOUR_MS = 60 * 60 * 1000;
const UNUSED_MS = 24 * HOUR_MS;
/** New writers queue behind a change of indexes that waits for an open one, so it waits only this long. */
const QUIET_WAIT_MS = 250;

/**
 * Builds the indexes that reads keep wishing for, notes which have filled or been used, and drops those
 * that have not. What must wait for a quiet moment is left for the next call. Says whether any is filling.
 */
export async function keepAutomaticIndexes(project: Project): Promise<boolean> {
  const { demand } = project;
  const wished = await worthwhile(project, demand.wishes.splice(0));
  const used = demand.used.splice(0);
  const isUsed = (index: IndexTarget): boolean => used.some((one) => sameTarget(one, index));
  const isOver = (index: AutomaticIndex): boolean =>
    !demand.isOn || (Date.now() - index.at > UNUSED_MS && !isUsed(index));
  const isDue = (index: AutomaticIndex): boolean =>
    ['wanted', 'filling'].includes(index.state) ||
    isOver(index) ||
    (isUsed(index) && Date.now() - index.at > HOUR_MS);
  if (wished.length === 0 && !project.automatic.some(isDue)) return false;

  // Noted before it is built, so that no gateway ever meets an index that it does not know.
  await project.changeAutomatic(async (catalog) => {
    const known = project.automatic;
    const room = MOST_INDEXES - known.filter(({ state }) => state !== 'unfit').length;
    const added = wished
      .filter(
        (wish) => !catalog.indexOn(wish.label, wish.property) && !known.some((one) => sameTarget(one, wish)),
      )
      .slice(0, Math.max(0, room));
    return [...known, ...added.map((wish): AutomaticIndex => ({ ...wish, state: 'wanted', at: Date.now() }))];
  });
  await project.changeAutomatic(async () => {
    const built = rowsOf<BuiltIndex>(await project.database.upkeep(showIndexes(project.name), 'WRITE'));
    const kept: AutomaticIndex[] = [];
    for (const index of project.automatic) {
      const name = indexName(project.name, index);
      const state = built.find((one) => one.name === name)?.state;
      if (!isOver(index))
        kept.push(await advanced(project, isUsed(index) ? { ...index, at: Date.now() } : index, state));
      else if (state && !(await drop(project, index, QUIET_WAIT_MS))) kept.push(index);
    }
    return kept;
  });
  return project.automatic.some(({ state }) => state === 'filling');
}

async function worthwhile(project: Project, wishes: readonly IndexTarget[]): Promise<IndexTarget[]> {
  const worthy: IndexTarget[] = [];
  for (const wish of wishes) {
    if ([...project.automatic, ...worthy].some((one) => sameTarget(one, wish))) continue;
    const answer = await project.database.upkeep(isWorthIndexing(project.name, wish, LEAST_RECORDS), 'READ');
    if (onlyValue<boolean>(answer)) worthy.push(wish);
  }
  return worthy;
}

/** @param built What Neo4j says of it. */
async function advanced(
  project: Project,
  index: AutomaticIndex,
  built: BuiltIndex['state'] | undefined,
): Promise<AutomaticIndex> {
  if (built === 'FAILED') return (await drop(project, index, QUIET_WAIT_MS)) ? unfit(index) : index;
  if (index.state === 'unfit' || built === 'POPULATING') return index;
  if (built === 'ONLINE') return { ...index, state: 'online' };
  const hasBegun = await ifQuiet(project, buildIndex(project.name, index), QUIET_WAIT_MS);
  return { ...index, state: hasBegun ? 'filling' : 'wanted' };
}

/**
 * Drops the automatic index that could not hold a value, once that write has been rolled back.
 * Gives the error for the write to end in: one that is worth a retry if it was such an index.
 */
export async function giveWay(project: Project, error: unknown): Promise<unknown> {
  if (!(error instanceof ValueTooLong)) return error;
  const isNamed = (index: IndexTarget): boolean =>
    error.report.includes(`'${indexName(project.name, index)}'`);
  let isAutomatic = false;
  await project.changeAutomatic(async () => {
    const named = project.automatic.find(isNamed);
    isAutomatic = named !== undefined;
    if (!named || !(await drop(project, named, project.limits.lockWaitMs / 2))) return project.automatic;
    return project.automatic.map((index) => (index === named ? unfit(index) : index));
  });
  const advice = 'An automatic index had to give way to a long value. Nothing was written; try again.';
  return isAutomatic ? new TransientFailure('TRANSACTION_CONFLICT', advice) : error;
}

/**
 * Forgets a property's automatic index, and says whether it had one. It is made again if reads keep
 * scanning.
 */
export async function forgetAutomatic(project: Project, target: IndexTarget): Promise<boolean> {
  let existed = false;
  await project.changeAutomatic(async () => {
    existed = project.automatic.some((index) => sameTarget(index, target) && index.state !== 'unfit');
    return project.automatic.filter((index) => !sameTarget(index, target));
  });
  return existed;
}

function unfit(index: AutomaticIndex): AutomaticIndex {
  return { ...index, state: 'unfit', at: Date.now() };
}

function drop(project: Project, index: IndexTarget, waitMs: number): Promise<boolean> {
  return ifQuiet(project, removeIndex({ name: indexName(project.name, index), isConstraint: false }), waitMs);
}

/** Gives up, and says so, if it takes longer than that. Neo4j does not show such a statement as waiting for a lock. */
async function ifQuiet({ database }: Project, statement: Cypher, ms: number): Promise<boolean> {
  const transaction = database.begin(database.deadline('writeMs'));
  try {
    await transaction.run(statement, { ms, error: lockTimeout });
    await transaction.commit();
    return true;
  } catch (error) {
    if (codeOf(error) === 'TRANSACTION_CONFLICT') return false;
    throw error;
  }
}
