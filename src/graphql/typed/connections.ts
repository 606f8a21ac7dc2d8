import type { GraphQLResolveInfo } from 'graphql';
import type { WindowInput } from '../../domain/query/parse/window.js';
import { type Branch, UNPAGED } from '../../domain/query/plan/plan.js';
import { type Connection, connectionPage, type Edge } from '../../domain/read/connection.js';
import type { Context } from '../context.js';
import { andThen } from '../loaders.js';
import { nested } from '../lookahead.js';
import type { SearchArguments } from './translate.js';
import type { ArgumentBuilder, TypedBuilder } from './typed-builder.js';
import type { TypedModel } from './typed-model.js';

export interface ConnectionArguments extends SearchArguments, WindowInput {}

export function windowArguments(arg: ArgumentBuilder) {
  return {
    first: arg.int({
      description: 'How many to give from the start, up to 10,000. Without `last`, 100 by default.',
    }),
    after: arg.string({ description: 'Only those after this cursor.' }),
    last: arg.int({ description: 'How many to give from the end, up to 10,000.' }),
    before: arg.string({ description: 'Only those before this cursor.' }),
  };
}

export function addConnectionType(builder: TypedBuilder, typed: TypedModel): void {
  const { typeName } = typed.model;
  const edge = builder.objectRef<Edge>(typed.laterTypes.edge).implement({
    description: `A ${typeName} with its place in a connection.`,
    fields: (t) => ({
      cursor: t.exposeString('cursor', { description: 'Pass it as `after` or `before`.' }),
      node: t.expose('node', {
        type: typed.record,
        description: 'The record.',
        extensions: nested('sameRecords'),
      }),
    }),
  });
  typed.connection.implement({
    description: `A page of ${typeName} records, as Relay and Apollo expect one.`,
    fields: (t) => ({
      edges: t.field({
        type: [edge],
        description: 'The records on this page.',
        extensions: nested('sameRecords'),
        resolve: (connection, _, { counted }) => andThen(connection.page(), ({ edges }) => counted(edges)),
      }),
      pageInfo: t.field({
        type: 'PageInfo',
        description: 'Where this page begins and ends.',
        resolve: (connection) => connection.page(),
      }),
      totalCount: t.int({
        description: 'How many match, on all pages.',
        resolve: (connection) => connection.total(),
      }),
    }),
  });
}

/** One record's page of a relation. The pages of all its siblings share a statement, and so do their totals. */
export function nestedConnection(
  id: string,
  args: ConnectionArguments,
  { loaders }: Context,
  info: GraphQLResolveInfo,
): Connection {
  const branch = loaders.branchOf(args, info);
  const size = (branch.limit as number) - 1;
  const count: Branch = { ...branch, ...UNPAGED, key: `count ${branch.key}`, yields: 'count' };
  return {
    page: () =>
      andThen(loaders.answer<'edges'>(branch, id, info), (found) =>
        connectionPage(found.slice(0, size), found.length > size, branch.order, args),
      ),
    total: () => loaders.answer<'count'>(count, id),
  };
}
