import type { Json, JsonObject } from '../../common/json.js';
import { type Cypher, cypher } from '../../store/cypher.js';
import type { PropertyType } from '../../store/document.js';
import { CATALOG } from '../../store/layout.js';

export type Direction = 'out' | 'in';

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
}

export interface ModelRelation {
  readonly name: string;
  readonly apiName: string;
  readonly label: string;
  readonly type?: string;
  readonly direction?: Direction;
  readonly multiple: boolean;
}

export interface Model {
  readonly label: string;
  readonly typeName: string;
  readonly strict: boolean;
  readonly fields: readonly ModelField[];
  readonly relations: readonly ModelRelation[];
}

export interface PropertyIndex {
  readonly label: string;
  readonly property: string;
}

export interface StoredProcedure {
  readonly name: string;
  readonly description?: string;
  readonly params: readonly string[];
  readonly operations: readonly JsonObject[];
}

/** All that an admin has defined for a project. It is stored as one document. */
export interface Definitions {
  readonly models: readonly Model[];
  /** Those made by `createIndex`. A model's `indexed` and `unique` fields add to them. */
  readonly indexes: readonly PropertyIndex[];
  readonly procedures: readonly StoredProcedure[];
}

/** What a write to one label must obey. */
export interface LabelRules {
  readonly model: Model | undefined;
  readonly fields: ReadonlyMap<string, ModelField>;
  readonly indexed: ReadonlySet<string>;
}

export const NO_RULES: LabelRules = { model: undefined, fields: new Map(), indexed: new Set() };

/** One version of a project's definitions. The version rises with every change. */
export class Catalog {
  static readonly EMPTY: Catalog = new Catalog(0, { models: [], indexes: [], procedures: [] });
  readonly #rules = new Map<string, LabelRules>();

  constructor(
    readonly version: number,
    readonly definitions: Definitions,
  ) {
    for (const model of definitions.models) {
      this.#rules.set(model.label, {
        model,
        fields: new Map(model.fields.map((field) => [field.name, field])),
        indexed: new Set(
          model.fields.filter((field) => field.indexed || field.unique).map(({ name }) => name),
        ),
      });
    }
    for (const { label, property } of definitions.indexes) {
      const rules = this.rulesFor(label);
      this.#rules.set(label, { ...rules, indexed: new Set([...rules.indexed, property]) });
    }
  }

  rulesFor(label: string): LabelRules {
    return this.#rules.get(label) ?? NO_RULES;
  }
}

export interface CatalogRow {
  readonly version: number;
  readonly document: string | null;
}

/** Gives a row only if the stored catalog is not `known`. */
export function changedCatalog(project: string, known: Catalog): Cypher {
  return cypher`OPTIONAL MATCH (c:${CATALOG} {project: ${project}})
WITH coalesce(c.version, 0) AS version, c WHERE version <> ${known.version}
RETURN version, c.document AS document`;
}

/** Locks the project's catalog, creating it if need be, and gives it. */
export function lockCatalog(project: string): Cypher {
  return cypher`MERGE (c:${CATALOG} {project: ${project}})
SET c.lock = true REMOVE c.lock
RETURN c.version AS version, c.document AS document`;
}

export function storeCatalog(project: string, { version, definitions }: Catalog): Cypher {
  return cypher`MATCH (c:${CATALOG} {project: ${project}})
SET c.version = toInteger(${version}), c.document = ${JSON.stringify(definitions)}`;
}

export function decodeCatalog({ version, document }: CatalogRow): Catalog {
  return document === null ? Catalog.EMPTY : new Catalog(version, JSON.parse(document) as Definitions);
}
