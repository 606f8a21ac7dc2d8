import { chunks } from '../../src/common/collections.js';
import type { Basket, Product, Row, Unit } from '../data.js';
import { IS_RICH } from '../variant.js';
import { type Exchange, inIdOrder, type System, type Written } from './system.js';

const FIELDS = `{ id sku name category price stock active ${IS_RICH ? 'addedAt tags' : ''} }`;

/** Asks only for counts, as the other systems do: returning the new nodes would cost it more. */
function create(type: string, plural: string, input: readonly unknown[]): Exchange<Written> {
  const query = `mutation ($input: [${type}CreateInput!]!) { result: create${plural}(input: $input) { info { nodesCreated relationshipsCreated } } }`;
  return {
    body: { query, variables: { input } },
    answer: ({
      result: { info },
    }: {
      result: { info: { nodesCreated: number; relationshipsCreated: number } };
    }) => ({
      records: info.nodesCreated,
      relationships: info.relationshipsCreated,
    }),
  };
}

function orders(baskets: readonly Basket[]): Exchange<Written> {
  return create(
    'Order',
    'Orders',
    baskets.map(({ lines, ...order }) => ({ ...order, lines: { create: lines.map((node) => ({ node })) } })),
  );
}

function nested({ children, ...unit }: Unit): object {
  return children.length === 0
    ? unit
    : { ...unit, children: { create: children.map((child) => ({ node: nested(child) })) } };
}

/** Its dates have no zone. */
const sent = <T extends Row>(row: T): T =>
  row.addedAt ? { ...row, addedAt: row.addedAt.slice(0, -1) } : row;
const received = (row: Product): Product =>
  row.addedAt ? { ...row, addedAt: new Date(`${row.addedAt}Z`).toISOString() } : row;

const found = ({ products }: { products: Product[] }): Product[] => products.map(received);

export const library: System = {
  seed: (products, tree) => [
    ...[...chunks(products, 5000)].map((some) => create('Product', 'Products', some.map(sent)).body),
    create('Company', 'Companies', tree.map(nested)).body,
  ],
  importFlat: (rows) => create('Item', 'Items', rows.map(sent)),
  importNested: orders,
  byId: (id) => ({
    body: { query: `query ($id: ID!) { products(where: { id: { eq: $id } }) ${FIELDS} }`, variables: { id } },
    answer: (data) => found(data)[0] as Product,
  }),
  filtered: (category, limit) => ({
    body: {
      query: `query ($category: String!, $limit: Int!) {
        products(where: { category: { eq: $category } }, sort: [{ id: DESC }], limit: $limit) ${FIELDS} }`,
      variables: { category, limit },
    },
    answer: found,
  }),
  sorted: (offset, category) => ({
    body: {
      query: `query ($where: ProductWhere, $offset: Int) {
        products(where: $where, sort: [{ price: DESC }], offset: $offset, limit: 20) ${FIELDS} }`,
      variables: { where: category && { category: { eq: category } }, offset },
    },
    answer: found,
  }),
  tree: () => ({
    body: {
      query:
        '{ companies { id name budget children { id name budget children { id name budget children { id name budget } } } } }',
    },
    answer: ({ companies }: { companies: Unit[] }) => inIdOrder(companies),
  }),
  createOne: (row) => ({
    body: {
      query: `mutation ($input: [ItemCreateInput!]!) { createItems(input: $input) { items ${FIELDS} } }`,
      variables: { input: [sent(row)] },
    },
    answer: ({ createItems }: { createItems: { items: [Product] } }) => {
      const { id: _id, ...created } = received(createItems.items[0]);
      return created;
    },
  }),
  order: (basket) => orders([basket]),
};
