import { compareText, distinct, groupBy } from '../../common/collections.js';
import { getOwn, isList, type Json, type JsonObject, type Maybe, setOwn } from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import { cypher } from '../../store/cypher.js';
import { decodePlaces, type Place, type StoredRecord } from '../../store/document.js';
import type { Reader } from '../project/reader.js';
import { expectInteger } from '../search/parse/keys.js';
import { readPerRecord } from './neighbours.js';

interface Child extends Place {
  readonly record: StoredRecord;
}

/** Each record's children, by the key that they stand under. */
type Family = Map<string, Map<string, Child[]>>;

const CHILDREN = cypher`MATCH (origin)-[r]->(n) RETURN [r.__doc, n.__doc] AS item`;

/** The inverse of an import. It costs one statement per level, however many roots there are. */
export async function readTrees(
  reader: Reader,
  roots: readonly StoredRecord[],
  depth: Maybe<number>,
): Promise<JsonObject[]> {
  const { budget, project } = reader;
  const levels = expectInteger(depth ?? 2 ** 31 - 1, 'depth', 0);
  const tooDeep = (): Error => limitExceeded(project.limits, 'nesting', 'Give tree a depth.');
  const family: Family = new Map();
  let fetched = 0;

  let parents = distinct(roots.map(({ id }) => id));
  for (let level = 0; level < levels && parents.length > 0; level++) {
    if (level > project.limits.nesting) throw tooDeep();
    const lists = await readPerRecord<[string, string]>(reader, parents, CHILDREN, budget.room - fetched);
    const next = new Set<string>();
    for (const [i, rows] of lists.entries()) {
      const links = rows.map(([link, document]) => ({
        places: decodePlaces(link),
        record: reader.observe(document),
      }));
      family.set(parents[i] as string, arrange(links));
      for (const { record } of links) next.add(record.id);
      fetched += rows.length;
    }
    parents = [...next].filter((id) => !family.has(id));
  }

  const path = new Set<string>();
  const build = (record: StoredRecord): JsonObject => {
    if (path.has(record.id)) return { __id: record.id };
    const keys = path.size < levels ? family.get(record.id) : undefined;
    if (!keys?.size) return record.data;
    if (path.size >= project.limits.nesting) throw tooDeep();
    const tree: Record<string, Json> = { ...record.data };
    path.add(record.id);
    for (const [key, children] of keys) {
      // A shared child stands in the tree once for each path to it.
      budget.spend(children.length);
      const subtrees = children.map((child) => build(child.record));
      const isSingle = children.length === 1 && !children[0]?.inList;
      setOwn(tree, freeKey(tree, key), isSingle ? (subtrees[0] as JsonObject) : subtrees);
    }
    path.delete(record.id);
    return tree;
  };
  return roots.map(build);
}

/** Imported children at their places; after them the others, oldest first, in lists under their labels. */
function arrange(links: readonly { places: readonly Place[]; record: StoredRecord }[]): Map<string, Child[]> {
  const imported = links.flatMap(({ places, record }) => places.map((place) => ({ ...place, record })));
  const attached = new Map(links.map(({ record }) => [record.id, record]));
  for (const { record } of imported) attached.delete(record.id);
  const children = [
    ...imported.sort((a, b) => a.position - b.position),
    ...[...attached.values()]
      .sort((a, b) => compareText(a.id, b.id))
      .map((record) => ({ key: record.label, position: 0, inList: true, record })),
  ];
  return groupBy(children, ({ key }) => key);
}

/** Children never hide a property of the same name, other than the empty list that they now fill. */
function freeKey(tree: JsonObject, key: string): string {
  const taken = getOwn(tree, key);
  return taken === undefined || (isList(taken) && taken.length === 0) ? key : freeKey(tree, `__${key}`);
}
