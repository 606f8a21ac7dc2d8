import { distinct, groupBy, isPresent } from '../../common/collections.js';
import { limitExceeded } from '../../common/limits.js';
import { type Relationship, relationshipKey, type StoredRecord } from '../../store/document.js';
import { readRelationships, relationshipsOf } from '../read/relationships.js';
import type { Writer } from '../write/writer.js';

/** Locks the imported descendants of locked records, and gives those that no surviving record points to. */
export async function lockOrphans(writer: Writer, doomed: readonly StoredRecord[]): Promise<StoredRecord[]> {
  const roots = new Set(doomed.map(({ id }) => id));
  const descendants = await lockDescendants(writer, roots, () => true);
  return unspared(writer, descendants, ({ source }) => roots.has(source));
}

/**
 * The same for children that are about to lose these relationships: gives those of them, and of
 * their descendants, that no surviving record will point to.
 * @param mayGo Any other record survives.
 */
export async function lockAbandoned(
  writer: Writer,
  cut: readonly Relationship[],
  mayGo: (record: StoredRecord) => boolean,
): Promise<StoredRecord[]> {
  const isSuspect = (id: string): boolean => {
    const record = writer.held(id);
    return record !== undefined && mayGo(record);
  };
  const targets = cut.map(({ target }) => target);
  await writer.lock(targets);
  const children = new Set(targets.filter(isSuspect));
  const suspects = new Set([...children, ...(await lockDescendants(writer, children, isSuspect))]);
  const gone = new Set(cut.map(relationshipKey));
  return unspared(writer, suspects, (pointer) => gone.has(relationshipKey(pointer)));
}

/** Those of the suspects that nothing outside them leads to, but by a relationship that is going. */
async function unspared(
  writer: Writer,
  suspects: ReadonlySet<string>,
  isGoing: (pointer: Relationship) => boolean,
): Promise<StoredRecord[]> {
  if (suspects.size === 0) return [];
  const orphans = new Set(suspects);
  const pointers = await readRelationships(writer, relationshipsOf([...orphans], 'in'));
  const pointersByParent = groupBy(
    pointers.filter((pointer) => !isGoing(pointer)),
    ({ source }) => source,
  );
  const survivors = [...pointersByParent.keys()].filter((id) => !orphans.has(id));
  // The list grows as it is walked: a child that is spared spares its own children.
  for (const survivor of survivors) {
    for (const { target: child } of pointersByParent.get(survivor) ?? []) {
      if (orphans.delete(child)) survivors.push(child);
    }
  }
  return [...orphans].map((id) => writer.held(id)).filter(isPresent);
}

/** @param isSuspect Is asked of locked records. The walk stops at any other. */
async function lockDescendants(
  writer: Writer,
  roots: ReadonlySet<string>,
  isSuspect: (id: string) => boolean,
): Promise<Set<string>> {
  const { limits } = writer.project;
  const descendants = new Set<string>();
  for (let level = [...roots]; level.length > 0; ) {
    const toChildren = await readRelationships(writer, {
      ...relationshipsOf(level, 'out'),
      types: [],
      orImported: true,
    });
    const children = distinct(toChildren.map(({ target }) => target)).filter(
      (id) => !roots.has(id) && !descendants.has(id),
    );
    if (roots.size + descendants.size + children.length > limits.importRecords)
      throw limitExceeded(limits, 'importRecords', 'Delete fewer at a time.');
    // Locked before their parents are read, so that none gains a parent unseen.
    await writer.lock(children);
    level = children.filter(isSuspect);
    for (const id of level) descendants.add(id);
  }
  return descendants;
}
