import { chunks } from '../../src/common/collections.js';
import { LEVELS, type Product, type Row, type Unit } from '../data.js';
import { AS_IT_COMES } from '../variant.js';
import type { Exchange, System, Written } from './system.js';

interface Found<Data> {
  readonly id: string;
  readonly data: Data;
}

interface FoundUnit extends Found<Pick<Unit, 'name' | 'budget'>> {
  readonly children?: readonly FoundUnit[];
}

interface Imported {
  readonly result: { readonly created: number; readonly updated: number; readonly relationships: number };
}

export function importBody(label: string, data: unknown, options?: unknown): unknown {
  const query =
    'mutation ($input: ImportJsonInput!) { result: importJson(input: $input) { created updated relationships } }';
  return { query, variables: { input: { label, data, options } } };
}

export function indexBody(label: string, property: string): unknown {
  const query =
    'mutation ($label: String!, $property: String!) { createIndex(label: $label, property: $property) { label } }';
  return { query, variables: { label, property } };
}

export function searchBody(query: unknown, selection = 'records { id data }'): unknown {
  return {
    query: `query ($query: SearchQuery) { search(query: $query) { ${selection} } }`,
    variables: { query },
  };
}

const written = ({ result }: Imported): Written => ({
  records: result.created,
  relationships: result.relationships,
});
const product = ({ id, data }: Found<Row>): Product => ({ id, ...data });
const unit = ({ id, data, children = [] }: FoundUnit): Unit => ({
  id,
  ...data,
  children: children.map(unit),
});

function page(query: object): Exchange<Product[]> {
  return {
    body: searchBody({ labels: ['Product'], ...query }),
    answer: ({ search }: { search: { records: Found<Row>[] } }) => search.records.map(product),
  };
}

function nested({ id, children, ...data }: Unit, level: number): object {
  const label = LEVELS[level + 1]?.label;
  return { __id: id, ...data, ...(label && { [label]: children.map((child) => nested(child, level + 1)) }) };
}

const TREE = LEVELS.slice(1).reduceRight(
  (inner, { label }) => `id data children: related(label: "${label}", direction: OUT) { ${inner} }`,
  'id data',
);

export const recordgate: System = {
  seed: (products, tree) => [
    ...(AS_IT_COMES ? [] : [indexBody('Product', 'sku'), indexBody('Product', 'category')]),
    ...[...chunks(products, 5000)].map((some) =>
      importBody(
        'Product',
        some.map(({ id, ...row }) => ({ __id: id, ...row })),
      ),
    ),
    importBody(
      'Company',
      tree.map((root) => nested(root, 0)),
    ),
  ],
  importFlat: (rows) => ({ body: importBody('Item', rows), answer: written }),
  importNested: (baskets) => ({ body: importBody('Order', baskets), answer: written }),
  byId: (id) => ({
    body: { query: 'query ($id: ID!) { record(id: $id) { id data } }', variables: { id } },
    answer: ({ record }: { record: Found<Row> }) => product(record),
  }),
  filtered: (category, limit) => page({ where: { category }, limit }),
  sorted: (skip, category) =>
    page({ where: category && { category }, orderBy: { price: 'desc' }, skip, limit: 20 }),
  tree: (variant) => ({
    body: searchBody({ labels: ['Company'], orderBy: 'asc', limit: 100 + variant }, `records { ${TREE} }`),
    answer: ({ search }: { search: { records: FoundUnit[] } }) => search.records.map(unit),
  }),
  createOne: (data) => ({
    body: {
      query: 'mutation ($input: CreateInput!) { createRecord(input: $input) { id data } }',
      variables: { input: { label: 'Item', data } },
    },
    answer: ({ createRecord }: { createRecord: Found<Row> }) => createRecord.data,
  }),
  order: ({ lines, ...data }) => ({
    body: {
      query:
        'mutation ($operations: [Operation!]!) { results: transactionOperations(operations: $operations) { affected } }',
      variables: {
        operations: [
          { id: 'order', create: { label: 'Order', data } },
          ...lines.map((line) => ({ create: { label: 'lines', data: line, parentId: '$ref:order' } })),
        ],
      },
    },
    answer: ({ results }: { results: { affected: number }[] }) => {
      const records = results.reduce((sum, { affected }) => sum + affected, 0);
      return { records, relationships: records - 1 };
    },
  }),
  grouped: (variant) => ({
    body: searchBody(
      {
        labels: ['Product'],
        select: { total: { $sum: '$record.price' } },
        groupBy: ['$record.category'],
        limit: 100 + variant,
      },
      'rows',
    ),
    answer: ({ search }: { search: { rows: { category: string; total: number }[] } }) =>
      search.rows.map(({ category, total }) => [category, total]),
  }),
  upsert: (rows) => ({
    body: importBody('Product', rows, { mergeBy: ['sku'] }),
    answer: ({ result }: Imported) => result.created + result.updated,
  }),
};
