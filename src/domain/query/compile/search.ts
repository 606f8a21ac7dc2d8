import type { JsonObject } from '../../../common/json.js';
import { type Cypher, cypher, integer, lines, NOTHING } from '../../../store/cypher.js';
import type { StoredRecord } from '../../../store/document.js';
import { asFloat, OF_DOCUMENT, onlyValue } from '../../../store/results.js';
import { SmallRead } from '../../../store/small-reads.js';
import type { TypedValue } from '../../values/infer.js';
import { typedValue } from '../../values/properties.js';
import { type Entry, isScore, isSystem, type Readable, ROOT } from '../plan/expression.js';
import type { PlanOf } from '../plan/plan.js';
import {
  labelsOf,
  type Projection,
  type RecordSortKey,
  recordOrder,
  rootOrder,
  type Search,
} from '../plan/search.js';
import type { FormedRows } from './aggregates.js';
import { type Found, type Listing, withBranches } from './branches.js';
import { Row } from './cells.js';
import { type Compiled, documentOf, NODE, type Setting } from './compiled.js';
import { compileEntries, compilePaging } from './entries.js';
import { orderAndCut } from './order.js';
import { isRanked, isSmall, matchPage, SCORE, shortcutsTo } from './record-page.js';
import { formRows } from './rows.js';
import { matchSelection } from './source.js';
import { compileField, plainValue, type Value } from './value.js';

export interface FoundRow {
  /** The root record, unless the rows are groups. */
  readonly record: StoredRecord | undefined;
  /** What `select` made of it, if there is one. */
  readonly selected?: JsonObject;
  readonly weight: number;
  /** The values of the sort keys that are not the record's own. */
  readonly borrowed?: readonly (TypedValue | undefined)[];
}

/**
 * The statements to try for a page, quickest first. A full page has one row more than was asked for, which only
 * shows that more follow. Nothing nested is fetched for that row, and a transaction does not count it as read.
 */
export function* compilePage(
  { from: search, branches }: PlanOf<'page' | 'explanation'>,
  setting: Setting,
): Generator<Compiled<Found<FoundRow>>> {
  const { project } = setting;
  const mostRoots = search.limit - 1;
  const pageOf = (match: Cypher, { clauses, read: readItem, ...items }: Items): Compiled<Found<FoundRow>> => {
    const read: Items['read'] = (item, decoder, place) =>
      readItem(item, place < mostRoots ? decoder : { observe: decoder.peek, peek: decoder.peek }, place);
    return withBranches(lines([match, clauses]), { mostRoots, read, ...items }, branches, setting);
  };
  const order = recordOrder(search);
  if (!order) {
    const rows = formRows(NODE, search.projection as Projection);
    const paging = compilePaging(rows.basis, search, rows.computed, orderAndCut);
    const match = lines([matchRoots(project, search), rows.clauses, paging]);
    return yield pageOf(match, rowItems(rows, search, [], setting));
  }

  // The page is picked first, so that entries are computed for its records alone.
  const isPlain = !search.projection && !order.some(({ subject }) => isBorrowed(subject));
  const roots = { basis: { records: new Map([[ROOT, NODE]]) }, computed: new Map<string, Value>() };
  const items = isPlain ? recordItems(search) : rowItems(roots, search, order, setting);
  const page = { ...search, order };
  for (const shortcut of shortcutsTo(project, page)) {
    const { statement, shape } = pageOf(shortcut.match, items);
    yield {
      statement,
      shape(result, decoder) {
        const found = shape(result, decoder) as Found<FoundRow>;
        const firstKeys = found.items.map((row) => sortValues(order, row)[0]?.value ?? null);
        // An index gives a record twice if a write moves it meanwhile.
        const hasRepeats = new Set(found.items.map(({ record }) => record?.id)).size < found.items.length;
        return shortcut.holds(firstKeys) && !hasRepeats ? found : undefined;
      },
    };
  }
  const { statement, shape } = pageOf(matchPage(project, page), items);
  const mayShare = isPlain && branches.length === 0 && isSmall(page);
  yield { statement: mayShare ? new SmallRead(statement) : statement, shape };
}

