import type { GraphQLSchema } from 'graphql';
import type { ReservedNames } from '../../domain/models/api-names.js';
import { builder } from '../builder.js';

let reserved: ReservedNames | undefined;

/** The types, queries and mutations that a project has without any model. */
export function reservedNames(): ReservedNames {
  reserved ??= namesIn(builder.toSchema({ sortSchema: false }));
  return reserved;
}

function namesIn(schema: GraphQLSchema): ReservedNames {
  const roots = [schema.getQueryType(), schema.getMutationType()];
  return {
    types: Object.keys(schema.getTypeMap()),
    operations: roots.flatMap((root) => Object.keys(root?.getFields() ?? {})),
  };
}
