import { distinct, isPresent } from '../../../common/collections.js';
import { badInput, preview } from '../../../common/errors.js';
import { getOwn } from '../../../common/json.js';
import { suggestion } from '../../../common/suggest.js';
import type { Properties, Relationship, StoredRecord } from '../../../store/document.js';
import { lockAbandoned } from '../../records/cascade.js';
import type { ImportDraft, Stored } from '../../records/create.js';
import type { Writer } from '../../write/writer.js';
import { fingerprint } from '../fingerprint.js';
import { changesOf, writeRelationships } from '../nested/children.js';
import { DraftTree } from '../nested/draft-tree.js';
import { outcomeOf, type Target } from '../target.js';
import { Descent, type Sync, type Wanted } from './descent.js';
import { findNamed } from './named.js';

/**
 * Makes the tree of each root equal its data, in four steps: find the records that the data names,
 * match the other children within their parents, write what differs, and delete what the data lacks.
 */
export async function syncDrafts(
  writer: Writer,
  drafts: readonly ImportDraft[],
  sync: Sync,
): Promise<Stored> {
  warnOfMisspelling(drafts, sync);
  const tree = new DraftTree(drafts);
  const named = await findNamed(writer, drafts, sync.upsert, sync.shared);
  const descent = new Descent(writer, tree, named, sync);
  await descent.run();

  const changes = changesOf(descent.families);
  const keptIds = new Set(Array.from(descent.wanted.keys(), ({ id }) => id));
  const mayGo = ({ id, label }: StoredRecord): boolean => !keptIds.has(id) && !sync.shared.has(label);
  const doomed = await detach(writer, changes.removed, mayGo);
  // Each lookup costs Neo4j more for every node that its transaction has deleted, so deletes go last if they can.
  const deletedFirst = handsOnUniqueValue(writer, doomed, drafts)
    ? await remove(writer, doomed, mayGo)
    : undefined;
  const written = new Map(Array.from(descent.wanted, ([target, wanted]) => [target, write(writer, wanted)]));
  await writeRelationships(writer, { ...changes, removed: [] });
  const deleted = deletedFirst ?? (await remove(writer, doomed, mayGo));
  return {
    ...outcomeOf(
      written,
      tree.roots.map((root) => named.get(root) as Target),
    ),
    deleted,
    relationships: changes.added.length,
  };
}

function write(writer: Writer, { target, isShared }: Wanted): StoredRecord {
  if (!isShared) return target.write(writer, 'rewrite');
  // A user may well point to a record that they may not change.
  return target.unchanged() ?? target.write(writer, 'append');
}

type MayGo = (record: StoredRecord) => boolean;

/** Removes these relationships, but for those to records that will then be nobody's. Gives those records. */
async function detach(writer: Writer, cut: readonly Relationship[], mayGo: MayGo): Promise<StoredRecord[]> {
  if (cut.length === 0) return [];
  const doomed = await lockAbandoned(writer, cut, mayGo);
  const doomedIds = new Set(doomed.map(({ id }) => id));
  writer.removeRelationships(cut.filter(({ target }) => !doomedIds.has(target)));
  return doomed;
}

/** Whether the data gives some record a unique value that one of the doomed still has. */
function handsOnUniqueValue(
  writer: Writer,
  doomed: readonly StoredRecord[],
  drafts: readonly ImportDraft[],
): boolean {
  const valuesOf = (label: string, properties: Properties): string[] =>
    (writer.constraintsOf(label).model?.fields ?? [])
      .filter(({ name, unique }) => unique && isPresent(getOwn(properties.data, name)))
      .map(({ name }) => `${label}\0${fingerprint(properties, [name])}`);
  const freed = new Set(doomed.flatMap((record) => valuesOf(record.label, record)));
  return (
    freed.size > 0 &&
    drafts.some(({ label, properties }) => valuesOf(label, properties).some((value) => freed.has(value)))
  );
}

async function remove(
  writer: Writer,
  doomed: readonly StoredRecord[],
  mayGo: MayGo,
): Promise<StoredRecord[]> {
  const deleted = await writer.delete(doomed);
  const lost = deleted.find((record) => !mayGo(record));
  if (!lost) return deleted;
  throw badInput(
    'options.mergeStrategy',
    `SYNC must keep the ${lost.label} ${preview(lost.id)}, but a model's onDelete would take it along with a child that the data lacks.`,
  );
}

/**
 * Warns of a label in `shared` that looks misspelt, because the records that it was meant for would be
 * deleted. One that is merely absent from this data is no fault.
 */
function warnOfMisspelling(drafts: readonly ImportDraft[], { shared, warnings }: Sync): void {
  if (shared.size === 0) return;
  const labels = distinct(drafts.map(({ label }) => label));
  const unshared = labels.filter((label) => !shared.has(label));
  const keys = new Map(drafts.map(({ place, label }) => [place?.key, label]));
  for (const name of shared.keys()) {
    if (labels.includes(name)) continue;
    const meant = keys.get(name);
    const hint =
      meant === undefined ? suggestion(name, unshared) : !shared.has(meant) && ` Did you mean "${meant}"?`;
    if (hint) warnings.add(`options.shared.${name}`, `no record in the data has this label.${hint}`);
  }
}
