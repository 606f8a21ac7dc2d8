import { compareText } from '../../common/collections.js';
import type { IndexDefinition, IndexTarget, PropertyIndex } from '../../store/property-indexes.js';
import { Catalog, type Definitions, type Model, settled } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import { auditRecords } from './audit.js';
import { conformRecords } from './conform.js';
import { reconcileIndexes } from './reconcile.js';
import { eraseWords, fillTextIndex } from './stored-words.js';

/** New definitions for a project. What is left out stays. */
export interface DefinitionChange extends Partial<Definitions> {
  /** The labels that gain constraints, each with the place in the caller's input that asks for them. */
  readonly tightened?: ReadonlyMap<string, string>;
}

/**
 * The one way for models and indexes to change: check the records, change Neo4j's indexes, retype, store.
 * Neo4j cannot do those in one transaction, so after a failure the indexes are put back.
 */
export async function changeDefinitions(
  project: Project,
  plan: (current: Catalog) => DefinitionChange,
): Promise<void> {
  let hasAnnounced = false;
  try {
    while ((await changeOrAnnounce(project, plan)) === 'announced') hasAnnounced = true;
  } catch (error) {
    if (hasAnnounced) await changeOrAnnounce(project, () => ({})).catch(() => {});
    throw error;
  }
}

/**
 * A new text index takes two changes of the catalog. The first only announces it, so that every later write
 * stores its words. In the second, building the index waits for the writes that began earlier, and then the
 * older records are given their words.
 */
async function changeOrAnnounce(
  project: Project,
  plan: (current: Catalog) => DefinitionChange,
): Promise<'changed' | 'announced'> {
  let unworded: IndexTarget[] = [];
  const { definitions } = await project.changeCatalog(async (current) => {
    const change = plan(current);
    const { announced = [] } = current.definitions;
    const added = textIndexesIn(change.indexes).filter(
      ({ label, property }) => !current.hasTextIndex(label, property),
    );
    const unheard = added.filter((index) => !storesWords(current, index));
    if (unheard.length > 0) return { ...current.definitions, announced: [...announced, ...unheard] };

    const { next, mistyped } = await auditChange(project, current, change);
    unworded = [...textIndexesIn(current.definitions.indexes), ...announced].filter(
      (index) => !storesWords(next, index),
    );
    try {
      const wanted = indexesOf(next.definitions);
      await reconcileIndexes(project, wanted);
      for (const index of added) await fillTextIndex(project, index, wanted);
      await conformRecords(project, next, mistyped);
    } catch (error) {
      // The caller needs the first failure. Whatever is not put back now, the next change puts back.
      await reconcileIndexes(project, indexesOf(current.definitions)).catch(() => {});
      throw error;
    }
    return next.definitions;
  });
  // A failure here does not undo the change. Leftover words only take room, and a new index would replace
  // them.
  if (unworded.length > 0) await eraseUnused(project, unworded).catch(() => {});
  return definitions.announced ? 'announced' : 'changed';
}

/**
 * Erases the words of dropped text indexes. It holds the catalog's lock, so that no new index is filled
 * meanwhile.
 */
async function eraseUnused(project: Project, targets: readonly IndexTarget[]): Promise<void> {
  await project.changeCatalog(async (current) => {
    for (const target of targets) if (!storesWords(current, target)) await eraseWords(project, target);
    return current.definitions;
  });
}

function textIndexesIn(indexes: readonly PropertyIndex[] = []): PropertyIndex[] {
  return indexes.filter(({ kind }) => kind === 'text');
}

function storesWords(catalog: Catalog, { label, property }: IndexTarget): boolean {
  return catalog.constraintsOf(label).worded.includes(property);
}

/** Fails if stored records would break under the change. It writes nothing. */
export async function auditChange(
  project: Project,
  current: Catalog,
  { tightened = new Map(), ...changed }: DefinitionChange,
): Promise<{ next: Catalog; mistyped: string[] }> {
  const next = new Catalog(current.version, { ...settled(current.definitions), ...changed });
  return { next, mistyped: await auditRecords(project, next, tightened) };
}

/** Every index that the definitions call for, by label and property. */
export function indexesOf({ models, indexes }: Definitions): IndexDefinition[] {
  const all: IndexDefinition[] = [
    ...indexes.map((index) => ({ ...index, unique: false })),
    ...models.flatMap(({ label, fields }) =>
      fields
        .filter(({ indexed, unique }) => indexed || unique)
        .map(({ name, unique }) => ({ label, property: name, unique })),
    ),
  ];
  return withoutRepeats(all).sort(compareIndexes);
}

/** Orders by label, property and kind. Two indexes that compare equal cannot both exist. */
export function compareIndexes(a: PropertyIndex, b: PropertyIndex): number {
  return compareText(identityOf(a), identityOf(b));
}

/** NUL can separate the parts because no name holds it. */
function identityOf({ label, property, kind }: PropertyIndex): string {
  return `${label}\0${property}\0${kind ?? ''}`;
}

/** Of two indexes of one kind on one property, the later stays. */
export function withoutRepeats<Index extends PropertyIndex>(indexes: readonly Index[]): Index[] {
  return [...new Map(indexes.map((index) => [identityOf(index), index])).values()];
}

/** The change that adds models, each in place of any of its label. */
export function addingModels(
  { definitions }: Catalog,
  added: readonly Model[],
): Required<Pick<DefinitionChange, 'models' | 'tightened'>> {
  const tightened = new Map(added.map(({ label }, i) => [label, `models[${i}]`]));
  const kept = definitions.models.filter(({ label }) => !tightened.has(label));
  return { models: [...kept, ...added].sort((a, b) => compareText(a.label, b.label)), tightened };
}
