import { getOrAdd } from '../../common/collections.js';
import type { Properties } from '../../store/document.js';
import { fingerprint, fingerprintOfAll } from './fingerprint.js';

type Print = (content: Properties) => string;

/** Items by a fingerprint of their content. */
class Lookup<Item> {
  readonly #byPrint = new Map<string, Set<Item>>();

  constructor(readonly printOf: Print) {}

  add(item: Item, content: Properties): void {
    getOrAdd(this.#byPrint, this.printOf(content), () => new Set()).add(item);
  }

  /** An item that has changed since it was added is dropped when it is met. */
  *find(wanted: Properties, contentOf: (item: Item) => Properties): Generator<Item> {
    const print = this.printOf(wanted);
    const items = this.#byPrint.get(print) ?? new Set();
    for (const item of items) {
      if (this.printOf(contentOf(item)) === print) yield item;
      else items.delete(item);
    }
  }
}

/** Finds items by all the properties of some data, without comparing it to each of them. */
export class ContentIndex<Item> {
  readonly #contentOf: (item: Item) => Properties;
  readonly #items = new Set<Item>();
  readonly #byContent = new Lookup<Item>(fingerprintOfAll);
  readonly #byProperty = new Map<string, Set<Item>>();
  /** By set of names: how many items were compared in vain, and the lookup that then took over. */
  readonly #misses = new Map<string, number>();
  readonly #byNames = new Map<string, Lookup<Item>>();

  constructor(contentOf: (item: Item) => Properties, items: Iterable<Item>) {
    this.#contentOf = contentOf;
    for (const item of items) this.add(item);
  }

  /** Add an item again after it changes. */
  add(item: Item): void {
    const content = this.#contentOf(item);
    this.#items.add(item);
    this.#byContent.add(item, content);
    for (const lookup of this.#byNames.values()) lookup.add(item, content);
    for (const name of Object.keys(content.data)) {
      getOrAdd(this.#byProperty, fingerprint(content, [name]), () => new Set()).add(item);
    }
  }

  /** The items with these properties and no others, in the order added. */
  exactly(properties: Properties): Generator<Item> {
    return this.#byContent.find(properties, this.#contentOf);
  }

  /** The items with at least these properties. Data that has none would match anything, so matches nothing. */
  *containing(properties: Properties): Generator<Item> {
    const names = Object.keys(properties.data).sort();
    const holders = this.#fewestHolders(properties, names);
    if (holders.size === 0) return;
    const shape = JSON.stringify(names);
    // Where no single value is rare, as in a grid, a lookup by all these names soon pays for itself.
    if (this.#byNames.has(shape) || (this.#misses.get(shape) ?? 0) > this.#items.size) {
      yield* getOrAdd(this.#byNames, shape, () => this.#lookupBy(names)).find(properties, this.#contentOf);
      return;
    }
    const wanted = fingerprint(properties, names);
    for (const item of holders) {
      if (fingerprint(this.#contentOf(item), names) === wanted) yield item;
      else this.#misses.set(shape, (this.#misses.get(shape) ?? 0) + 1);
    }
  }

  #fewestHolders(properties: Properties, names: readonly string[]): ReadonlySet<Item> {
    let fewest: ReadonlySet<Item> | undefined;
    for (const name of names.filter((candidate) => properties.data[candidate] !== null)) {
      const holders = this.#byProperty.get(fingerprint(properties, [name])) ?? new Set<Item>();
      if (!fewest || holders.size < fewest.size) fewest = holders;
    }
    return fewest ?? new Set();
  }

  #lookupBy(names: readonly string[]): Lookup<Item> {
    const lookup = new Lookup<Item>((content) => fingerprint(content, names));
    for (const item of this.#items) lookup.add(item, this.#contentOf(item));
    return lookup;
  }
}
