import { compareText, getOrAdd, groupBy } from '../../common/collections.js';
import type { RecordgateError } from '../../common/errors.js';
import { getOwn, isList, isObject, type Json, type JsonObject, setOwn } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { ENTRY_KEY, ENTRY_VALUE, type Place, type StoredRecord, UNPLACED } from '../../store/document.js';
import type { Offspring, Reached } from '../query/compile/branches.js';
import { treeBranches } from '../query/parse/branch.js';
import type { Branch } from '../query/plan/plan.js';
import { isReservedKey } from '../values/names.js';
import { readBranch } from './read.js';
import type { Reader } from './reader.js';

interface Child extends Place {
  readonly record: StoredRecord;
}

/** One record's children in order, by the key that they stand under. */
type Children = ReadonlyMap<string, readonly Child[]>;

/** The inverse of an import: each root's data, with its children nested under their keys. */
export class Trees {
  /** By the parent's id. */
  readonly #children = new Map<string, Children>();

  constructor(private readonly reader: Reader) {}

  /** Takes a level of children that some read has fetched. */
  keep({ answers }: Reached): void {
    for (const [id, offspring] of answers)
      getOrAdd(this.#children, id, () => arrange(offspring as Offspring[]));
  }

  async read(roots: readonly StoredRecord[], levels: number): Promise<JsonObject[]> {
    await this.#fetch(
      roots.map(({ id }) => id),
      levels,
    );
    return roots.map((root) => this.#build(root, levels, new Set()));
  }

  async #fetch(rootIds: readonly string[], levels: number): Promise<void> {
    const { budget, project } = this.reader;
    const reached = new Set(rootIds);
    let parents = [...reached];
    const roots = reached.size;
    for (let level = 0; level < levels && parents.length > 0; level++) {
      if (level > project.limits.nesting) throw treeTooDeep(project.limits);
      const unknown = parents.filter((id) => !this.#children.has(id));
      if (unknown.length > 0) {
        const branch = treeBranches(levels - level)[0] as Branch;
        for (const found of await readBranch(this.reader, unknown, branch)) this.keep(found);
      }
      parents = parents
        .flatMap((id) => [...(this.#children.get(id)?.values() ?? [])].flat().map(({ record }) => record.id))
        .filter((id) => !reached.has(id) && reached.add(id));
      budget.ensureRoom(reached.size - roots);
    }
  }

  /** @param path The ids of the record's ancestors in this tree. */
  #build(record: StoredRecord, levels: number, path: Set<string>): JsonObject {
    const { budget, project } = this.reader;
    if (path.has(record.id)) return { __id: record.id };
    const children = path.size < levels ? this.#children.get(record.id) : undefined;
    if (!children?.size) return record.data;
    if (path.size >= project.limits.nesting) throw treeTooDeep(project.limits);

    const tree: Record<string, Json> = { ...record.data };
    path.add(record.id);
    for (const [key, siblings] of children) {
      // A shared child stands in the tree once for each path to it.
      budget.spend(siblings.length);
      const subtrees = siblings.map((child) => this.#build(child.record, levels, path));
      for (const value of nest(siblings, subtrees)) setOwn(tree, freeKey(key, tree, children), value);
    }
    path.delete(record.id);
    return tree;
  }
}

/**
 * What stands under one key: an object, a list or a map. Children that cannot be in their siblings'
 * map, having no key or one that is taken, are a second value.
 */
function nest(siblings: readonly Child[], subtrees: readonly JsonObject[]): Json[] {
  if (!siblings.some(({ entry }) => entry))
    return [siblings.length === 1 && !siblings[0]?.inList ? (subtrees[0] as JsonObject) : subtrees];
  const map: Record<string, Json> = {};
  const others = subtrees.filter((subtree, i) => {
    const { entry, record } = siblings[i] as Child;
    const key = getOwn(record.data, ENTRY_KEY) ?? null;
    if (!entry || typeof key === 'object' || Object.hasOwn(map, String(key))) return true;
    const { [ENTRY_KEY]: _, ...properties } = subtree;
    const [only, second] = Object.keys(properties);
    const isValue = entry === 'value' && only === ENTRY_VALUE && second === undefined;
    setOwn(map, String(key), entry === 'whole' ? subtree : isValue ? (properties[only] as Json) : properties);
    return false;
  });
  if (others.length === subtrees.length) return [others];
  return others.length === 0 ? [map] : [map, others];
}

function treeTooDeep(limits: Limits): RecordgateError {
  return limitExceeded(limits, 'nesting', 'Give tree a depth.');
}

/** In the order of `related`. Imported children stand under their keys, and the others in lists under their labels. */
function arrange(offspring: readonly Offspring[]): Children {
  const imported = offspring.flatMap(({ places, ranks, record }) =>
    places.map((place) => ({ record, ...place, position: ranks?.out ?? place.position })),
  );
  const attached = new Map(
    offspring.map(({ ranks, record }) => [
      record.id,
      { key: record.label, inList: true, position: ranks?.out ?? UNPLACED, record },
    ]),
  );
  for (const { record } of imported) attached.delete(record.id);
  const children = [...imported, ...attached.values()].sort(
    (a, b) => a.position - b.position || compareText(a.record.id, b.record.id),
  );
  return groupBy(children, ({ key }) => key);
}

/**
 * Children never hide a property, other than the empty list or map that they now fill. They move behind `__`,
 * and again if that key is in use or would make them read as the record's `__id` or `__label`.
 */
function freeKey(key: string, tree: JsonObject, children: Children): string {
  const isFree = (candidate: string): boolean => {
    if (isReservedKey(candidate)) return false;
    const taken = getOwn(tree, candidate);
    if (candidate !== key) return taken === undefined && !children.has(candidate);
    return taken === undefined || ((isList(taken) || isObject(taken)) && Object.keys(taken).length === 0);
  };
  let free = key;
  while (!isFree(free)) free = `__${free}`;
  return free;
}
