import { distinct, isPresent } from '../../../common/collections.js';
import type { StoredRecord } from '../../../store/document.js';
import type { Writer } from '../../project/writer.js';
import type { Draft } from '../../records/create.js';
import { hasKey, lockByKey, requireKey } from '../../upsert/match.js';
import type { Merge } from '../../upsert/options.js';
import type { Target } from '../../upsert/target.js';
import type { Stored } from '../result.js';
import type { ImportDraft } from '../walk.js';
import type { Children } from './children.js';
import { fold } from './fold.js';
import { Placement } from './placement.js';
import { Targets } from './targets.js';

/**
 * Upserts an import in four steps: find records by key, fold the drafts that mean one record, place
 * their children among the stored ones, and write what differs.
 */
export async function mergeDrafts(
  writer: Writer,
  drafts: readonly ImportDraft[],
  merge: Merge,
  type: string,
): Promise<Stored> {
  const roots = drafts.filter(({ parent }) => !parent);
  for (const root of roots) requireKey(root, merge);

  const targets = new Targets(writer);
  const keyed = drafts.filter((draft) => !draft.parent || hasKey(draft, merge));
  const nodes = fold(drafts, await findByKey(writer, targets, keyed, merge), merge.strategy);
  const placement = new Placement(writer, targets, merge.strategy, type);
  await placement.place(distinct(nodes.values()).filter(({ target }) => target));

  const targetOf = (draft: ImportDraft): Target | undefined => nodes.get(draft)?.target;
  // A child that a later appearance of its parent rewrote away has no target.
  const touched = distinct(drafts.map(targetOf).filter(isPresent));
  const written = new Map(touched.map((target) => [target, target.write(writer, merge.strategy)]));
  const outcomes = [...written];
  return {
    roots: roots.map((root) => written.get(targetOf(root) as Target) as StoredRecord),
    records: [...written.values()],
    created: outcomes.filter(([{ stored }]) => !stored).map(([, record]) => record),
    updated: outcomes.filter(([{ stored }, record]) => stored && stored.version !== record.version).length,
    relationships: await writeLinks(writer, placement.families),
  };
}

async function findByKey(
  writer: Writer,
  targets: Targets,
  drafts: readonly Draft[],
  merge: Merge,
): Promise<Map<Draft, Target>> {
  const found = new Map<Draft, Target>();
  for (const { stored, drafts: alike } of await lockByKey(writer, drafts, merge)) {
    const target = targets.byKey(stored, alike.find(({ id }) => id) ?? alike[0]);
    for (const draft of alike) found.set(draft, target);
  }
  return found;
}

/** Gives the number of new links. */
async function writeLinks(writer: Writer, families: readonly Children[]): Promise<number> {
  const changes = families.map((children) => children.linkChanges());
  const added = changes.flatMap(({ added }) => added);
  for (const link of added) writer.addLink(link);
  for (const link of changes.flatMap(({ changed }) => changed)) writer.rewriteLink(link);
  await writer.removeLinks(changes.flatMap(({ removed }) => removed));
  return added.length;
}
