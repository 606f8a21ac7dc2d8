import { distinct, isPresent } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import { suggestion } from '../../common/suggest.js';
import type { Direction, Properties, Relationship } from '../../store/document.js';
import { type ModelRelation, UNCONSTRAINED } from '../catalog/catalog.js';
import { checkData, readObject } from '../records/data.js';
import { checkLabel, checkRelationshipType } from '../values/names.js';
import type { Writer } from '../write/writer.js';
import { mergeRelationships, oriented, relationshipsBetween } from './existing.js';

interface Ends {
  readonly source: string;
  readonly targets: readonly string[];
  readonly direction?: Maybe<Direction>;
  readonly relation?: Maybe<string>;
}

export interface AttachInput extends Ends {
  readonly type?: Maybe<string>;
  readonly data?: unknown;
}

export interface DetachInput extends Ends {
  readonly types?: Maybe<readonly string[]>;
}

export async function attach(writer: Writer, input: AttachInput): Promise<Relationship[]> {
  checkRelationshipType(input.type, 'type');
  const { data, types } = readRelationshipData(input.data, writer.project.limits);

  await writer.lock([input.source, ...input.targets]);
  writer.require(input.source, 'source');
  for (const [i, id] of input.targets.entries()) writer.require(id, `targets[${i}]`);
  // OUT is the schema's default here, so it does not show that the caller has chosen a direction.
  const chosen = input.direction === 'in' ? 'in' : undefined;
  const way = namedRelation(writer, { ...input, direction: chosen }, input.type) ?? input;
  const type = checkRelationshipType(way.type, 'type');
  return mergeRelationships(
    writer,
    distinct(input.targets).map((other) => ({
      ...oriented(input.source, other, way.direction),
      type,
      data,
      types,
      places: [],
    })),
  );
}

/** Gives the number of relationships removed. */
export async function detach(writer: Writer, input: DetachInput): Promise<number> {
  const { source, targets } = input;
  for (const [i, type] of (input.types ?? []).entries()) checkLabel(type, `types[${i}]`);
  await writer.lock([source, ...targets]);
  const relation = namedRelation(writer, input, input.types);
  const { direction } = relation ?? input;
  const types = relation?.type === undefined ? input.types : [relation.type];
  const pairs = targets
    .filter((target) => writer.held(source) && writer.held(target))
    .flatMap((target) =>
      (direction ? [direction] : (['out', 'in'] as const)).map((way) => oriented(source, target, way)),
    );
  const relationships = (await relationshipsBetween(writer, pairs)).filter(
    ({ type }) => types?.includes(type) ?? true,
  );
  writer.removeRelationships(relationships);
  return relationships.length;
}

/**
 * The relation of the source's model that the input names, if it names one. The source and targets must be
 * locked.
 */
function namedRelation(
  writer: Writer,
  { source, targets, direction, relation: name }: Ends,
  type: unknown,
): ModelRelation | undefined {
  if (!isPresent(name)) return undefined;
  const { label } = writer.require(source, 'source');
  const relations = writer.constraintsOf(label).model?.relations ?? [];
  const relation =
    relations.find((one) => one.name === name) ?? relations.find(({ apiName }) => apiName === name);
  if (!relation) {
    const names = relations.map((one) => one.name);
    throw badInput('relation', `${label} has no relation ${preview(name)}.${suggestion(name, names)}`);
  }
  if (isPresent(type) || (isPresent(direction) && direction !== relation.direction))
    throw badInput('relation', 'gives the type and direction. Leave those out.');
  for (const [i, id] of targets.entries()) {
    const other = writer.held(id)?.label ?? relation.label;
    if (other !== relation.label)
      throw badInput(`targets[${i}]`, `is a ${other}, but ${name} leads to ${relation.label}.`);
  }
  return relation;
}

export function readRelationshipData(given: unknown, limits: Limits): Properties {
  const data = checkData(given, 'data', limits);
  const reserved = ['__id', '__label'].find((key) => Object.hasOwn(data, key));
  if (reserved) throw badInput(`data.${reserved}`, 'a relationship has no id or label. Remove it.');
  const onNested = (key: string): never => {
    throw badInput(
      `data.${key}`,
      "holds an object, but a relationship's data is flat. Flatten it, or give it the type json in `__proptypes`.",
    );
  };
  return readObject(data, 'data', { options: {}, constraints: UNCONSTRAINED, onNested });
}
