import type { Basket, Product, Row, Unit } from '../data.js';

/** A request's body, and the way to read its reply into the form in which all systems must agree. */
export interface Exchange<Answer> {
  readonly body: unknown;
  readonly answer: (data: never) => Answer;
}

export interface Written {
  readonly records: number;
  readonly relationships: number;
}

/** Each job as one system spells it. */
export interface System {
  seed(products: readonly Product[], tree: readonly Unit[]): unknown[];
  importFlat(rows: readonly Row[]): Exchange<Written>;
  importNested(baskets: readonly Basket[]): Exchange<Written>;
  byId(id: string): Exchange<Product>;
  /** Newest first. */
  filtered(category: string, limit: number): Exchange<Product[]>;
  /** The 20 dearest after `skip` others, of all or of one category. */
  sorted(skip: number, category?: string): Exchange<Product[]>;
  /** @param variant Changes the request, but neither its answer nor its work. */
  tree(variant: number): Exchange<Unit[]>;
  createOne(row: Row): Exchange<Row>;
  order(basket: Basket): Exchange<Written>;
  grouped?(variant: number): Exchange<[category: string, total: number][]>;
  upsert?(rows: readonly Row[]): Exchange<number>;
}

/** Only Recordgate keeps children in order, so the others' are sorted before they are compared. */
export function inIdOrder(units: readonly Unit[]): Unit[] {
  return units
    .map((unit) => ({ ...unit, children: inIdOrder(unit.children ?? []) }))
    .sort((a, b) => (a.id < b.id ? -1 : 1));
}
