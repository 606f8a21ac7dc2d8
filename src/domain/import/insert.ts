import { NO_PROPERTIES, type StoredRecord } from '../../store/document.js';
import type { Writer } from '../project/writer.js';
import { createDraft } from '../records/create.js';
import type { Stored } from './result.js';
import type { ImportDraft } from './walk.js';

/** Makes a new record of every draft. */
export function insertDrafts(writer: Writer, drafts: readonly ImportDraft[], type: string): Stored {
  const { data, types } = NO_PROPERTIES;
  const ids = new Map<ImportDraft | undefined, string>();
  const roots: StoredRecord[] = [];
  const records = drafts.map((draft) => {
    const record = createDraft(writer, draft);
    ids.set(draft, record.id);
    const source = ids.get(draft.parent);
    if (source !== undefined && draft.place)
      writer.addLink({ source, type, target: record.id, places: [draft.place], data, types });
    else roots.push(record);
    return record;
  });
  return { roots, records, created: records, updated: 0, relationships: records.length - roots.length };
}
