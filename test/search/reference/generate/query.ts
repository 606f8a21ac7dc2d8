import { isGrouped } from '../evaluate.js';
import { distinct } from '../lists.js';
import type { Graph, Input, Query } from '../model.js';
import { generateAliased } from './aliases.js';
import { createContext } from './context.js';
import { generateOlderShape } from './older-aggregate.js';
import { generatePaging } from './order.js';
import type { Random } from './random.js';
import { generateGroupedShape, generateRowShape, generateTotalsShape, type Shape } from './select.js';
import { generateFilter } from './where.js';

/** A bare `where` over all labels. It declares no alias, so it may stand under `$not`. */
export function generateWhere(random: Random, graph: Graph): Input {
  return generateFilter(createContext(random, graph), graph.records);
}

/** A valid query about this graph. Its aliases are among `$a`, `$b` and `$c`. */
export function generateQuery(random: Random, graph: Graph): Query {
  const context = createContext(random, graph);
  const known = distinct(graph.records.map(({ label }) => label));
  const labels = random.sample(known, random.pick([0, 0, 1, 1, 2, 3]));
  const roots = graph.records.filter(({ label }) => labels.length === 0 || labels.includes(label));

  const selects = random.chance(0.68);
  const aliases = ['$a', '$b', '$c'].slice(
    0,
    random.pick(selects ? [0, 0, 1, 1, 2, 2, 3] : [0, 0, 0, 0, 0, 2]),
  );
  const filter =
    aliases.length > 0
      ? { where: generateAliased(context, roots, aliases) }
      : random.maybe(selects ? 0.5 : 0.9, () => ({ where: generateFilter(context, roots, selects ? 1 : 2) }));
  const { query, keys }: Shape = selects
    ? random.oneOf(
        [4, () => generateRowShape(context, aliases)],
        [4, () => generateGroupedShape(context, aliases)],
        [1, () => generateTotalsShape(context, aliases)],
        [2, () => generateOlderShape(context, aliases)],
      )
    : { query: {}, keys: [] };

  return {
    ...(labels.length > 0 || random.chance(0.2) ? { labels } : {}),
    ...filter,
    ...query,
    ...generatePaging(context, keys, isGrouped(query) ? 'groups' : 'records'),
  };
}
