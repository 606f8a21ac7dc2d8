import { distinct, isPresent } from '../../common/collections.js';
import type { StoredRecord } from '../../store/document.js';
import type { Project } from '../catalog/project.js';
import { type Entry, isAboutRecord } from '../log/entry.js';
import type { State, Touch } from '../log/touch.js';
import { ResponseBudget } from '../read/budget.js';
import { NO_LOOKAHEAD, readRecords } from '../read/read.js';
import { plainReader } from '../read/reader.js';

/**
 * Entries hold no values, so the records are read as they are now. That may be later than an entry,
 * but whatever has changed since has an entry of its own.
 */
export async function touchesOf(project: Project, entries: readonly Entry[]): Promise<Touch[]> {
  const ids = distinct(
    entries.flatMap((entry) => (isAboutRecord(entry) ? entry.id : [entry.id, entry.targetId])),
  );
  const records = new Map((await currentRecords(project, ids)).map((record) => [record.id, record]));
  const stateOf = (id: string, label: string | undefined): State => {
    const record = records.get(id);
    return record && record.label === label ? record : { id, label };
  };

  return entries.map((entry): Touch => {
    const { id, label } = entry;
    if (!isAboutRecord(entry)) {
      const target = stateOf(entry.targetId, entry.targetLabel);
      return { kind: 'relationship', type: entry.type, source: stateOf(id, label), target };
    }
    if (entry.kind === 'DELETED') return { kind: 'record', id, before: { id, label } };
    const after = stateOf(id, label);
    if (entry.kind === 'CREATED') return { kind: 'record', id, after };
    const before = stateOf(id, entry.formerLabel ?? label);
    return { kind: 'record', id, before, after, names: entry.names, isBeforeGuessed: true };
  });
}

async function currentRecords(project: Project, ids: readonly string[]): Promise<StoredRecord[]> {
  if (ids.length === 0) return [];
  const budget = new ResponseBudget({ ...project.limits, responseRecords: ids.length });
  const bounds = project.deadline('readMs', budget.onFetch);
  const reader = plainReader(project, budget, (statement) =>
    project.database.upkeep(statement, 'WRITE', bounds),
  );
  return (await readRecords(reader, ids, NO_LOOKAHEAD)).filter(isPresent);
}
