import type { PageInfo } from '../../domain/read/page.js';
import { findOne, findUnique, search } from '../../domain/read/search.js';
import { builder, RecordRef, SearchResultRef } from '../builder.js';
import { liveFields } from '../live-fields.js';
import { nested } from '../lookahead.js';

const NearestInputRef = builder.inputType('NearestInput', {
  description: 'Asks for the matches whose vector is closest to another by cosine, closest first.',
  fields: (t) => ({
    property: t.string({ required: true, description: 'The property that holds the vectors.' }),
    to: t.floatList({ required: true, description: 'The vector to compare them with.' }),
  }),
});

export const IGNORE_CASE = 'Sort text without regard to its case and accents: apple, Émile, Zebra.';

export const SearchQueryInput = builder.inputType('SearchQuery', {
  description: 'A query in the search language. Written inline, `$operator` is spelled `_operator`.',
  fields: (t) => ({
    labels: t.stringList({ description: 'Records with any of these labels; by default all.' }),
    where: t.field({
      type: 'JSON',
      description: 'Conditions on properties and related records: `{price: {_gte: 5}, SIZE: {uk: 8}}`.',
    }),
    select: t.field({
      type: 'JSON',
      description: 'The shape of `rows`: references, arithmetic, aggregates and `$collect`.',
    }),
    aggregate: t.field({
      type: 'JSON',
      description: 'The older spelling of `select`: `{total: {fn: sum, field: price}}`.',
    }),
    groupBy: t.stringList({
      description: 'References such as `"$record.status"`, or keys of `select`, to group by.',
    }),
    orderBy: t.field({
      type: 'JSON',
      description: '`asc` or `desc` by id, `{key: desc}`, or a list of those. By default newest first.',
    }),
    ignoreCase: t.boolean({ defaultValue: false, description: IGNORE_CASE }),
    nearest: t.field({
      type: NearestInputRef,
      description: 'Give the `limit` matches that are closest to a vector. `"$score"` is how close.',
    }),
    skip: t.int({ description: 'How many rows to pass over.' }),
    limit: t.int({ description: 'How many rows to give, from 0 to 10,000. By default 100, and all groups.' }),
    after: t.string({ description: 'The `endCursor` of the page before.' }),
  }),
});

export const PageInfoRef = builder.objectRef<PageInfo>('PageInfo').implement({
  description: 'Where a page begins and ends.',
  fields: (t) => ({
    hasNextPage: t.exposeBoolean('hasNextPage', { description: 'Whether more follows.' }),
    hasPreviousPage: t.exposeBoolean('hasPreviousPage', { description: 'Whether more comes before.' }),
    startCursor: t.exposeString('startCursor', {
      nullable: true,
      description:
        "The cursor of its first row, for a connection's `before`. Null on an empty page and in a dump.",
    }),
    endCursor: t.exposeString('endCursor', {
      nullable: true,
      description: 'Pass it as `after` for the next page. Null on an empty page.',
    }),
  }),
});

SearchResultRef.implement({
  description: 'The answer to a search. Each part is fetched only if it is asked for.',
  fields: (t) => ({
    total: t.int({
      description: 'How many records or rows there are before paging.',
      resolve: (result) => result.total(),
    }),
    records: t.field({
      type: [RecordRef],
      description: "Each row's root record. Grouped results have none.",
      extensions: nested('sameRecords'),
      resolve: async (result, _, { counted }) => counted(await result.records()),
    }),
    rows: t.field({
      type: ['JSON'],
      description: 'Flat records, or the shape that `select` asks for.',
      resolve: async (result, _, { session }) => {
        const page = await result.page();
        session.budget.spend(page.weight);
        return page.rows;
      },
    }),
    pageInfo: t.field({
      type: PageInfoRef,
      description: 'Where this page ends.',
      resolve: (result) => result.page(),
    }),
  }),
});

const QUERY = { type: SearchQueryInput, description: 'What to find; by default everything.' };

liveFields(builder, (t) => ({
  search: t.field({
    type: SearchResultRef,
    description: 'Finds, shapes and aggregates records.',
    args: { query: t.arg(QUERY) },
    resolve: (_, { query }, { session, loaders }, info) => search(session, query, loaders.lookahead(info)),
  }),
}));

builder.queryFields((t) => ({
  findOne: t.field({
    type: RecordRef,
    nullable: true,
    description: 'The first match, or null.',
    args: { query: t.arg(QUERY) },
    resolve: (_, { query }, { session, loaders, countedOne }, info) =>
      findOne(session, query, loaders.lookahead(info)).then(countedOne),
  }),
  findUniq: t.field({
    type: RecordRef,
    nullable: true,
    description: 'The only match, or null. Several are `NOT_UNIQUE`.',
    args: { query: t.arg(QUERY) },
    resolve: (_, { query }, { session, loaders, countedOne }, info) =>
      findUnique(session, query, loaders.lookahead(info)).then(countedOne),
  }),
}));
