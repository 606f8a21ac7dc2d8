import { chunks } from '../../common/collections.js';
import { newId } from '../../common/ids.js';
import type { Catalog } from '../catalog/catalog.js';
import { withModelTypes } from '../catalog/constraints.js';
import type { Project } from '../catalog/project.js';
import { ResponseBudget } from '../read/budget.js';
import { NewNames } from '../write/new-names.js';
import { SeenVersions } from '../write/seen-versions.js';
import { ROWS_PER_STATEMENT } from '../write/send-changes.js';
import { TransactionLog } from '../write/transaction-log.js';
import { Writer } from '../write/writer.js';

/**
 * Gives stored values the types of their new models, all or none. No value changes.
 * @param catalog The new models, but with the version that is still stored, since each write checks that.
 */
export async function conformRecords(
  project: Project,
  catalog: Catalog,
  ids: readonly string[],
): Promise<void> {
  if (ids.length === 0) return;
  await project.database.transact(async (transaction) => {
    const log = new TransactionLog(project, transaction);
    // A writer keeps all that it has touched, so each part of a large label gets its own.
    for (const some of chunks(ids.toSorted(), ROWS_PER_STATEMENT)) {
      const budget = new ResponseBudget(project.limits);
      const names = new NewNames(project);
      const writer = new Writer({
        project,
        catalog,
        budget,
        names,
        transaction,
        log,
        newId,
        seen: new SeenVersions(),
      });
      await writer.lock(some);
      for (const record of some.flatMap((id) => writer.held(id) ?? [])) {
        const { types } = withModelTypes(record, catalog.constraintsOf(record.label));
        writer.rewrite(record, { ...record, types }, 'models');
      }
      await writer.flush();
    }
    await log.commit();
  });
}
