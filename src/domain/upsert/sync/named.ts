import { distinct, getOrAdd, groupBy } from '../../../common/collections.js';
import type { StoredRecord } from '../../../store/document.js';
import { relationshipsOf } from '../../read/relationships.js';
import type { Draft, ImportDraft } from '../../records/create.js';
import { relationshipsToChange } from '../../relationships/existing.js';
import type { Writer } from '../../write/writer.js';
import { fingerprint, fingerprintOfAll } from '../fingerprint.js';
import { findByKey, requireKey } from '../match.js';
import type { Upsert } from '../options.js';
import { type Target, Targets } from '../target.js';
import type { Shared } from './shared.js';

const BY_ID: Upsert = { keys: ['__id'], strategy: 'rewrite', anyLabel: false };

/**
 * Locks the records that the data names outright, wherever it puts them: roots, shared records, and
 * children with an `__id`. Any other child is found through its parent.
 */
export async function findNamed(
  writer: Writer,
  drafts: readonly ImportDraft[],
  upsert: Upsert,
  shared: Shared,
): Promise<Map<Draft, Target>> {
  const roots = drafts.filter(({ parent }) => !parent);
  const children = drafts.filter(
    ({ parent, id, label }) => parent && (id !== undefined || shared.has(label)),
  );
  const byKeys = groupBy(children, ({ id, label }) => (id === undefined && shared.get(label)) || BY_ID);
  for (const root of roots) requireKey(root, upsert);
  for (const [by, some] of byKeys) for (const child of some) requireKey(child, by, 'shared');

  const targets = new Targets(writer);
  const narrow = (found: readonly StoredRecord[]): Promise<StoredRecord[]> =>
    preferringRoots(writer, found, upsert);
  const named = await findByKey(writer, targets, roots, { ...upsert, narrow });
  for (const [by, some] of byKeys) {
    // A child can be one of this import's roots, which may be new, or may be getting that key only now.
    const keyOf = ({ label, id, properties }: Draft): string =>
      `${label}\0${by === BY_ID || by.keys.includes('__id') ? id : fingerprint(properties, by.keys)}`;
    const labels = new Set(some.map(({ label }) => label));
    const rootsByKey = new Map(
      roots.filter(({ label }) => labels.has(label)).map((root) => [keyOf(root), root]),
    );
    const others = some.filter((child) => {
      const root = rootsByKey.size > 0 && rootsByKey.get(keyOf(child));
      if (root) named.set(child, named.get(root) as Target);
      return !root;
    });
    for (const [child, target] of await findByKey(writer, targets, others, by)) named.set(child, target);
  }
  return named;
}

/**
 * Where a stored root and stored children have the same key, keeps only the root. A child's key tells it
 * apart only from its siblings.
 */
async function preferringRoots(
  writer: Writer,
  found: readonly StoredRecord[],
  { keys }: Upsert,
): Promise<StoredRecord[]> {
  const groups = [
    ...groupBy(found, (record) =>
      keys.length > 0 ? fingerprint(record, keys) : fingerprintOfAll(record),
    ).values(),
  ];
  const rivals = groups.filter(({ length }) => length > 1).flat();
  const parents = await importedParents(
    writer,
    rivals.map(({ id }) => id),
  );
  return groups.flatMap((group) => {
    const roots = group.filter(({ id }) => !parents.has(id));
    return roots.length > 0 ? roots : group;
  });
}

/** By the id of each of these records that is an imported child: the ids of its parents. */
export async function importedParents(
  writer: Writer,
  ids: readonly string[],
): Promise<Map<string, Set<string>>> {
  const parents = new Map<string, Set<string>>();
  if (ids.length === 0) return parents;
  const selection = { ...relationshipsOf(distinct(ids), 'in'), types: [], orImported: true };
  for (const { source, target } of await relationshipsToChange(writer, selection))
    getOrAdd(parents, target, () => new Set()).add(source);
  return parents;
}
