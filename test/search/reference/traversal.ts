import type { Graph, GraphRecord, Input, Relationship } from './model.js';

const HOP_LIMIT = 10;

/** The distinct records with this label that a `$relation` leads to. */
export function related(
  graph: Graph,
  start: GraphRecord,
  label: string,
  relation: string | Input = {},
): GraphRecord[] {
  const route = typeof relation === 'string' ? { type: relation } : relation;
  const ends = trailEnds(graph, start, { hops: 1, ...route }, 1);
  return graph.records.filter((record) => record.label === label && ends.has(record.id));
}

export function liesOnCycle(graph: Graph, record: GraphRecord, cycle: Input): boolean {
  return trailEnds(graph, record, cycle, 2).has(record.id);
}

/** Walks every trail (no relationship twice) of an allowed length, and gives the ids where they end. */
function trailEnds(graph: Graph, start: GraphRecord, route: Input, defaultMin: number): Set<string> {
  const { type, direction, hops = {} } = route;
  const { min = defaultMin, max = HOP_LIMIT } = typeof hops === 'number' ? { min: hops, max: hops } : hops;
  const usable = graph.relationships.filter((each) => type === undefined || each.type === type);
  const ends = new Set<string>();

  function walk(at: string, trail: Relationship[]): void {
    if (trail.length >= min) ends.add(at);
    if (trail.length === max) return;
    for (const step of usable) {
      if (trail.includes(step)) continue;
      if (step.source === at && direction !== 'in') walk(step.target, [...trail, step]);
      else if (step.target === at && direction !== 'out') walk(step.source, [...trail, step]);
    }
  }

  walk(start.id, []);
  return ends;
}
