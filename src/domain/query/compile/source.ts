import { distinct } from '../../../common/collections.js';
import { type Cypher, commas, cypher, identifier, join, variable } from '../../../store/cypher.js';
import { eachRecord, keys, nodeLabel, property, RECORD, recordById } from '../../../store/layout.js';
import { nativeInstant } from '../../../store/projection.js';
import type { ValueIndex } from '../../../store/property-indexes.js';
import { ALWAYS, allOf, type Filter, hasLabel, type Operand } from '../plan/filter.js';
import { asFilter, type Seek, type Seekable, type Selection, type Source } from '../plan/search.js';
import { nativeOperand, RANGE_OPERATORS } from './comparison.js';
import { NODE } from './compiled.js';
import { andFilter, compileFilter, compileRelation } from './filter.js';
import { matchWords } from './search-indexes.js';

const SCAN: Source = { kind: 'scan' };

/** Clauses that bind `node` to each matching record once, from the source that was chosen. */
export function matchSelection(project: string, selection: Selection, node: Cypher = NODE): Cypher {
  const { source = SCAN, labels, filter, under } = selection;
  const sifted = (candidates: Cypher, rest: Filter): Cypher =>
    rest === ALWAYS ? candidates : cypher`${candidates}\nWITH ${node} WHERE ${compileFilter(node, rest)}`;

  if (under) {
    const ancestor = variable('ancestor');
    const descendants = cypher`MATCH ${recordById(ancestor, project, under.id)}
MATCH ${compileRelation(ancestor, under.relation, node)}
WITH DISTINCT ${ancestor}, ${node} WHERE ${node} <> ${ancestor}`;
    return sifted(descendants, asFilter(selection));
  }
  if (source.kind === 'ids')
    return sifted(eachRecord(node, project, source.ids), allOf([hasLabel(labels), source.rest]));
  if (source.kind === 'step' || source.kind === 'union') {
    const other = variable('other');
    const matches =
      source.kind === 'union'
        ? source.parts.map((part) => matchSelection(project, part, node))
        : [
            cypher`${matchSelection(project, source.from, other)}\nMATCH ${compileRelation(other, source.relation, node)}`,
          ];
    const candidates = cypher`${union(matches.map((match) => cypher`${match} RETURN ${node}`))}\nWITH DISTINCT ${node}`;
    return sifted(candidates, allOf([hasLabel(labels), source.rest]));
  }
  if (source.kind === 'words') return sifted(matchWords(project, source, node), source.rest);
  if (source.kind === 'seek') return matchSought(project, source, filter, node);
  if (labels.length === 1) {
    const match = cypher`MATCH (${node}:${identifier(nodeLabel(project, labels[0] as string))})`;
    return filter === ALWAYS ? match : cypher`${match} WHERE ${compileFilter(node, filter)}`;
  }
  const ofLabels = labels.length === 0 ? cypher`IS NOT NULL` : cypher`IN ${labels}`;
  return cypher`${matchByLabel(project, node, ofLabels)} AND ${node}.__id IS NOT NULL${andFilter(node, filter)}`;
}

/** @param id Bound to each record's id, which an index that is not unique gives without reading the record. */
export function matchSought(project: string, seek: Seek, filter: Filter, node: Cypher, id?: Cypher): Cypher {
  const singles = cypher`${matchIndex(project, seek.index, node, seekTest(seek, node))}${andFilter(node, seek.rest)}`;
  const matches = [singles, ...matchLists(project, seek, filter, node)];
  const columns = id ? cypher`${node}, ${node}.__id AS ${id}` : node;
  const found = union(matches.map((match) => cypher`${match} RETURN ${columns}`));
  return seeksOneValue(seek) ? found : cypher`${found}\nWITH DISTINCT ${id ? commas([node, id]) : node}`;
}

/** Otherwise the seek can meet a record twice, if a write moves it within the index meanwhile. */
export function seeksOneValue({ tests: [test] }: Seek): boolean {
  return test.kind === 'in' && test.operands.length === 1;
}

