import { canonicalJson, type Json, type JsonObject } from '../../common/json.js';
import type { CatalogRow } from '../../store/catalog.js';
import type { Direction, PropertyType } from '../../store/document.js';
import type { IndexTarget, PropertyIndex, ValueIndex } from '../../store/property-indexes.js';
import type { Rules } from './rules.js';

export interface ModelField {
  readonly name: string;
  /** The field's name in the typed API. It is stored so that it never moves. */
  readonly apiName: string;
  readonly type: PropertyType;
  readonly required: boolean;
  readonly unique: boolean;
  readonly indexed: boolean;
  readonly multiple: boolean;
  readonly default?: Json;
  /** The only texts that it may hold. */
  readonly values?: readonly string[];
  readonly integer?: true;
  /** It is JSON only because nothing but null had been seen, so an import still makes an object a child. */
  readonly provisional?: true;
}

export interface ModelRelation {
  readonly name: string;
  readonly apiName: string;
  readonly label: string;
  readonly type?: string;
  readonly direction?: Direction;
  readonly multiple: boolean;
  /** No write may give a record a second one. */
  readonly enforced?: true;
  /** What deleting the record does to the related ones. Without it they are only detached. */
  readonly onDelete?: 'cascade' | 'restrict';
}

export interface Model {
  readonly label: string;
  readonly typeName: string;
  readonly strict: boolean;
  readonly fields: readonly ModelField[];
  readonly relations: readonly ModelRelation[];
}

export interface StoredProcedure {
  readonly name: string;
  readonly description?: string;
  readonly params: readonly string[];
  readonly operations: readonly JsonObject[];
  /** Whether `$claim:` is a placeholder in it. In a procedure from before there were users, it is text. */
  readonly readsClaims?: boolean;
}

/** All that an admin has defined for a project. It is stored as one document. */
export interface Definitions {
  readonly models: readonly Model[];
  /** Those made by `createIndex`. A model's `indexed` and `unique` fields add to them. */
  readonly indexes: readonly PropertyIndex[];
  readonly procedures: readonly StoredProcedure[];
  /** Missing until some are defined. */
  readonly rules?: Rules;
  /** Text indexes that are being made. Writers store their words already, and readers do not use them yet. */
  readonly announced?: readonly IndexTarget[];
}

/** What a write to one label must obey. */
export interface Constraints {
  readonly model: Model | undefined;
  readonly fields: ReadonlyMap<string, ModelField>;
  /** The properties with an index on their values. */
  readonly indexed: ReadonlySet<string>;
  /** The properties whose words are stored, for a text index. */
  readonly worded: readonly string[];
  /** The length of the vectors in each property that has a vector index. */
  readonly dimensions: ReadonlyMap<string, number>;
}

export const UNCONSTRAINED: Constraints = {
  model: undefined,
  fields: new Map(),
  indexed: new Set(),
  worded: [],
  dimensions: new Map(),
};

/** One version of a project's definitions. The version rises with every change. */
export class Catalog {
  static readonly EMPTY: Catalog = new Catalog(0, { models: [], indexes: [], procedures: [] });
  /** The relations that allow one related record, with the label of the model that has each. */
  readonly enforced: readonly { readonly label: string; readonly relation: ModelRelation }[];
  readonly #constraints = new Map<string, Constraints>();

  constructor(
    readonly version: number,
    readonly definitions: Definitions,
  ) {
    this.enforced = definitions.models.flatMap(({ label, relations }) =>
      relations.filter((one) => one.enforced).map((relation) => ({ label, relation })),
    );
    for (const model of definitions.models) {
      this.#constraints.set(model.label, {
        ...UNCONSTRAINED,
        model,
        fields: new Map(model.fields.map((field) => [field.name, field])),
        indexed: new Set(
          model.fields.filter((field) => field.indexed || field.unique).map(({ name }) => name),
        ),
      });
    }
    const announced = (definitions.announced ?? []).map((target) => ({ ...target, kind: 'text' as const }));
    for (const index of [...definitions.indexes, ...announced])
      this.#constraints.set(index.label, withIndex(this.constraintsOf(index.label), index));
  }

  readonly indexOn = (label: string, property: string): ValueIndex | undefined => {
    const { indexed, fields } = this.constraintsOf(label);
    return indexed.has(property) ? { label, property, isUnique: !!fields.get(property)?.unique } : undefined;
  };

  readonly hasTextIndex = (label: string, property: string): boolean =>
    this.constraintsOf(label).worded.includes(property) &&
    !this.definitions.announced?.some((one) => one.label === label && one.property === property);

  readonly dimensionsOf = (label: string, property: string): number | undefined =>
    this.constraintsOf(label).dimensions.get(property);

  constraintsOf(label: string): Constraints {
    return this.#constraints.get(label) ?? UNCONSTRAINED;
  }

  /** Whether these say just what it does. Only inside a procedure has the order of an object's keys a meaning. */
  defines(definitions: Definitions): boolean {
    const textOf = ({ procedures, ...others }: Definitions): string =>
      canonicalJson([others, procedures.map((one) => JSON.stringify(one)).sort()]);
    return textOf(definitions) === textOf(this.definitions);
  }
}

function withIndex(constraints: Constraints, { property, kind, dimensions }: PropertyIndex): Constraints {
  if (kind === 'text') return { ...constraints, worded: [...constraints.worded, property] };
  if (kind === 'vector')
    return {
      ...constraints,
      dimensions: new Map(constraints.dimensions).set(property, dimensions as number),
    };
  return { ...constraints, indexed: new Set([...constraints.indexed, property]) };
}

/** The definitions without what is only under way. */
export function settled({ announced: _announced, ...definitions }: Definitions): Definitions {
  return definitions;
}

export function decodeCatalog({ version, document }: CatalogRow): Catalog {
  return document === null ? Catalog.EMPTY : new Catalog(version, JSON.parse(document) as Definitions);
}

export function opposite(direction: Direction): Direction {
  return direction === 'out' ? 'in' : 'out';
}
