import type { Json } from '../../../common/json.js';
import { type Cypher, cypher, integer, NOTHING } from '../../../store/cypher.js';
import type { PropertyType } from '../../../store/document.js';
import { keys, propertyNamesOf, valueKeyOf } from '../../../store/layout.js';
import { listOf, returnList, rowsOf } from '../../../store/results.js';
import type { PlanOf } from '../plan/plan.js';
import { readShown } from './cells.js';
import { type Compiled, NODE, type Setting } from './compiled.js';
import { compileFilter } from './filter.js';
import { matchAll } from './record-page.js';
import { matchSelection } from './source.js';
import { readableNames } from './words.js';

export interface LabelSummary {
  readonly name: string;
  readonly count: number;
}

/** How many of the matches have a property with one type, and the range of those values. */
export interface TypeSummary {
  readonly name: string;
  readonly type: PropertyType;
  readonly count: number;
  readonly min: Json;
  readonly max: Json;
}

export function compileLabels(
  { from }: PlanOf<'labels'>,
  { project, room }: Setting,
): Compiled<LabelSummary[]> {
  return {
    statement: cypher`${matchSelection(project, from)}
RETURN n.__label AS name, count(*) AS count LIMIT ${integer(room + 1)}`,
    shape: rowsOf<LabelSummary>,
  };
}

export function compileProperties(
  { from, only }: PlanOf<'properties'>,
  { project, room }: Setting,
): Compiled<TypeSummary[]> {
  const best = (beats: Cypher): Cypher =>
    cypher`[i IN [reduce(best = 0, i IN range(1, size(items) - 1) | CASE WHEN items[i] ${beats} items[best] THEN i ELSE best END)] | [items[i], shown[i]]][0]`;
  return {
    statement: cypher`${matchAll(project, from)}
UNWIND ${only ? readableNames(NODE, only, (filter) => compileFilter(NODE, filter)) : propertyNamesOf(NODE)} AS name
WITH n, name, n[${valueKeyOf(cypher`name`)}] AS value
WITH n, name, [item IN value | item] AS items
WITH n, name, items, coalesce(n[${keys.type('')} + name], CASE items[0] WHEN IS TYPED STRING THEN 'string'
  WHEN IS TYPED FLOAT THEN 'number' WHEN IS TYPED BOOLEAN THEN 'boolean' ELSE 'datetime' END) AS type
WITH name, type, items, CASE type WHEN 'datetime' THEN [item IN n[${keys.spelling('')} + name] | item] ELSE items END AS shown
RETURN name, type, count(*) AS count,
  min(CASE WHEN size(items) > 0 THEN ${best(cypher`<`)} END)[1] AS min,
  max(CASE WHEN size(items) > 0 THEN ${best(cypher`>`)} END)[1] AS max
LIMIT ${integer(room + 1)}`,
    shape: (result, decoder) =>
      rowsOf<TypeSummary>(result).map((row) => ({
        ...row,
        min: readShown(row.min, decoder),
        max: readShown(row.max, decoder),
      })),
  };
}

export function compileValues({ from, of, limit }: PlanOf<'values'>, { project }: Setting): Compiled<Json[]> {
  // The keys are parameters, so that a request for the values of many properties needs one plan.
  const [native, spelling] = [keys.value, keys.spelling].map((keyOf) => cypher`n[${keyOf(of.name)}]`);
  const ifReadable =
    of.kind === 'guarded' ? cypher`\nWITH n WHERE ${compileFilter(NODE, of.guard)}` : NOTHING;
  return {
    statement: cypher`${matchAll(project, from)}${ifReadable}
WITH [item IN ${native} | item] AS items, [item IN ${spelling} | item] AS spellings
UNWIND range(0, coalesce(size(items), 0) - 1) AS i
WITH items[i] AS value, min(spellings[i]) AS spelling ORDER BY value LIMIT ${integer(limit)}
${returnList(cypher`coalesce(spelling, value)`, cypher`size(toString(item))`)}`,
    shape: (result, decoder) => listOf(result).map((value) => readShown(value, decoder)),
  };
}
