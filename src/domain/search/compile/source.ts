import { distinct } from '../../../common/collections.js';
import { type Cypher, cypher, identifier, join, literalCount } from '../../../store/cypher.js';
import { eachRecord, keys, nodeLabel, property, RECORD, recordById } from '../../../store/layout.js';
import { nativeInstant } from '../../../store/projection.js';
import type { Project } from '../../project/project.js';
import { ALWAYS, allOf, type Comparison, conjuncts, type Filter, NEVER, type Operand } from '../filter.js';
import type { Selection } from '../query.js';
import { nativeOperand, RANGE_OPERATORS } from './comparison.js';
import { andFilter, compileFilter } from './filter.js';

/** Clauses that bind `node` to each matching record once. */
export function matchSelection(project: Project, selection: Selection, node: Cypher): Cypher {
  return matchNarrowly(project, selection, node) ?? matchByScan(project, selection, node);
}

/** The same without a scan, if ids, an ancestor or an index pick the candidates. */
export function matchNarrowly(project: Project, selection: Selection, node: Cypher): Cypher | undefined {
  const candidates =
    descendants(project, selection, node) ??
    byIds(project, selection, node) ??
    byIndex(project, selection, node);
  return (
    candidates && cypher`${candidates}\nWITH ${node} WHERE ${compileFilter(node, withLabels(selection))}`
  );
}

/** A selection as one filter, for a record that is already bound. */
export function withLabels({ labels, filter }: Selection): Filter {
  return allOf([
    labels.length === 0 ? ALWAYS : { kind: 'in', subject: { kind: 'label' }, operands: labels },
    filter,
  ]);
}

export function isIndexed(project: Project, { labels }: Selection, name: string): boolean {
  return labels.length === 1 && project.catalog.rulesFor(labels[0] as string).indexed.has(name);
}

/** Begins a match on an indexed property. Should the index be gone, Neo4j ignores the hint. */
export function matchIndexed(project: Project, { labels }: Selection, name: string, node: Cypher): Cypher {
  const label = identifier(nodeLabel(project.name, labels[0] as string));
  return cypher`MATCH (${node}:${label}) USING INDEX ${node}:${label}(${identifier(keys.value(name))})`;
}

function matchByScan(project: Project, { labels, filter }: Selection, node: Cypher): Cypher {
  if (labels.length === 1) {
    const match = cypher`MATCH (${node}:${identifier(nodeLabel(project.name, labels[0] as string))})`;
    return filter === ALWAYS ? match : cypher`${match} WHERE ${compileFilter(node, filter)}`;
  }
  const ofLabels =
    labels.length === 0 ? cypher`${node}.__label IS NOT NULL` : cypher`${node}.__label IN ${labels}`;
  return cypher`MATCH (${node}:${RECORD}) USING INDEX ${node}:${RECORD}(__project, __label, __id)
WHERE ${node}.__project = ${project.name} AND ${ofLabels} AND ${node}.__id IS NOT NULL${andFilter(node, filter)}`;
}

function descendants(project: Project, { under }: Selection, node: Cypher): Cypher | undefined {
  if (under === undefined) return undefined;
  return cypher`MATCH ${recordById(cypher`ancestor`, project.name, under)}
MATCH (ancestor)-[*1..${literalCount(project.limits.hops)}]->(${node})
WITH DISTINCT ancestor, ${node} WHERE ${node} <> ancestor`;
}

function byIds(project: Project, { filter }: Selection, node: Cypher): Cypher | undefined {
  // Neo4j folds `… AND false` away, and then refuses an index hint that has nothing left to use.
  if (filter === NEVER) return eachRecord(node, project.name, []);
  const ids = conjuncts(filter).find((part) => part.kind === 'in' && part.subject.kind === 'id');
  if (ids?.kind !== 'in') return undefined;
  return eachRecord(node, project.name, distinct(ids.operands));
}

type Seekable = Extract<Comparison, { kind: 'in' | 'range' }> & { subject: { kind: 'property' } };

/**
 * An index holds a list as one value, so a seek cannot find its items. The candidates are therefore
 * the single values that match, and every list of the operand's type: usually none.
 */
function byIndex(project: Project, selection: Selection, node: Cypher): Cypher | undefined {
  const seekable = conjuncts(selection.filter).filter(
    (part): part is Seekable =>
      (part.kind === 'in' || part.kind === 'range') &&
      part.subject.kind === 'property' &&
      isIndexed(project, selection, part.subject.name),
  );
  const chosen = seekable.find(({ kind }) => kind === 'in') ?? seekable[0];
  if (!chosen) return undefined;
  const { subject } = chosen;
  const value = property(node, keys.value(subject.name));
  const operands = chosen.kind === 'in' ? chosen.operands : [chosen.operand];

  const bounds = seekable.flatMap((part) =>
    part.kind === 'range' && part.subject.name === subject.name && typeof part.operand === typeof operands[0]
      ? [cypher`${value} ${RANGE_OPERATORS[part.operator]} ${nativeOperand(subject, part.operand)}`]
      : [],
  );
  const singles =
    chosen.kind === 'in'
      ? cypher`${value} IN ${operands.map((operand) => nativeOperand(subject, operand))}`
      : join(bounds, ' AND ');
  const lists = distinct(operands.map(leastOfType)).map((least) => cypher`${value} >= ${[least]}`);
  const seeks = [singles, ...lists].map(
    (test) => cypher`${matchIndexed(project, selection, subject.name, node)} WHERE ${test} RETURN ${node}`,
  );
  return cypher`CALL () {\n${join(seeks, '\nUNION\n')}\n}`;
}

const BEFORE_YEAR_ZERO = nativeInstant({ epochSeconds: -1e11, nanoseconds: 0 });

function leastOfType(operand: Operand): unknown {
  if (typeof operand === 'object') return BEFORE_YEAR_ZERO;
  if (typeof operand === 'number') return Number.NEGATIVE_INFINITY;
  return typeof operand === 'string' ? '' : false;
}
