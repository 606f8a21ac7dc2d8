import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { type Direction, type RelationshipEnds, relationshipKey } from '../../store/document.js';
import { checkLabel, checkRelationshipType } from '../values/names.js';
import { mergeProperties } from '../values/properties.js';
import type { Writer } from '../write/writer.js';
import { readRelationshipData } from './attach.js';
import { byEnds, oriented, relationshipsBetween } from './existing.js';
import { type JoinSides, lockPairs } from './join-pairs.js';

export interface JoinInput extends JoinSides {
  readonly type?: Maybe<string>;
  readonly direction?: Maybe<Direction>;
  readonly data?: unknown;
}

/** Gives the number of relationships made. */
export async function attachMany(writer: Writer, input: JoinInput): Promise<number> {
  const type = checkRelationshipType(input.type, 'type');
  const given = readRelationshipData(input.data, writer.project.limits);
  const pairs = await lockEnds(writer, input);
  const existing = byEnds(await relationshipsBetween(writer, pairs));
  let made = 0;
  for (const ends of pairs) {
    const before = existing.get(relationshipKey({ ...ends, type }));
    if (!before) {
      writer.addRelationship({ ...ends, type, places: [], data: given.data, types: given.types });
      made++;
    } else if (Object.keys(given.data).length > 0) {
      const { data, types } = mergeProperties(before, given);
      writer.rewriteRelationship(before, { ...before, data, types });
    }
  }
  return made;
}

/** Gives the number of relationships removed. Without a type, those of any type go. */
export async function detachMany(writer: Writer, input: JoinInput): Promise<number> {
  if (isPresent(input.data))
    throw badInput('data', 'is only for attachMany, and does not choose what to detach. Remove it.');
  const type = isPresent(input.type) ? checkLabel(input.type, 'type') : undefined;
  const relationships = (await relationshipsBetween(writer, await lockEnds(writer, input))).filter(
    (one) => type === undefined || one.type === type,
  );
  writer.removeRelationships(relationships);
  return relationships.length;
}

async function lockEnds(writer: Writer, input: JoinInput): Promise<Omit<RelationshipEnds, 'type'>[]> {
  return (await lockPairs(writer, input)).map(([source, target]) =>
    oriented(source, target, input.direction),
  );
}
