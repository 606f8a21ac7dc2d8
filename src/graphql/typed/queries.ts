import { searchConnection } from '../../domain/read/connection.js';
import { type SearchResult, search } from '../../domain/read/search.js';
import { liveFields } from '../live-fields.js';
import { nested } from '../lookahead.js';
import { windowArguments } from './connections.js';
import { ignoreCaseArgument } from './search-inputs.js';
import { translateSearch } from './translate.js';
import type { ArgumentBuilder, TypedBuilder } from './typed-builder.js';
import type { TypedModel } from './typed-model.js';

export function addQueries(builder: TypedBuilder, typed: TypedModel): void {
  const { label, typeName } = typed.model;
  const { types, operations } = typed.names;
  const connectionName = typed.project.operations.take(`${operations.read}Connection`);

  const resultType = builder.objectRef<SearchResult>(types.result).implement({
    description: `The answer to a search for ${typeName} records. Each part is fetched only if it is asked for.`,
    fields: (t) => ({
      total: t.int({ description: 'How many match, before paging.', resolve: (result) => result.total() }),
      records: t.field({
        type: [typed.record],
        description: 'The matches on this page.',
        extensions: nested('sameRecords'),
        resolve: async (result, _, { counted }) => counted((await result.page()).records),
      }),
      pageInfo: t.field({
        type: 'PageInfo',
        description: 'Where this page ends.',
        resolve: (result) => result.page(),
      }),
    }),
  });

  const searchArguments = (arg: ArgumentBuilder) => ({
    where: arg({ type: typed.where, description: 'What they must match; by default anything.' }),
    orderBy: arg({ type: [typed.order], description: 'The keys to sort by; by default newest first.' }),
    ignoreCase: ignoreCaseArgument(arg),
  });

  liveFields(builder, (t) => ({
    [operations.read]: t.field({
      type: typed.record,
      nullable: true,
      description: `The ${typeName} with this id, or null.`,
      args: { id: t.arg.id({ required: true, description: "The record's id." }) },
      resolve: async (_, { id }, { loaders, countedOne }, info) => {
        const record = await loaders.record(id, info);
        return countedOne(record?.label === label ? record : null);
      },
    }),
    [connectionName]: t.field({
      type: typed.connection,
      description: `Pages through ${typeName} records by cursor, forwards or backwards.`,
      args: { ...searchArguments(t.arg), ...windowArguments(t.arg) },
      resolve: (_, args, { session, loaders }, info) =>
        searchConnection(
          session,
          { labels: [label], ...translateSearch(typed, args, session.project.limits, info) },
          args,
          loaders.lookahead(info),
        ),
    }),
    [operations.search]: t.field({
      type: resultType,
      description: `Finds ${typeName} records.`,
      args: {
        ...searchArguments(t.arg),
        nearest: t.arg({
          type: typed.project.nearestInput as never,
          description: 'Give the `limit` matches whose field of that name is closest to a vector.',
        }),
        skip: t.arg.int({ description: 'How many to pass over.' }),
        limit: t.arg.int({ description: 'How many to give, from 0 to 10,000. By default 100.' }),
        after: t.arg.string({ description: 'The `endCursor` of the page before.' }),
      },
      resolve: (_, args, { session, loaders }, info) =>
        search(
          session,
          { ...args, labels: [label], ...translateSearch(typed, args, session.project.limits, info) },
          loaders.lookahead(info),
        ),
    }),
  }));
}
