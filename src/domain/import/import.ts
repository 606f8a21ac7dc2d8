import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import { isObject } from '../../common/json.js';
import { ENTRY_KEY, NO_PROPERTIES, type Place, type StoredRecord } from '../../store/document.js';
import { createDraft, type ImportDraft, type Stored } from '../records/create.js';
import { upsertDrafts } from '../upsert/nested/upsert-drafts.js';
import { parseUpsert } from '../upsert/options.js';
import { parseShared } from '../upsert/sync/shared.js';
import { syncDrafts } from '../upsert/sync/sync-drafts.js';
import { Warnings } from '../values/warnings.js';
import type { Writer } from '../write/writer.js';
import { type ImportOptions, type Incoming, Walk } from './walk.js';

export interface ImportResult extends Stored {
  /** Empty without `returnResult`. */
  readonly records: readonly StoredRecord[];
  readonly warnings: readonly string[];
  readonly isDryRun: boolean;
}

/** What every import does once its input is objects. */
export async function importObjects(
  writer: Writer,
  incoming: Incoming,
  options: ImportOptions,
): Promise<ImportResult> {
  if (!incoming.reading) refuseJsonOptions(options);
  const warnings = new Warnings();
  const stored = await store(writer, incoming, options, warnings);
  // Still before the commit: a result that cannot be returned must not be written.
  if (options.returnResult) writer.budget.ensureRoom(stored.records.length);
  return {
    ...stored,
    records: options.returnResult ? stored.records : [],
    warnings: [...incoming.warnings, ...(incoming.reading?.warnings ?? []), ...warnings.texts],
    isDryRun: options.dryRun === true,
  };
}

function store(
  writer: Writer,
  incoming: Incoming,
  options: ImportOptions,
  warnings: Warnings,
): Promise<Stored> {
  const { mergeBy, mergeStrategy } = options;
  const shared = parseShared(options, writer.project.limits);
  const walked = new Walk(writer, incoming, options, warnings).drafts();
  if (!isPresent(mergeBy) && !isPresent(mergeStrategy)) return insertDrafts(writer, walked);
  const drafts = [...walked];
  // The entries of a map have a key without being given one.
  const upsert = parseUpsert({ mergeStrategy, mergeBy: mergeBy ?? (drafts[0]?.isEntry ? [ENTRY_KEY] : []) });
  return mergeStrategy === 'sync'
    ? syncDrafts(writer, drafts, { upsert, shared, warnings })
    : upsertDrafts(writer, drafts, upsert, warnings);
}

function refuseJsonOptions({ maps, types }: ImportOptions): void {
  if (maps?.length) throw badInput('options.maps', 'is for JSON. A table has no maps.');
  if (isPresent(types) && (!isObject(types) || Object.keys(types).length > 0))
    throw badInput('options.types', 'is for JSON. Give a table columnTypes.');
}

/** Makes a new record of every draft. */
async function insertDrafts(writer: Writer, drafts: Iterable<ImportDraft>): Promise<Stored> {
  const { data, types } = NO_PROPERTIES;
  const ids = new WeakMap<ImportDraft, string>();
  const roots: StoredRecord[] = [];
  // Parents of one shape have their children in the same places, and sharing those saves memory.
  const byPosition: (readonly [Place])[] = [];
  const placesOf = (place: Place): readonly Place[] => {
    const [known] = byPosition[place.position] ?? [];
    if (known?.key !== place.key || known.inList !== place.inList || known.entry !== place.entry)
      byPosition[place.position] = [place];
    return byPosition[place.position] as readonly Place[];
  };
  const records: StoredRecord[] = [];
  await writer.changeEach(drafts, (draft) => {
    const { parent, place, type } = draft;
    const record = createDraft(writer, draft);
    if (draft.isParent) ids.set(draft, record.id);
    const source = parent && ids.get(parent);
    if (source !== undefined && place)
      writer.addRelationship({ source, type, target: record.id, places: placesOf(place), data, types });
    else roots.push(record);
    records.push(record);
  });
  return {
    roots,
    records,
    created: records,
    updated: 0,
    deleted: [],
    relationships: records.length - roots.length,
  };
}
