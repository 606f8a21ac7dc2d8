import { distinct } from '../lists.js';
import type { Graph, GraphRecord, PropertyType, Relationship } from '../model.js';
import { NULL, type Value } from '../values.js';
import type { Random } from './random.js';
import * as words from './vocabulary.js';

/** About 25 records and 45 relationships. Values come from small pools, so ties are common. */
export function generateGraph(random: Random): Graph {
  const labels = [...words.LABELS, ...words.LABELS, random.pick(words.AWKWARD_LABELS)];
  const columns = generateColumns(random);
  const ids = [...random.list(20, 26, (index) => `r${index}`), ...random.sample(words.AWKWARD_IDS, 2)];
  // Shuffled, so that the order of creation says nothing about the order of ids.
  const records = random.sample(ids, ids.length).map((id): GraphRecord => {
    const present = columns.filter(() => random.chance(0.85)).map(([name, make]) => ({ name, ...make() }));
    return {
      id,
      label: random.pick(labels),
      data: Object.fromEntries(present.map(({ name, json }) => [name, json])),
      types: Object.fromEntries(present.map(({ name, type }) => [name, type])),
    };
  });
  return { records, relationships: generateRelationships(random, ids) };
}

/** Each property has a usual type, and now and then holds null or something else. */
function generateColumns(random: Random): [name: string, make: () => Value][] {
  const scalar = (type: PropertyType, pool: unknown[]) => (): Value => ({ json: random.pick(pool), type });
  const listOf = (item: () => Value) => (): Value => ({
    json: random.list(1, 3, () => item().json),
    type: item().type,
  });
  const spellings = random.sample(words.INSTANTS, 5).flat();
  const number = scalar('number', random.sample(words.NUMBERS, 6));
  const text = scalar('string', [...random.sample(words.TEXTS, 6), ...random.sample(words.WIDE_TEXTS, 3)]);
  const boolean = scalar('boolean', [true, false]);
  const datetime = scalar('datetime', spellings);
  const isoText = scalar('string', spellings);
  const emptyList = scalar('string', [[]]);
  const vector = (): Value => ({ json: random.pick(words.VECTORS), type: random.pick(['vector', 'number']) });
  const anything = () =>
    random.pick([
      ...[number, text, boolean, datetime, isoText, emptyList, vector, scalar('json', words.JSON_VALUES)],
      ...[number, text, boolean, datetime].map(listOf),
    ])();
  const mostly = (usual: () => Value) => () => random.oneOf([16, usual], [1, () => NULL], [2, anything]);

  return [
    ['name', mostly(text)],
    ['price', mostly(number)],
    ['size', mostly(number)],
    ['active', mostly(boolean)],
    ['at', mostly(() => random.oneOf([9, datetime], [1, isoText]))],
    ['tags', mostly(() => random.oneOf([5, listOf(text)], [1, emptyList]))],
    ['embedding', mostly(vector)],
    ['mixed', mostly(anything)],
    [random.pick(words.AWKWARD_NAMES), mostly(random.pick([number, text, datetime]))],
  ];
}

function generateRelationships(random: Random, ids: string[]): Relationship[] {
  const types = [...words.RELATIONSHIP_TYPES, random.pick(words.AWKWARD_RELATIONSHIP_TYPES)];
  const link = (source: string, target: string, type = random.pick(types)) => ({ source, type, target });
  const ring = (length: number) => {
    const [members, type] = [random.sample(ids, length), random.pick(types)];
    return members.map((id, index) => link(id, members[(index + 1) % length] as string, type));
  };
  const scattered = random.list(26, 34, () => link(random.pick(ids), random.pick(ids)));
  const parallel = random.sample(scattered, 3).map(({ source, target }) => link(source, target));
  const sharedChild = random.pick(ids);
  const parents = random.sample(ids, 3).map((parent) => link(parent, sharedChild));
  const rings = [1, 1, 2, 3, 4].flatMap(ring);
  return distinct([...scattered, ...parallel, ...parents, ...rings], (each) => JSON.stringify(each));
}
