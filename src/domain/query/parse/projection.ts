import { badInput, preview } from '../../../common/errors.js';
import { suggestion } from '../../../common/suggest.js';
import { checkJson } from '../../values/check-json.js';
import {
  aggregatesIn,
  type Binding,
  type Entry,
  type Expression,
  expressionsOf,
  inDeclaredOrder,
  isSystem,
  partsOf,
  type Reference,
  ROOT,
  rangeOf,
  referencesIn,
  signature,
} from '../plan/expression.js';
import type { Projection } from '../plan/search.js';
import { parseAggregateEntries } from './aggregate.js';
import { parseReference } from './functions.js';
import type { SearchInput } from './keys.js';
import { parseSelect, type SelectContext } from './select.js';

/** Reads `select`, `aggregate` and `groupBy`, and decides what one row of the answer stands for. */
export function parseProjection(
  input: SearchInput,
  given: Omit<SelectContext, 'self' | 'tally'>,
): Projection | undefined {
  const { limits } = given;
  const groupBy = input.groupBy ?? [];
  const context: SelectContext = { self: ROOT, tally: { expressions: 0 }, ...given };
  const selected = [
    ...parseSelect(checkJson(input.select ?? {}, 'select', limits), 'select', context),
    ...parseAggregateEntries(checkJson(input.aggregate ?? {}, 'aggregate', limits), 'aggregate', context),
  ];
  if (selected.length === 0 && groupBy.length === 0) return undefined;
  const grouped = groupBy.map((key, i) => groupEntry(key, `groupBy[${i}]`, selected, context));
  const entries = withoutRepeats([...grouped, ...selected]);
  const expressions = expressionsOf(entries);

  if (groupBy.length === 0 && !isOneRow(entries)) {
    const named = inDeclaredOrder(expressions.flatMap(referencesIn).map(({ of }) => of));
    checkCollects(entries, [ROOT, ...named]);
    return { kind: 'records', entries, aliases: named.filter((binding) => binding !== ROOT) };
  }
  const dimensions = expressions.filter(
    (value) => aggregatesIn(value).length === 0 && referencesIn(value).length > 0,
  );
  const known = new Set(dimensions.map(signature));
  for (const expression of expressions) checkGrouped(expression, known);
  checkCollects(entries, []);
  return { kind: 'groups', entries, dimensions };
}

function groupEntry(key: string, path: string, selected: readonly Entry[], context: SelectContext): Entry {
  const entry = selected.find((candidate) => candidate.key === key);
  if (entry) return entry;
  if (!key.startsWith('$')) {
    const hint = suggestion(
      key,
      selected.map((candidate) => candidate.key),
    );
    throw badInput(
      path,
      `${preview(key)} is not a key of select.${hint} For a property, write "$record.${key}".`,
    );
  }
  const reference = parseReference(key, path, context);
  return { key: outputKey(reference, key), value: reference };
}

function outputKey(reference: Reference, written: string): string {
  if (reference.kind === 'record') return written.slice(1);
  return isSystem(reference.subject) ? `__${reference.subject.kind}` : reference.subject.name;
}

function withoutRepeats(entries: readonly Entry[]): Entry[] {
  const byKey = new Map<string, Entry>();
  for (const entry of entries) {
    const first = byKey.get(entry.key) ?? entry;
    if (first !== entry && !isSameValue(first, entry)) {
      throw badInput(
        'select',
        `two different values would both come out as ${preview(entry.key)}. Give each its own key in select.`,
      );
    }
    byKey.set(entry.key, first);
  }
  return [...byKey.values()];
}

function isSameValue({ value: a }: Entry, { value: b }: Entry): boolean {
  return a.kind !== 'collect' && b.kind !== 'collect' && signature(a) === signature(b);
}

/** Whether the entries only sum up the root records, so that a row per record would say nothing. */
function isOneRow(entries: readonly Entry[]): boolean {
  const ranges: Binding[] = [];
  for (const { value } of entries) {
    if (value.kind === 'collect') ranges.push(value.of);
    else if (referencesIn(value).length > 0) return false;
    else ranges.push(...aggregatesIn(value).flatMap(rangeOf));
  }
  return ranges.length > 0 && ranges.every((binding) => binding === ROOT);
}

function checkGrouped(expression: Expression, dimensions: ReadonlySet<string>): void {
  if (dimensions.has(signature(expression))) return;
  if (expression.kind === 'field' || expression.kind === 'record') {
    throw badInput(expression.path, 'has many values in one group. Aggregate it, or add it to groupBy.');
  }
  for (const part of partsOf(expression)) checkGrouped(part, dimensions);
}

/** Inside a `$collect`, a bare reference must name a record of which the item has just one. */
function checkCollects(entries: readonly Entry[], single: readonly Binding[]): void {
  for (const { value: collect } of entries) {
    if (collect.kind !== 'collect' || collect.item.kind !== 'entries') continue;
    const inside = [...single, collect.of];
    const references = expressionsOf(collect.item.entries).flatMap(referencesIn);
    const stray = references.find(({ of }) => !inside.includes(of));
    if (stray)
      throw badInput(
        stray.path,
        'can have many records for one collected item. Use $self, an aggregate or a nested $collect.',
      );
    checkCollects(collect.item.entries, inside);
  }
}