export function compileTotal({ from }: PlanOf<'total'>, { project }: Setting): Compiled<number> {
  const rows = from.projection ? formRows(NODE, { ...from.projection, entries: [] }).clauses : NOTHING;
  return {
    statement: lines([matchSelection(project, from), rows, cypher`RETURN count(*)`]),
    shape: onlyValue<number>,
  };
}

/** What a row of one record was sorted by. */
export function sortValues(order: readonly RecordSortKey[], row: FoundRow): TypedValue[] {
  const record = row.record as StoredRecord;
  return order.map(({ subject }, i) => {
    if (isSystem(subject)) return { value: record[subject.kind], type: 'string' };
    return row.borrowed?.[i] ?? typedValue(record, subject.name) ?? { value: null, type: 'null' };
  });
}

/** Whether a sort value has to come from Neo4j, because the record's document does not hold it. */
function isBorrowed(subject: Readable): boolean {
  return subject.kind === 'path' || isScore(subject);
}

/**
 * Every root gives at least one row. So if the rows are sorted by their root, a page of N rows needs only
 * the first N roots.
 */
function matchRoots(project: string, search: Search & { limit: number }): Cypher {
  const order = search.projection?.kind === 'records' ? rootOrder(search.order) : undefined;
  if (!order) return matchSelection(project, search);
  return matchPage(project, { ...search, order, skip: 0, limit: search.skip + search.limit });
}

/** How each row of a page leaves Neo4j, after the clauses that compute it. */
type Items = Listing<FoundRow> & { readonly clauses: Cypher };

function recordItems(search: Search): Items {
  return {
    clauses: NOTHING,
    item: documentOf(NODE, labelsOf(search)),
    length: OF_DOCUMENT,
    root: NODE,
    read: (document, decoder) => ({ record: decoder.observe(document as string), weight: 1 }),
  };
}

function rowItems(
  { basis, computed }: Omit<FormedRows, 'clauses'>,
  { projection, limit }: Search & { limit: number },
  order: readonly RecordSortKey[],
  setting: Setting,
): Items {
  const entries = compileEntries(basis, projection?.entries ?? [], computed, setting);
  const { cells } = entries;
  const root = basis.records.get(ROOT);
  const readRoot = root && cells.record(ROOT);
  const borrowed = order.map(({ subject }, i) => {
    if (i === 0 && isRanked({ order, limit })) return cells.typed(plainValue(SCORE, true));
    return isBorrowed(subject) ? cells.typed(compileField(NODE, subject)) : undefined;
  });
  const weight = cells.add(asFloat(entries.weight));
  cells.add(asFloat(entries.bulk));
  return {
    clauses: entries.clauses,
    item: cells.toCypher(),
    length: cypher`item[-1]`,
    root,
    // Without a `select` each row is one record, and the limit has left room for them all.
    fits:
      projection &&
      cypher`reduce(total = 0, row IN rows[..${integer(limit - 1)}] | total + row[-2]) <= ${integer(setting.room)}`,
    read(item, decoder) {
      const row = new Row(item as unknown[], decoder);
      const record = readRoot?.(row);
      return {
        record,
        selected: projection && withSystemKeys(entries.read(row), record, projection.entries),
        weight: row.cells[weight] as number,
        borrowed: borrowed.map((read) => read?.(row)),
      };
    },
  };
}

/** A group has no record, and so none of them. */
function withSystemKeys(
  selected: JsonObject,
  record: StoredRecord | undefined,
  entries: readonly Entry[],
): JsonObject {
  if (!record) return selected;
  const types = entries.flatMap(({ key, value }) => {
    const isRootProperty =
      value.kind === 'field' && value.of === ROOT && !isSystem(value.subject) && !isScore(value.subject);
    const typed = isRootProperty ? typedValue(record, value.subject.name) : undefined;
    return typed ? [[key, typed.type]] : [];
  });
  return { __id: record.id, __label: record.label, __proptypes: Object.fromEntries(types), ...selected };
}
