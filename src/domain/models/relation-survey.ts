import { compareText, getOrAdd, groupBy } from '../../common/collections.js';
import { decodePlaces } from '../../store/document.js';
import type { Neighbours } from '../query/compile/scans.js';
import { DEFAULT_RELATIONSHIP_TYPE } from '../values/names.js';
import { derivedNames, typeNameFor } from './api-names.js';
import type { UnnamedRelation } from './check.js';

/** The relationships of one type that lead to one label. */
interface Route {
  readonly label: string;
  readonly type: string;
  /** The keys that imports found the children under. */
  readonly keys: Set<string>;
  multiple: boolean;
}

/** The relationships of one type that come from one label. */
interface WayBack {
  readonly label: string;
  readonly type: string;
  multiple: boolean;
  isImported: boolean;
}

/** Works out the relations of one label from its records' relationships. */
export class RelationSurvey {
  readonly #routes = new Map<string, Route>();
  readonly #waysBack = new Map<string, WayBack>();

  /** Takes all the relationships of one record. */
  add([relationships, incoming]: Neighbours): void {
    for (const [type, label, count, imported] of incoming) {
      if (label === null) continue;
      const way = getOrAdd(this.#waysBack, `${label}\0${type}`, () => ({
        label,
        type,
        multiple: false,
        isImported: false,
      }));
      way.multiple ||= count > 1;
      way.isImported ||= imported > 0;
    }
    const taken = new Set<Route>();
    for (const [type, label, document] of relationships) {
      if (label === null || document === null) continue;
      const route = getOrAdd(this.#routes, `${label}\0${type}`, () => ({
        label,
        type,
        keys: new Set<string>(),
        multiple: false,
      }));
      const { places } = decodePlaces(document);
      for (const { key } of places) route.keys.add(key);
      // A relation is single only if an import found one nested object there. That a record has just one
      // attached record so far proves nothing.
      route.multiple ||= taken.has(route) || places.length === 0 || places.some(({ inList }) => inList);
      taken.add(route);
    }
  }

  /**
   * The declared relations, and one for each route that they do not cover. A single relation becomes a list
   * if the records need that.
   */
  extend(declared: readonly UnnamedRelation[]): UnnamedRelation[] {
    const routes = inKeyOrder(this.#routes);
    const routesTo = groupBy(routes, ({ label }) => label);
    const covered = new Set<Route>();
    const kept = declared.map((relation) => {
      const own = (routesTo.get(relation.label) ?? []).filter((route) => follows(relation, route));
      for (const route of own) covered.add(route);
      const hasManyBack =
        relation.direction === 'in' && this.#waysBack.get(`${relation.label}\0${relation.type}`)?.multiple;
      const outgrown =
        hasManyBack || own.length > 1 || own.some(({ keys, multiple }) => multiple && keys.size > 0);
      return { ...relation, multiple: relation.multiple || (outgrown && !relation.enforced) };
    });

    const names = new Set(declared.map(({ name }) => name));
    const found = [...routesTo.values()]
      .flatMap((toLabel) => relationsFor(toLabel.filter((route) => !covered.has(route))))
      .map((relation) => ({ ...relation, name: takeName(relation.name, relation.label, names) }));
    return [...kept, ...found];
  }

  /** These relations, and the way back to each label that has imported one of the records as its child. */
  withWaysBack(relations: readonly UnnamedRelation[]): UnnamedRelation[] {
    const names = new Set(relations.map(({ name }) => name));
    const isCovered = ({ label, type }: WayBack): boolean =>
      relations.some((one) => one.label === label && one.direction !== 'out' && (one.type ?? type) === type);
    const found = inKeyOrder(this.#waysBack)
      .filter((way) => way.isImported && !isCovered(way))
      .map(({ label, type, multiple }): UnnamedRelation => {
        const name = takeName(wayBackName(label), label, names);
        return { name, label, type, direction: 'in', multiple };
      });
    return [...relations, ...found];
  }
}

function inKeyOrder<T>(map: ReadonlyMap<string, T>): T[] {
  return [...map].sort(([a], [b]) => compareText(a, b)).map(([, value]) => value);
}

function follows({ type, direction }: UnnamedRelation, route: Route): boolean {
  return direction !== 'in' && (type === undefined || type === route.type);
}

/**
 * The relations for the routes to one label. Routes that imports made from one key, under several types, are
 * one relation.
 */
function relationsFor(routes: readonly Route[]): UnnamedRelation[] {
  const relations = routes.map((route): UnnamedRelation => {
    const { label, type, multiple } = route;
    return { name: nameOf(route), label, type, direction: 'out', multiple };
  });
  const [first, ...others] = relations;
  const isOne = first && others.length > 0 && others.every(({ name }) => name === first.name);
  return isOne ? [{ ...first, type: undefined, multiple: true }] : relations;
}

function nameOf({ keys, label, type }: Route): string {
  const [key] = keys;
  if (key !== undefined) return keys.size === 1 ? key : label;
  return type === DEFAULT_RELATIONSHIP_TYPE ? label : type;
}

/** `PRODUCT` and `Product` both give `product`. */
function wayBackName(label: string): string {
  return derivedNames(typeNameFor(label)).operations.read;
}

function takeName(name: string, label: string, taken: Set<string>): string {
  let free = name;
  for (let number = 1; taken.has(free); number++) free = `${name}_${label}${number === 1 ? '' : number}`;
  taken.add(free);
  return free;
}
