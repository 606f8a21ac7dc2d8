import { z } from 'zod';
import { PROPERTY_TYPES } from '../../store/document.js';
import { INDEX_KINDS } from '../../store/property-indexes.js';
import type { Project } from '../catalog/project.js';
import { checkShape } from '../values/check-shape.js';
import { addingModels, changeDefinitions, withoutRepeats } from './change.js';
import { checkModels } from './check.js';
import { checkIndex } from './check-index.js';
import { nameModels } from './naming.js';

const names = { name: z.string(), apiName: z.string() };

const STORED_FIELD = z.strictObject({
  ...names,
  type: z.enum(PROPERTY_TYPES),
  required: z.boolean(),
  unique: z.boolean(),
  indexed: z.boolean(),
  multiple: z.boolean(),
  default: z.unknown().optional(),
  values: z.array(z.string()).optional(),
  integer: z.boolean().optional(),
  provisional: z.boolean().optional(),
});

const STORED_RELATION = z.strictObject({
  ...names,
  label: z.string(),
  type: z.string().optional(),
  direction: z.enum(['out', 'in']).optional(),
  enforced: z.boolean().optional(),
  onDelete: z.enum(['cascade', 'restrict']).optional(),
  multiple: z.boolean(),
});

const STORED_DEFINITIONS = z.object({
  models: z.array(
    z.strictObject({
      label: z.string(),
      typeName: z.string(),
      strict: z.boolean(),
      fields: z.array(STORED_FIELD),
      relations: z.array(STORED_RELATION),
    }),
  ),
  indexes: z.array(
    z.strictObject({
      label: z.string(),
      property: z.string(),
      kind: z.enum(INDEX_KINDS).optional(),
      dimensions: z.number().optional(),
    }),
  ),
});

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