export function union(parts: readonly Cypher[]): Cypher {
  return cypher`CALL (*) {\n${join(parts, '\nUNION ALL\n')}\n}`;
}

/** A `MATCH` through the index of all records by label and id. Its `WHERE` has begun, and must go on to the id. */
export function matchByLabel(project: string, node: Cypher, labelTest: Cypher): Cypher {
  return cypher`MATCH (${node}:${RECORD}) USING INDEX ${node}:${RECORD}(__project, __label, __id)
WHERE ${node}.__project = ${project} AND ${node}.__label ${labelTest}`;
}

/** The same through the index of all records by id alone. */
export function matchInProject(project: string, node: Cypher): Cypher {
  return cypher`MATCH (${node}:${RECORD}) USING INDEX ${node}:${RECORD}(__project, __id) WHERE ${node}.__project = ${project}`;
}

export function indexedValue({ property: name }: ValueIndex, node: Cypher): Cypher {
  return property(node, keys.value(name));
}

/** A `MATCH` through a property's index, whose `WHERE` has begun with `test`. Should the index be gone, Neo4j scans. */
export function matchIndex(project: string, index: ValueIndex, node: Cypher, test: Cypher): Cypher {
  const label = identifier(nodeLabel(project, index.label));
  const key = identifier(keys.value(index.property));
  return index.isUnique
    ? cypher`MATCH (${node}:${label}) USING INDEX ${node}:${label}(${key}) WHERE ${test}`
    : cypher`MATCH (${node}:${label}) USING INDEX ${node}:${label}(${key}, __id) WHERE ${test} AND ${node}.__id IS NOT NULL`;
}

export function soughtValues(test: Seekable): unknown[] {
  return operandsOf(test).map((operand) => nativeOperand(test.subject, operand));
}

/**
 * An index holds a list as one value, so a seek cannot find its items. These find the matches among
 * the lists of each operand's type. Usually there are none.
 */
export function matchLists(project: string, seek: Seek, filter: Filter, node: Cypher): Cypher[] {
  const { index, tests, canSeekLists } = seek;
  if (!canSeekLists) return [cypher`${matchEveryList(project, index, node)}${andFilter(node, filter)}`];
  return distinct(operandsOf(tests[0]).map(leastOfType)).map(
    (least) =>
      cypher`${matchIndex(project, index, node, cypher`${indexedValue(index, node)} >= ${[least]}`)}${andFilter(node, filter)}`,
  );
}

/** Lists come first in an index, so its first entry tells whether it has any, and is worth a scan. */
function matchEveryList(project: string, index: ValueIndex, node: Cypher): Cypher {
  const first = variable('first');
  const matchEvery = (each: Cypher): Cypher =>
    matchIndex(project, index, each, cypher`${indexedValue(index, each)} IS NOT NULL`);
  return cypher`${matchEvery(first)}
WITH ${first} ORDER BY ${indexedValue(index, first)} LIMIT 1 WHERE ${indexedValue(index, first)} IS TYPED LIST<ANY>
${matchEvery(node)} AND ${indexedValue(index, node)} IS TYPED LIST<ANY>`;
}

function seekTest({ index, tests }: Seek, node: Cypher): Cypher {
  const value = indexedValue(index, node);
  const print = (test: Seekable): Cypher =>
    test.kind === 'in'
      ? cypher`${value} IN ${soughtValues(test)}`
      : cypher`${value} ${RANGE_OPERATORS[test.operator]} ${soughtValues(test)[0]}`;
  return join(tests.map(print), ' AND ');
}

function operandsOf(test: Seekable): readonly Operand[] {
  return test.kind === 'in' ? test.operands : [test.operand];
}

const BEFORE_YEAR_ZERO = nativeInstant({ epochSeconds: -1e11, nanoseconds: 0 });

function leastOfType(operand: Operand): unknown {
  if (typeof operand === 'object') return BEFORE_YEAR_ZERO;
  if (typeof operand === 'number') return Number.NEGATIVE_INFINITY;
  return typeof operand === 'string' ? '' : false;
}
