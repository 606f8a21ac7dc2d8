import { getOrAdd } from '../../../common/collections.js';
import { ENTRY_KEY, type Properties } from '../../../store/document.js';
import { ContentIndex } from '../content-index.js';
import { fingerprint, fingerprintOfAll } from '../fingerprint.js';

export interface Content {
  readonly label: string;
  readonly properties: Properties;
}

/** One parent's children under one key: where a listed child without a key finds its match. */
export class Siblings<Item extends Content> extends ContentIndex<Item> {
  constructor(children: Iterable<Item>) {
    super(({ properties }) => properties, children);
  }

  /** Each one's sibling, one to one. Exact matches go first, so that a looser one cannot take theirs. */
  match(wanted: readonly Content[]): (Item | undefined)[] {
    const claimed = new Set<Item>();
    const matches: (Item | undefined)[] = wanted.map(() => undefined);
    for (const lookup of ['exactly', 'containing'] as const) {
      // Equal children share one search, and each goes on from where the last one stopped.
      const searches = new Map<string, Iterator<Item, undefined>>();
      for (const [i, { label, properties }] of wanted.entries()) {
        if (matches[i]) continue;
        const search = getOrAdd(searches, `${label}\0${fingerprintOfAll(properties)}`, () =>
          this[lookup](properties),
        );
        let item = search.next().value;
        while (item && (item.label !== label || claimed.has(item))) item = search.next().value;
        if (item) claimed.add(item);
        matches[i] = item;
      }
    }
    return matches;
  }
}

/** The entries of one map, which match by their keys alone. */
export class Entries<Item extends Content> {
  readonly #byKey = new Map<string, Item>();

  constructor(entries: Iterable<Item>) {
    for (const entry of entries) this.add(entry);
  }

  add(entry: Item): void {
    this.#byKey.set(keyOfEntry(entry), entry);
  }

  match(wanted: readonly Content[]): (Item | undefined)[] {
    return wanted.map((entry) => this.#byKey.get(keyOfEntry(entry)));
  }
}

function keyOfEntry({ label, properties }: Content): string {
  return `${label}\0${fingerprint(properties, [ENTRY_KEY])}`;
}

/**
 * As `Siblings.match`, but if every child fits the sibling at its own position, they match by position.
 * Otherwise importing the same data again could swap them.
 */
export function matchInPlace<Item extends Content>(
  wanted: readonly Content[],
  siblings: readonly Item[],
): (Item | undefined)[] {
  const inPlace = siblings.slice(0, wanted.length);
  const fitsInPlace = wanted.every((child, i) => holds(inPlace[i], child));
  if (fitsInPlace && siblings.length === wanted.length) return inPlace;
  const matches = new Siblings(siblings).match(wanted);
  const later = new Set<Item | undefined>(siblings.slice(wanted.length));
  const isBetterLater = matches.some((match, i) => later.has(match) && holds(wanted[i], match as Item));
  return fitsInPlace && !isBetterLater ? inPlace : matches;
}

function holds(holder: Content | undefined, { label, properties }: Content): boolean {
  const names = Object.keys(properties.data);
  return holder?.label === label && fingerprint(holder.properties, names) === fingerprint(properties, names);
}
