import { compareText } from '../../common/collections.js';
import { RecordgateError } from '../../common/errors.js';
import { canonicalJson } from '../../common/json.js';
import { withRules } from '../access/define-rules.js';
import { refuseFunctionName } from '../batch/procedures.js';
import type { Caller } from '../batch/registered.js';
import type { Catalog, Definitions } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import type { ReservedNames } from '../models/api-names.js';
import { auditChange, changeDefinitions, type DefinitionChange, withoutRepeats } from '../models/change.js';
import { nameModels } from '../models/naming.js';
import { differences } from './differences.js';
import { under } from './paths.js';
import { readFile, type Wanted } from './read-file.js';
import { type DefinitionsFile, fileOf } from './write-file.js';

export interface PushOutcome {
  readonly changes: readonly string[];
  /** On a dry run: which stored records would make the push fail. */
  readonly refusal?: string;
  readonly isDryRun: boolean;
}

export async function pullDefinitions(project: Project): Promise<DefinitionsFile> {
  return fileOf((await project.currentCatalog()).definitions);
}

/** Makes a project's definitions those of the file, in one change of the catalog. */
export async function pushDefinitions(
  project: Project,
  caller: Caller,
  { file, isDryRun }: { readonly file: unknown; readonly isDryRun: boolean },
  reserved: ReservedNames,
): Promise<PushOutcome> {
  const wanted = readFile(file, project.limits);
  let changes: string[] = [];
  const plan = (current: Catalog): DefinitionChange => {
    const next = definitionsFor(wanted, current.definitions, caller, reserved);
    const changed = Object.entries(differences(fileOf(current.definitions), fileOf(next))).filter(
      ([, lines]) => lines.length > 0,
    );
    changes = changed.flatMap(([, lines]) => lines);
    return {
      ...Object.fromEntries(changed.map(([section]) => [section, next[section as keyof Definitions]])),
      tightened: labelsToAudit(wanted, current, next),
    };
  };

  if (!isDryRun) {
    await changeDefinitions(project, plan);
    return { changes, isDryRun };
  }
  const current = await project.currentCatalog();
  const refusal = await auditChange(project, current, plan(current)).then(() => undefined, refusalIn);
  return { changes, refusal, isDryRun };
}

function definitionsFor(
  wanted: Wanted,
  current: Definitions,
  caller: Caller,
  reserved: ReservedNames,
): Definitions {
  // A new procedure may not take the name of a registered function. One that was stored before the function
  // existed may stay, or the project could not push what it has pulled.
  for (const [i, procedure] of wanted.procedures.entries())
    if (!current.procedures.some(({ name }) => name === procedure.name))
      under(`procedures[${i}]`, () => refuseFunctionName(procedure, caller));
  // Only the models that stay hold on to their type names, so a new model can take that of a removed one.
  const labels = new Set(wanted.models.map(({ label }) => label));
  const staying = current.models.filter(({ label }) => labels.has(label));
  const models = nameModels(wanted.models, staying, reserved).sort((a, b) => compareText(a.label, b.label));
  return withRules(
    { models, indexes: withoutRepeats(wanted.indexes), procedures: wanted.procedures },
    wanted.rules,
  );
}

/**
 * The labels whose records must be checked, each with its place in the file. They are only those with a new
 * model or index, so that pushing a rule reads no record.
 */
function labelsToAudit(wanted: Wanted, current: Catalog, next: Definitions): Map<string, string> {
  const paths = new Map<string, string>();
  for (const [i, { label, property, kind, dimensions }] of wanted.indexes.entries()) {
    // No record can break a text index.
    const demandsMore = kind
      ? kind === 'vector' && current.dimensionsOf(label, property) !== dimensions
      : !current.indexOn(label, property);
    if (demandsMore) paths.set(label, `indexes[${i}]`);
  }
  const models = new Map(next.models.map((model) => [model.label, model]));
  for (const [i, { label }] of wanted.models.entries())
    if (canonicalJson(models.get(label)) !== canonicalJson(current.constraintsOf(label).model))
      paths.set(label, `models[${i}]`);
  return paths;
}

function refusalIn(error: unknown): string {
  if (error instanceof RecordgateError && ['BAD_INPUT', 'UNIQUENESS_ERROR'].includes(error.code))
    return error.message;
  throw error;
}
