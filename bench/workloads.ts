import { basket, CATEGORIES, type Product, row, times } from './data.js';
import type { Exchange, System } from './systems/system.js';
import { IS_RICH } from './variant.js';

export interface Workload {
  readonly name: string;
  readonly writes?: boolean;
  /** It shows a special case, and counts in no mean. */
  readonly isAside?: boolean;
  /** The request with this serial number, or nothing if the system has no such operation. */
  readonly exchange: (system: System, serial: number) => Exchange<unknown> | undefined;
}

export const PRODUCT_COUNT = 30_000;
const UPSERTED = 500;

/** Reads come first, so that they see the same data in every run. */
export function workloadsOver(products: readonly Product[]): Workload[] {
  const category = (serial: number): string => `category-${serial % CATEGORIES}`;
  // Recordgate lets equal reads share a statement, so those that are sent together must differ.
  const variant = (serial: number): number => serial % 32;
  const idAt = (serial: number): string => products[(serial * 7919) % products.length]?.id ?? '';
  // Each request changes every row that it names; 16 in a row never name the same one.
  const restock = (serial: number): ReturnType<typeof row>[] =>
    times(UPSERTED, (i) => ({ ...row((serial * UPSERTED + i) % products.length), stock: 1000 + serial }));
  const filteredAndSorted: Workload = {
    name: 'filtered and sorted page of 20',
    exchange: (system, serial) => system.sorted(0, category(serial)),
  };

  return [
    { name: 'one record by id', exchange: (system, serial) => system.byId(idAt(serial)) },
    {
      name: 'filtered page of 20',
      exchange: (system, serial) => system.filtered(category(serial), 20),
    },
    {
      name: 'filtered page of 1,000',
      exchange: (system, serial) => system.filtered(category(serial), 1000),
    },
    { name: 'sorted page of 20', exchange: (system, serial) => system.sorted(variant(serial)) },
    ...(IS_RICH ? [filteredAndSorted] : []),
    { name: 'four-level tree of 1,000', exchange: (system, serial) => system.tree(variant(serial)) },
    { name: 'grouped sum', exchange: (system, serial) => system.grouped?.(variant(serial)) },
    { name: 'one sorted page for all clients', isAside: true, exchange: (system) => system.sorted(0) },
    { name: 'create one', writes: true, exchange: (system, serial) => system.createOne(row(serial)) },
    {
      name: 'order with 100 items',
      writes: true,
      exchange: (system, serial) => system.order(basket(serial, 100)),
    },
    { name: 'upsert 500', writes: true, exchange: (system, serial) => system.upsert?.(restock(serial)) },
    { name: 'import 5,000 flat', writes: true, exchange: (system) => system.importFlat(times(5000, row)) },
    {
      name: 'import 5,000 nested',
      writes: true,
      exchange: (system) => system.importNested(times(1000, (i) => basket(i, 4))),
    },
  ];
}
