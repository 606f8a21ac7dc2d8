import { TransientFailure } from '../../store/failures.js';
import { countRecords, type IndexDefinition, type IndexTarget } from '../../store/property-indexes.js';
import { listOf, onlyValue } from '../../store/results.js';
import { lockValues, setWords, storedWordsOf, type ValueRow } from '../../store/stored-words.js';
import { sameTarget } from '../catalog/index-demand.js';
import type { Project } from '../catalog/project.js';
import { reconcileIndexes } from './reconcile.js';

/** Few enough that a writer who meets these locks hardly waits. */
const RECORDS_PER_PAGE = 1000;
const ATTEMPTS = 5;

/**
 * Stores the words of the records that are older than a text index. Writers must already be storing those of
 * newer ones.
 *
 * Each page would leave a segment of its own in Lucene, which slows every search. So a large label's index is
 * taken away meanwhile, and built again in one piece.
 * @param wanted All the project's indexes, with this one.
 */
export async function fillTextIndex(
  project: Project,
  target: IndexTarget,
  wanted: readonly IndexDefinition[],
): Promise<void> {
  const records = onlyValue<number>(await project.database.read(countRecords(project.name, target.label)));
  const isLarge = records > RECORDS_PER_PAGE;
  const others = wanted.filter((index) => index.kind !== 'text' || !sameTarget(index, target));
  if (isLarge) await reconcileIndexes(project, others);
  await rewriteWords(project, target, storedWordsOf);
  if (isLarge) await reconcileIndexes(project, wanted);
}

export function eraseWords(project: Project, target: IndexTarget): Promise<void> {
  return rewriteWords(project, target, () => null);
}

/** It bypasses `Writer` and the log, because no record's content or version changes. */
async function rewriteWords(
  { database, name }: Project,
  target: IndexTarget,
  wordsOf: (native: unknown) => string | null,
): Promise<void> {
  const rewritePage = (afterId: string): Promise<ValueRow[]> =>
    database.transact(async (transaction) => {
      const bounds = { lockWaitMs: database.lockWaitMs(RECORDS_PER_PAGE), ...database.deadline('writeMs') };
      const rows = listOf<ValueRow>(
        await transaction.run(lockValues(name, target, afterId, RECORDS_PER_PAGE), bounds),
      );
      const words = rows.map(([id, native]): ValueRow => [id, wordsOf(native)]);
      await transaction.run(setWords(name, target, words), bounds);
      await transaction.commit();
      return rows;
    });

  for (let afterId = ''; ; ) {
    const lastOfFullPage = (await despiteDeadlocks(() => rewritePage(afterId)))[RECORDS_PER_PAGE - 1];
    if (!lastOfFullPage) return;
    [afterId] = lastOfFullPage;
  }
}

async function despiteDeadlocks<T>(work: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof TransientFailure) || attempt === ATTEMPTS) throw error;
    }
  }
}
