import type { GraphQLSchema } from 'graphql';
import type { Model } from '../../domain/catalog/catalog.js';
import { BUILT_IN_TYPES, derivedNames } from '../../domain/models/api-names.js';

/**
 * Hands out names that are not taken yet. The typed API has gained names since models first stored theirs,
 * and a stored name never changes. So if a model has the wanted name, the newcomer gets an underscore.
 */
export class Names {
  readonly #taken: Set<string>;

  constructor(taken: Iterable<string>) {
    this.#taken = new Set(taken);
  }

  take(wanted: string): string {
    let name = wanted;
    // GraphQL keeps the names that begin with two underscores.
    while (this.#taken.has(name)) name = name.startsWith('_') ? `${name}_` : `_${name}`;
    this.#taken.add(name);
    return name;
  }
}

/** For the values of one enum. GraphQL does not allow these three. */
export function enumValueNames(): Names {
  return new Names(['true', 'false', 'null']);
}

/** The names of one project's types, and of its queries and mutations. */
export interface ProjectNames {
  readonly types: Names;
  readonly operations: Names;
  /** What the base schema calls `NearestInput` here. That has another name if a model is named `Nearest`. */
  readonly nearestInput: string;
}

export function projectNames(base: GraphQLSchema, models: readonly Model[]): ProjectNames {
  const derived = models.map(({ typeName }) => derivedNames(typeName));
  const baseTypes = Object.values(base.getTypeMap()).map(({ name }) => name);
  const baseOperations = [base.getQueryType(), base.getMutationType()].flatMap((root) =>
    Object.keys(root?.getFields() ?? {}),
  );
  return {
    nearestInput: base.getType('NearestInput')?.name as string,
    types: new Names([
      ...BUILT_IN_TYPES,
      ...baseTypes,
      ...derived.flatMap(({ types }) => Object.values(types)),
    ]),
    operations: new Names([
      ...baseOperations,
      ...derived.flatMap(({ operations }) => Object.values(operations)),
    ]),
  };
}
