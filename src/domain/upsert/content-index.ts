import { getOrAdd } from '../../common/collections.js';
import type { Properties } from '../../store/document.js';
import { fingerprint, fingerprintOfAll } from './fingerprint.js';

/** Finds items by all the properties of some data, without comparing it to each of them. */
export class ContentIndex<Item> {
  readonly #contentOf: (item: Item) => Properties;
  readonly #byContent = new Map<string, Set<Item>>();
  readonly #byProperty = new Map<string, Set<Item>>();

  constructor(contentOf: (item: Item) => Properties, items: Iterable<Item>) {
    this.#contentOf = contentOf;
    for (const item of items) this.add(item);
  }

  /** Add an item again after it changes. Its old entries stay, so every hit is checked. */
  add(item: Item): void {
    const content = this.#contentOf(item);
    getOrAdd(this.#byContent, fingerprintOfAll(content), () => new Set()).add(item);
    for (const name of Object.keys(content.data)) {
      getOrAdd(this.#byProperty, fingerprint(content, [name]), () => new Set()).add(item);
    }
  }

  /** The items with these properties and no others. */
  exactly(properties: Properties): Item[] {
    const wanted = fingerprintOfAll(properties);
    return [...(this.#byContent.get(wanted) ?? [])].filter(
      (item) => fingerprintOfAll(this.#contentOf(item)) === wanted,
    );
  }

  /** The items with at least these properties. Data that has none would match anything, so matches nothing. */
  containing(properties: Properties): Item[] {
    const names = Object.keys(properties.data);
    let fewest: ReadonlySet<Item> | undefined;
    for (const name of names.filter((candidate) => properties.data[candidate] !== null)) {
      const holders = this.#byProperty.get(fingerprint(properties, [name])) ?? new Set<Item>();
      if (!fewest || holders.size < fewest.size) fewest = holders;
    }
    const wanted = fingerprint(properties, names);
    return [...(fewest ?? [])].filter((item) => fingerprint(this.#contentOf(item), names) === wanted);
  }
}
