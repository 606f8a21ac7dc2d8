import { distinct } from '../lists.js';
import type { Graph } from '../model.js';
import type { Random } from './random.js';

/** What the generators of one query share. A query keeps one spelling, so no key can appear twice. */
export interface Context {
  random: Random;
  graph: Graph;
  /** The graph's property names, and one that no record has. */
  names: string[];
  /** Spells an operator, given without its `$`. */
  operator(name: string): string;
  /** Spells a property name or label as a key of `where` or `orderBy`. */
  key(name: string): string;
  idKey: string;
}

/** Names that would be read as ours without `=`. `_id` and `_type` are left bare on purpose. */
const RESERVED = /^(\$|=|__|_year$)/;

export function createContext(random: Random, graph: Graph): Context {
  const prefix = random.chance(0.3) ? '_' : '$';
  const marksEveryName = random.chance(0.1);
  return {
    random,
    graph,
    names: [...distinct(graph.records.flatMap(({ data }) => Object.keys(data))), 'missing'],
    operator: (name) => prefix + name,
    key: (name) => (marksEveryName || RESERVED.test(name) ? `=${name}` : name),
    idKey: prefix === '$' ? '$id' : '__id',
  };
}
