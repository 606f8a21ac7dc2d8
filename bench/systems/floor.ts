import { chunks } from '../../src/common/collections.js';
import type { Basket, Product, Unit } from '../data.js';
import { type Exchange, inIdOrder, type System, type Written } from './system.js';

type ProductCells = [string, string, string, string, number, number, boolean, number?, string[]?];
type UnitCells = [string, string, number, UnitCells[]];

function product([id, sku, name, category, price, stock, active, addedAt, tags]: ProductCells): Product {
  const rich = addedAt !== undefined && { addedAt: new Date(addedAt).toISOString(), tags };
  return { id, sku, name, category, price, stock, active, ...rich };
}

function unit([id, name, budget, children]: UnitCells): Unit {
  return { id, name, budget, children: children.map(unit) };
}

function orders(rows: readonly Basket[]): Exchange<Written> {
  return {
    body: { statement: 'createOrders', rows },
    answer: ([parents, lines]: [number, number]) => ({ records: parents + lines, relationships: lines }),
  };
}

const found = (rows: ProductCells[]): Product[] => rows.map(product);

export const floor: System = {
  seed: (products, tree) => [
    ...[...chunks(products, 5000)].map((rows) => ({ statement: 'seedProducts', rows })),
    { statement: 'seedTree', rows: tree },
  ],
  importFlat: (rows) => ({
    body: { statement: 'createItems', rows },
    answer: (records: number) => ({ records, relationships: 0 }),
  }),
  importNested: orders,
  byId: (id) => ({ body: { statement: 'byId', id }, answer: product }),
  filtered: (category, limit) => ({ body: { statement: 'filtered', category, limit }, answer: found }),
  sorted: (skip, category) => ({
    body: { statement: category ? 'sortedIn' : 'sorted', category, skip },
    answer: found,
  }),
  tree: () => ({ body: { statement: 'tree' }, answer: (rows: UnitCells[]) => inIdOrder(rows.map(unit)) }),
  createOne: (row) => ({
    body: { statement: 'createItem', row },
    answer: (cells: ProductCells) => {
      const { id: _id, ...created } = product(cells);
      return created;
    },
  }),
  order: (basket) => orders([basket]),
  grouped: () => ({ body: { statement: 'grouped' }, answer: (rows: [string, number][]) => rows }),
  upsert: (rows) => ({ body: { statement: 'upsert', rows }, answer: (count: number) => count }),
};
