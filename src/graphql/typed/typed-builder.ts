import SchemaBuilder from '@pothos/core';
import AddGraphQLPlugin from '@pothos/plugin-add-graphql';
import type { GraphQLSchema } from 'graphql';
import type { ModelField } from '../../domain/catalog/catalog.js';
import type { PageInfo } from '../../domain/read/page.js';
import type { StoredRecord } from '../../store/document.js';
import type { SchemaTypes } from '../builder.js';

interface TypedSchemaTypes extends SchemaTypes {
  Objects: { Record: StoredRecord; PageInfo: PageInfo };
}

export type Types = PothosSchemaTypes.ExtendDefaultTypes<TypedSchemaTypes>;
export type TypedBuilder = PothosSchemaTypes.SchemaBuilder<Types>;
export type ArgumentBuilder = PothosSchemaTypes.RootFieldBuilder<Types, unknown>['arg'];
/** An input type whose fields are only known when the schema is built. */
export type InputRef = PothosSchemaTypes.InputObjectRef<Types, object>;

export type Scalar = 'ID' | 'String' | 'Int' | 'Float' | 'Boolean' | 'DateTime' | 'JSON';

const SCALARS = {
  string: 'String',
  number: 'Float',
  vector: 'Float',
  boolean: 'Boolean',
  datetime: 'DateTime',
  json: 'JSON',
  null: 'JSON',
} as const satisfies Record<ModelField['type'], Scalar>;

/** A builder that starts with all the types and resolvers of the base. */
export function extending(base: GraphQLSchema): TypedBuilder {
  return new SchemaBuilder<TypedSchemaTypes>({
    defaultFieldNullability: false,
    plugins: [AddGraphQLPlugin],
    add: { schema: base },
  });
}

export function scalarOf({ type, integer }: ModelField): Scalar {
  return integer ? 'Int' : SCALARS[type];
}

/** The type of one value: a scalar, or a field's enum. */
export type ItemType = Scalar | PothosSchemaTypes.EnumRef<Types, string>;

/** The fields of a type, from members of a model. */
export function byApiName<Member extends { readonly apiName: string }, Value>(
  members: readonly Member[],
  make: (member: Member) => Value,
): Record<string, Value> {
  return Object.fromEntries(members.map((member) => [member.apiName, make(member)]));
}
