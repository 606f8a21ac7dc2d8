import { compareText } from '../../common/collections.js';
import { type JsonObject, mapValues } from '../../common/json.js';
import { mentionsClaims } from '../batch/procedures.js';
import type { Definitions, Model, ModelField, ModelRelation } from '../catalog/catalog.js';
import { NO_RULES, type Rules } from '../catalog/rules.js';
import { compareIndexes } from '../models/change.js';

type Named = JsonObject & { readonly name: string };

export type FileModel = JsonObject & {
  readonly label: string;
  readonly fields: readonly Named[];
  readonly relations?: readonly Named[];
};

export type FileIndex = JsonObject & {
  readonly label: string;
  readonly property: string;
  readonly kind?: string;
};

/** A project's definitions as people read and write them: spelled as in GraphQL, and without defaults. */
export interface DefinitionsFile {
  readonly models: readonly FileModel[];
  readonly indexes: readonly FileIndex[];
  readonly procedures: readonly Named[];
  readonly rules: Readonly<Record<keyof Rules, readonly JsonObject[]>>;
}

/** Equal definitions give equal text, in whatever order they were made. */
export function fileOf({ models, indexes, procedures, rules = NO_RULES }: Definitions): DefinitionsFile {
  const lists: Record<keyof Rules, readonly object[]> = rules;
  return {
    models: models.toSorted((a, b) => compareText(a.label, b.label)).map(modelOf),
    indexes: indexes.toSorted(compareIndexes).map(({ label, property, kind, dimensions }) => ({
      label,
      property,
      ...given({ kind: kind?.toUpperCase(), dimensions }),
    })),
    procedures: procedures
      .toSorted((a, b) => compareText(a.name, b.name))
      .map((procedure) => {
        const { name, description, params, readsClaims, operations } = procedure;
        const asText = !readsClaims && mentionsClaims(procedure) && { readsClaims: false };
        return { name, ...given({ description, params: someOf(params) }), ...asText, operations };
      }),
    rules: mapValues(lists, (list) => list.map((rule) => given(rule as JsonObject))) as Record<
      keyof Rules,
      JsonObject[]
    >,
  };
}

function modelOf({ label, typeName, strict, fields, relations }: Model): FileModel {
  return {
    label,
    typeName,
    ...given({ strict }),
    fields: fields.map(fieldOf),
    ...given({ relations: someOf(relations.map(relationOf)) }),
  };
}

function fieldOf(field: ModelField): Named {
  const { type, required, unique, indexed, multiple, values, integer, provisional } = field;
  return {
    ...namesOf(field),
    ...given({ type: type.toUpperCase(), required, unique, indexed, multiple, values, integer, provisional }),
    ...(field.default !== undefined && { default: field.default }),
  };
}

function relationOf(relation: ModelRelation): Named {
  const { label, type, direction, multiple, enforced, onDelete } = relation;
  return {
    ...namesOf(relation),
    ...given({ label, type, direction: direction?.toUpperCase() }),
    ...(!multiple && { multiple }),
    ...given({ enforced, onDelete: onDelete?.toUpperCase() }),
  };
}

function namesOf({ name, apiName }: ModelField | ModelRelation): Named {
  return apiName === name ? { name } : { name, apiName };
}

/** Leaves out the settings that are missing or false. */
function given(settings: Partial<JsonObject>): JsonObject {
  return Object.fromEntries(
    Object.entries(settings).filter(([, value]) => value !== undefined && value !== false),
  ) as JsonObject;
}

function someOf<Item>(items: readonly Item[]): readonly Item[] | undefined {
  return items.length > 0 ? items : undefined;
}
