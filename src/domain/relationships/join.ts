import { distinct, isPresent } from '../../common/collections.js';
import type { Maybe } from '../../common/json.js';
import { cypher } from '../../store/cypher.js';
import { type Link, type LinkEnds, linkKey, NO_PROPERTIES } from '../../store/document.js';
import type { Direction } from '../project/catalog.js';
import type { Writer } from '../project/writer.js';
import { checkLabel, checkRelationshipType } from '../values/names.js';
import { type JoinSides, lockPairs } from './join-pairs.js';
import { byEnds, linksFrom, oriented } from './links.js';

export interface JoinInput extends JoinSides {
  readonly type?: Maybe<string>;
  readonly direction?: Maybe<Direction>;
}

type Ends = Omit<LinkEnds, 'type'>;

/** Gives the number of relationships made. */
export async function attachMany(writer: Writer, input: JoinInput): Promise<number> {
  const type = checkRelationshipType(input.type, 'type');
  const pairs = await lockEnds(writer, input);
  const existing = byEnds(await linksBetween(writer, pairs, type));
  const missing = pairs.map((ends) => ({ ...ends, type })).filter((link) => !existing.has(linkKey(link)));
  for (const link of missing) writer.addLink({ ...link, places: [], ...NO_PROPERTIES });
  return missing.length;
}

/** Gives the number of relationships removed. Without a type, those of any type go. */
export async function detachMany(writer: Writer, input: JoinInput): Promise<number> {
  const type = isPresent(input.type) ? checkLabel(input.type, 'type') : undefined;
  const links = await linksBetween(writer, await lockEnds(writer, input), type);
  await writer.removeLinks(links);
  return links.length;
}

async function lockEnds(writer: Writer, input: JoinInput): Promise<Ends[]> {
  return (await lockPairs(writer, input)).map(([source, target]) =>
    oriented(source, target, input.direction),
  );
}

async function linksBetween(writer: Writer, pairs: readonly Ends[], type?: string): Promise<Link[]> {
  const keyOf = ({ source, target }: Ends): string => `${source}\0${target}`;
  const joined = new Set(pairs.map(keyOf));
  const sources = distinct(pairs.map(({ source }) => source));
  const links = await linksFrom(
    writer,
    sources,
    type === undefined ? cypher`true` : cypher`type(r) = ${type}`,
  );
  return links.filter((link) => joined.has(keyOf(link)));
}
