import { distinct } from '../../common/collections.js';
import { errorAt, preview } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { suggestion } from '../../common/suggest.js';
import type { Catalog, Model } from '../catalog/catalog.js';
import { summarizeLabels } from '../read/discovery.js';
import type { Reader } from '../read/reader.js';
import type { ReservedNames } from './api-names.js';
import type { UnnamedModel } from './check.js';
import { FieldSurvey } from './field-survey.js';
import { addModels } from './models.js';
import { nameModels } from './naming.js';
import { RelationSurvey } from './relation-survey.js';
import { scanRecords } from './scan.js';

export interface InferInput {
  readonly labels?: Maybe<readonly string[]>;
  readonly apply?: Maybe<boolean>;
}

/** GraphQL Code Generator's output declares or uses these, so a type of the same name would break it. */
const TYPESCRIPT_NAMES = [
  'Array',
  'ReadonlyArray',
  'Maybe',
  'InputMaybe',
  'Scalars',
  'Exact',
  'MakeOptional',
  'MakeMaybe',
  'MakeEmpty',
  'Incremental',
  'Omit',
  'Pick',
  'Partial',
  'Promise',
  'DocumentNode',
];

interface Survey {
  readonly fields: FieldSurvey;
  readonly relations: RelationSurvey;
}

/** Proposes a model for each label from all its records, not a sample, so that every one of them fits. */
export async function inferModels(
  reader: Reader,
  input: InferInput,
  reserved: ReservedNames,
): Promise<Model[]> {
  const { project } = reader;
  const labels = await chooseLabels(reader, input.labels ?? []);
  const surveys = new Map<string, Survey>(
    labels.map((label) => [label, { fields: new FieldSurvey(), relations: new RelationSurvey() }]),
  );
  await scanRecords(
    project,
    labels,
    (record, relationships) => {
      const survey = surveys.get(record.label);
      survey?.fields.add(record);
      survey?.relations.add(relationships);
    },
    { withNeighbours: true },
  );

  const propose = (current: Catalog): Model[] => {
    const unnamed = Array.from(surveys, ([label, survey]) =>
      modelOf(label, survey, current.constraintsOf(label).model),
    );
    return nameModels(unnamed, current.definitions.models, {
      ...reserved,
      types: [...reserved.types, ...TYPESCRIPT_NAMES],
    });
  };
  return input.apply ? addModels(project, propose) : propose(await project.currentCatalog());
}

async function chooseLabels(reader: Reader, asked: readonly string[]): Promise<string[]> {
  const stored = (await summarizeLabels(reader, undefined)).map(({ name }) => name);
  const known = new Set(stored);
  for (const [i, label] of asked.entries()) {
    if (known.has(label)) continue;
    const problem = `no record has the label ${preview(label)}.${suggestion(label, stored)}`;
    throw errorAt('NOT_FOUND', `labels[${i}]`, problem);
  }
  return asked.length === 0 ? stored : distinct(asked);
}

/** A model that exists only grows, so that inferring again after an import does not cost it its constraints. */
function modelOf(label: string, survey: Survey, existing: Model | undefined): UnnamedModel {
  const relations = survey.relations.extend(existing?.relations ?? []);
  // A strict model needs a field even for the null that stands for absent children.
  const outgoing = existing?.strict ? [] : relations.filter(({ direction }) => direction !== 'in');
  const fields = survey.fields.extend(existing?.fields ?? [], new Set(outgoing.map(({ name }) => name)));
  return {
    label,
    strict: existing?.strict ?? false,
    fields,
    relations: survey.relations.withWaysBack(relations),
  };
}
