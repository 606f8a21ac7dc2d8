import { GraphQLError, Kind, type ValueNode } from 'graphql';
import { parseInstant } from '../common/instant.js';
import type { Maybe } from '../common/json.js';
import { isLongInteger } from '../common/lossless-json.js';
import { builder } from './builder.js';

builder.scalarType('JSON', {
  description: 'Any JSON value. An integer past ±2^53 is kept as the text of its digits.',
  serialize: (value) => value,
  parseValue: (value) => value,
  parseLiteral: jsonOf,
});

builder.scalarType('DateTime', {
  description: 'An ISO 8601 date or date-time, such as `2024-09-02` or `2024-09-02T19:22:21Z`.',
  serialize: (value) => (value instanceof Date ? value.toISOString() : value),
  parseValue: (value) => {
    if (typeof value === 'string' && parseInstant(value)) return value;
    throw new GraphQLError('A DateTime is an ISO 8601 date or date-time, such as "2024-09-02T19:22:21Z".');
  },
});

builder.scalarType('File', {
  description: 'A file sent as a GraphQL multipart upload.',
  serialize: () => {
    throw new GraphQLError('A File can only be sent.');
  },
  parseValue: (value) => {
    if (value instanceof Uint8Array) return value;
    throw new GraphQLError(
      'A File must be sent as a multipart upload. To send the content inline, use data.',
    );
  },
});

/** A variable that was not supplied stays as `undefined`, for the domain to refuse with its path. */
function jsonOf(node: ValueNode, variables?: Maybe<Readonly<Record<string, unknown>>>): unknown {
  switch (node.kind) {
    case Kind.OBJECT:
      return Object.fromEntries(node.fields.map(({ name, value }) => [name.value, jsonOf(value, variables)]));
    case Kind.LIST:
      return node.values.map((item) => jsonOf(item, variables));
    case Kind.VARIABLE:
      return variables && Object.hasOwn(variables, node.name.value) ? variables[node.name.value] : undefined;
    case Kind.INT:
    case Kind.FLOAT:
      return isLongInteger(node.value) ? node.value : Number(node.value);
    case Kind.NULL:
      return null;
    default:
      return node.value;
  }
}
