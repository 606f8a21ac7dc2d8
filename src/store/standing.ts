import { type Cypher, commas, cypher, literalCount } from './cypher.js';
import { type Direction, type Relationship, UNPLACED } from './document.js';
import { property } from './layout.js';

// Where a related record stands in a list. Reads ask in Cypher and writes in TypeScript, and the two must agree.

type Key = '__rankOut' | '__rankIn' | '__position';

/** The first of these that a relationship has decides: a rank, or else the position that an import gave it. */
function keysFor(direction: Direction, isFromParent: boolean): Key[] {
  const rank = direction === 'out' ? '__rankOut' : '__rankIn';
  // A record that was imported as its own child keeps that place, also among its parents.
  return isFromParent ? [rank, '__position'] : [rank];
}

/** Those keys as a relationship stores them. */
export function projectStanding({ places, ranks }: Relationship): Partial<Record<Key, number>> {
  const native: Partial<Record<Key, number>> = {};
  if (places.length > 0)
    native.__position = places.reduce((first, { position }) => Math.min(first, position), Infinity);
  if (ranks?.out) native.__rankOut = ranks.out;
  if (ranks?.in) native.__rankIn = ranks.in;
  return native;
}

export function standingOf(relationship: Relationship, direction: Direction): number {
  const native = projectStanding(relationship);
  const keys = keysFor(direction, direction === 'out' || relationship.source === relationship.target);
  return keys.reduceRight((otherwise, key) => native[key] ?? otherwise, UNPLACED);
}

/** The same in the list of `parent`. With no direction given, the list holds both. */
export function standingInCypher(
  { parent, relationship }: { readonly parent: Cypher; readonly relationship: Cypher },
  direction: Direction | undefined,
): Cypher {
  const firstOf = (keys: readonly Key[]): Cypher =>
    cypher`coalesce(${commas(keys.map((key) => property(relationship, key)))}, ${literalCount(UNPLACED)})`;
  const fromParent = firstOf(keysFor(direction ?? 'out', true));
  if (direction === 'out') return fromParent;
  return cypher`CASE WHEN startNode(${relationship}) = ${parent} THEN ${fromParent} ELSE ${firstOf(keysFor('in', false))} END`;
}
