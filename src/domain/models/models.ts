import type { Catalog, Model } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import { checkLabel } from '../values/names.js';
import type { ReservedNames } from './api-names.js';
import { addingModels, changeDefinitions } from './change.js';
import { checkModels, type ModelInput } from './check.js';
import { nameModels } from './naming.js';

export async function listModels(project: Project): Promise<readonly Model[]> {
  return (await project.currentCatalog()).definitions.models;
}

/** Creates or replaces models, all or none. */
export async function defineModels(
  project: Project,
  inputs: readonly ModelInput[],
  reserved: ReservedNames,
): Promise<Model[]> {
  for (const [i, { label }] of inputs.entries()) checkLabel(label, `models[${i}].label`);
  const unnamed = checkModels(inputs, project.limits);
  return addModels(project, ({ definitions }) => nameModels(unnamed, definitions.models, reserved));
}

/** Stores the models that `propose` makes for the locked catalog, and gives them. */
export async function addModels(project: Project, propose: (current: Catalog) => Model[]): Promise<Model[]> {
  let defined: Model[] = [];
  await changeDefinitions(project, (current) => {
    defined = propose(current);
    return addingModels(current, defined);
  });
  return defined;
}

/** Gives whether there was one to drop. The records stay. */
export async function dropModel(project: Project, label: string): Promise<boolean> {
  let existed = false;
  await changeDefinitions(project, ({ definitions }) => {
    const models = definitions.models.filter((model) => model.label !== label);
    existed = models.length < definitions.models.length;
    return { models };
  });
  return existed;
}
