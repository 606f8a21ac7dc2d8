import { z } from 'zod';
import type { Project } from '../catalog/project.js';
import { checkShape } from '../values/check-shape.js';
import { addingModels, changeDefinitions, withoutRepeats } from './change.js';
import { checkModels } from './check.js';
import { checkIndex } from './check-index.js';
import { nameModels } from './naming.js';
import { AS_STORED, modelShapes } from './shapes.js';

const STORED_DEFINITIONS = z.object(modelShapes(AS_STORED));

/** A dump may be older than some of the API's own names. Its models keep theirs all the same. */
const NONE_RESERVED = { types: [], operations: [] };

/**
 * Adds models and indexes in the form that the catalog stores, all or none, and with their generated
 * names. A model replaces any of its label. Errors have paths such as `models[0].fields[1].type`.
 */
export async function restoreDefinitions(
  project: Project,
  stored: { readonly models: readonly unknown[]; readonly indexes: readonly unknown[] },
): Promise<void> {
  const data = checkShape(STORED_DEFINITIONS, stored, 'definitions');
  if (data.models.length + data.indexes.length === 0) return;
  const unnamed = checkModels(data.models, project.limits);
  const indexes = data.indexes.map((index, i) => checkIndex(index, `indexes[${i}].`));

  await changeDefinitions(project, (current) => {
    const { definitions } = current;
    const { models, tightened } = addingModels(
      current,
      nameModels(unnamed, definitions.models, NONE_RESERVED),
    );
    return {
      models,
      indexes: withoutRepeats([...definitions.indexes, ...indexes]),
      tightened: new Map([...indexes.map(({ label }, i) => [label, `indexes[${i}]`] as const), ...tightened]),
    };
  });
}
