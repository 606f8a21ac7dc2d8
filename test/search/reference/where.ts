import { isCondition, satisfies } from './condition.js';
import { logicHolds } from './logic.js';
import type { Graph, GraphRecord, Input } from './model.js';
import { canonical, LOGIC } from './spelling.js';
import { liesOnCycle, related } from './traversal.js';
import { field } from './values.js';

export function matches(graph: Graph, record: GraphRecord, where: Input = {}): boolean {
  return Object.entries(canonical(where)).every(([key, operand]) => {
    if (key === '$alias' || key === '$relation') return true;
    if (key === '$cycle') return liesOnCycle(graph, record, operand);
    if (LOGIC.includes(key)) return logicHolds(key, operand, (item) => matches(graph, record, item));
    if (isLabelBlock(key, operand)) return blockRecords(graph, record, key.slice(1), operand).length > 0;
    return satisfies({ value: field(record, key), textOnly: !key.startsWith('=') }, operand);
  });
}

export function isLabelBlock(canonicalKey: string, operand: unknown): boolean {
  return canonicalKey.startsWith('=') && !isCondition(operand);
}

/** The records, seen from `outer`, that match a label block. */
export function blockRecords(graph: Graph, outer: GraphRecord, label: string, block: Input): GraphRecord[] {
  const candidates = related(graph, outer, label, canonical(block).$relation);
  return candidates.filter((record) => matches(graph, record, block));
}
