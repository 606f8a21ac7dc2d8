import { itemsOf } from './logic.js';
import type { Graph, GraphRecord, Input } from './model.js';
import { canonical } from './spelling.js';
import { blockRecords, isLabelBlock } from './where.js';

/** The record behind `$record`, `$self` and each alias. An alias that found none is missing. */
export type JoinRow = { $record: GraphRecord; $self: GraphRecord } & Aliased;
type Aliased = Record<string, GraphRecord | undefined>;

/** The aliases of a `where`, outer before inner and otherwise as written. */
export function declaredAliases(where: Input = {}): string[] {
  const own = canonical(where).$alias;
  return [...(own ? [own] : []), ...blocksOf(where).flatMap(({ block }) => declaredAliases(block))];
}

/** The full left join of one root with every alias: all the combinations, however many. */
export function joinRows(graph: Graph, root: GraphRecord, where: Input = {}): JoinRow[] {
  return joinBelow(graph, root, where).map((aliased) => ({ ...aliased, $record: root, $self: root }));
}

function joinBelow(graph: Graph, record: GraphRecord, where: Input): Aliased[] {
  const alias = canonical(where).$alias;
  let rows: Aliased[] = [alias ? { [alias]: record } : {}];
  for (const { label, block } of blocksOf(where)) {
    if (declaredAliases(block).length === 0) continue;
    const branch = blockRecords(graph, record, label, block).flatMap((each) => joinBelow(graph, each, block));
    if (branch.length > 0) rows = rows.flatMap((row) => branch.map((other) => ({ ...row, ...other })));
  }
  return rows;
}

/** The label blocks at this level, in the places where an alias may stand. */
function blocksOf(where: Input): { label: string; block: Input }[] {
  return Object.entries(canonical(where)).flatMap(([key, operand]) => {
    if (key === '$and' || key === '$or') return itemsOf(operand).flatMap(blocksOf);
    return isLabelBlock(key, operand) ? [{ label: key.slice(1), block: operand }] : [];
  });
}
