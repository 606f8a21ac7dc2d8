import { getOrAdd } from '../../common/collections.js';
import { Sharing } from '../../common/sharing.js';
import { decodeRecord, type StoredRecord } from '../../store/document.js';
import type { Project } from '../catalog/project.js';
import { ResponseBudget } from './budget.js';
import { plainReader, type Reader } from './reader.js';

/** The most ids of a lookup that may share its statement. */
const SMALL_LOOKUP = 16;

export type Lookup = (reader: Reader, ids: readonly string[]) => Promise<StoredRecord[]>;

const sharings = new WeakMap<Project, Sharing<Asking, StoredRecord[]>>();

interface Asking {
  readonly reader: Reader;
  readonly ids: readonly string[];
}

/** A lookup may share only outside transactions, rules and live queries, where all readers see the same. */
export function canShare({ standsAlone, view, witness }: Reader, ids: readonly string[]): boolean {
  return standsAlone === true && !view && !witness && ids.length <= SMALL_LOOKUP;
}

/** Finds records by id, in one statement with the lookups that arrive at the same time. */
export function lookUpShared(
  reader: Reader,
  ids: readonly string[],
  lookUp: Lookup,
): Promise<StoredRecord[]> {
  const { project } = reader;
  const sharing = getOrAdd(
    sharings,
    project,
    () => new Sharing({ most: 64, together: (all: readonly Asking[]) => lookUpAll(project, all, lookUp) }),
  );
  return sharing.run({ reader, ids }, () => lookUp(reader, ids));
}

async function lookUpAll(
  project: Project,
  all: readonly Asking[],
  lookUp: Lookup,
): Promise<StoredRecord[][] | undefined> {
  const budget = new ResponseBudget(project.limits);
  const bounds = project.deadline('readMs', budget.onFetch);
  const documents = new Map<string, string>();
  const gathering: Reader = {
    ...plainReader(project, budget, (statement) => project.database.read(statement, bounds)),
    observe(document) {
      const record = decodeRecord(document);
      documents.set(record.id, document);
      return record;
    },
  };
  try {
    const found = await lookUp(
      gathering,
      all.flatMap(({ ids }) => ids),
    );
    const records = new Map(found.map((record) => [record.id, record]));
    return all.map(({ reader, ids }) =>
      ids.flatMap((id) => {
        reader.budget.onFetch(documents.get(id)?.length ?? 0);
        return records.get(id) ?? [];
      }),
    );
  } catch {
    // Each lookup then runs alone, so that it fails only for a reason of its own.
    return undefined;
  }
}
