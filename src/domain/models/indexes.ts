import { badInput } from '../../common/errors.js';
import type { IndexDefinition } from '../../store/property-indexes.js';
import { forgetAutomatic } from '../catalog/automatic-indexes.js';
import type { Project } from '../catalog/project.js';
import { checkLabel } from '../values/names.js';
import { changeDefinitions, compareIndexes, indexesOf, withoutRepeats } from './change.js';
import { checkIndex, type IndexInput } from './check-index.js';

/** The indexes made by `createIndex`, those of the models' fields, and the automatic ones. */
export async function listIndexes(project: Project): Promise<IndexDefinition[]> {
  const defined = indexesOf((await project.currentCatalog()).definitions);
  const automatic = project.automatic
    .filter(({ state }) => state === 'online')
    .map(({ label, property }) => ({ label, property, automatic: true }));
  return [...defined, ...automatic].sort(compareIndexes);
}

/**
 * Returns once the index is online. Asking for one that exists is no error, and a vector index with other
 * dimensions replaces the old one.
 */
export async function createIndex(project: Project, input: IndexInput): Promise<IndexDefinition> {
  const index = checkIndex({ ...input, label: checkLabel(input.label, 'label') });
  const { label, property, kind } = index;
  let unique = false;
  await changeDefinitions(project, (current) => {
    unique = !kind && current.constraintsOf(label).fields.get(property)?.unique === true;
    return {
      indexes: withoutRepeats([...current.definitions.indexes, index]),
      // No record can break a text index.
      tightened: new Map(kind === 'text' ? [] : [[label, 'property']]),
    };
  });
  return { ...index, unique };
}

/** Gives whether there was one to drop. */
export async function dropIndex(project: Project, input: IndexInput): Promise<boolean> {
  const { label, property } = input;
  const kind = input.kind === 'value' ? undefined : (input.kind ?? undefined);
  let existed = !kind && (await forgetAutomatic(project, input));
  await changeDefinitions(project, (current) => {
    const field = current.constraintsOf(label).fields.get(property);
    if (!kind && (field?.unique || field?.indexed)) {
      const rule = field.unique ? 'unique' : 'indexed';
      throw badInput('property', `the model ${label} has ${property} as ${rule}. Define it without that.`);
    }
    const { indexes } = current.definitions;
    const kept = indexes.filter((index) => compareIndexes(index, { label, property, kind }) !== 0);
    existed ||= kept.length < indexes.length;
    return { indexes: kept };
  });
  return existed;
}
