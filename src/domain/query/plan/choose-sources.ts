import { distinct } from '../../../common/collections.js';
import { isList } from '../../../common/json.js';
import type { ValueIndex } from '../../../store/property-indexes.js';
import { opposite } from '../../catalog/catalog.js';
import { ALWAYS, allOf, besides, conjuncts, type Filter, hasLabel, labelsIn, NEVER } from './filter.js';
import type { Plan } from './plan.js';
import {
  MAX_UNITED,
  rootOrder,
  type Search,
  type Seek,
  type Seekable,
  type Selection,
  type Source,
} from './search.js';
import {
  fromWords,
  type SearchIndexes,
  withCheckedVectors,
  withNearest,
  withStoredWords,
} from './search-indexes.js';

/** The indexes that a read may use. */
export interface Indexes extends SearchIndexes {
  /** The one on a property's values, if there is one. */
  indexOn(label: string, property: string): ValueIndex | undefined;
}

/** Past this many values, one seek for all and a sort is cheaper than a page for each. */
const MAX_WALKED_VALUES = 32;
/** Breaking ties last sorts the records up to a page's end twice, which a deeper page does not win back. */
const MAX_LEADERS = 2000;

/** Decides where a plan's records come from. No choice changes the answer, but for a vector index's. */
export function chooseSources(plan: Plan, indexes: Indexes): Plan {
  if (!('from' in plan)) return plan;
  const selection = withCheckedVectors(plan.from, indexes);
  const from = { source: sourceOf(selection, indexes), ...selection };
  if ('to' in plan && from.source.kind === 'scan') {
    const to = { ...plan.to, source: sourceOf(plan.to, indexes) };
    if (to.source.kind !== 'scan')
      return { ...plan, from: to, to: from, direction: opposite(plan.direction) };
  }
  return { ...plan, from: 'order' in from ? withStoredWords(from, indexes) : from } as Plan;
}

function sourceOf(selection: Selection | Search, indexes: Indexes): Source {
  const { labels, filter, under } = selection;
  if (under) return { kind: 'descendants' };
  // Neo4j folds `… AND false` away, and then refuses an index hint that has nothing left to use.
  if (filter === NEVER) return { kind: 'ids', ids: [], rest: ALWAYS };
  const named = conjuncts(filter).find((part) => part.kind === 'in' && part.subject.kind === 'id');
  if (named?.kind === 'in')
    return { kind: 'ids', ids: distinct(named.operands), rest: besides(filter, [named]) };

  const indexOn = (property: string): ValueIndex | undefined =>
    labels.length === 1 ? indexes.indexOn(labels[0] as string, property) : undefined;
  const { standsAlone = false } = indexes;
  const seek = bestSeek(selection, indexOn, standsAlone);
  const equality = seek?.tests[0].kind === 'in' ? seek : undefined;
  // Looking for words in a record costs far more than any other test, so only a unique key goes before them.
  const source = (equality?.index.isUnique ? equality : undefined) ??
    fromWords(selection, indexes) ??
    equality ??
    fromFew(selection, indexes) ??
    seek ?? { kind: 'scan' };
  return 'order' in selection
    ? withNearest(forPage(source, selection, indexOn, standsAlone), selection, indexes)
    : source;
}

/**
 * Starts from the other end of a label block, or from each side of an `$or`, where those name few
 * records: by their ids, by a unique property or, in a rule, by a value such as the caller's own id.
 */
function fromFew({ labels, filter, granted = ALWAYS }: Selection, indexes: Indexes): Source | undefined {
  const ofRules = conjuncts(granted);
  for (const part of conjuncts(filter)) {
    const isRule = ofRules.includes(part);
    if (!namesFew(part, undefined, isRule, indexes)) continue;
    const rest = besides(filter, [part]);
    const sourced = (known: readonly string[], inner: Filter): Selection => {
      const selection = {
        labels: labelsIn(inner) ?? known,
        filter: inner,
        granted: isRule ? inner : undefined,
      };
      return { ...selection, source: sourceOf(selection, indexes) };
    };
    if (part.kind === 'any')
      return { kind: 'union', parts: part.filters.map((one) => sourced(labels, one)), rest };
    if (part.kind !== 'related') continue;
    const { label, relation, filter: inner } = part.step;
    const direction = relation.direction && opposite(relation.direction);
    const from = sourced([], allOf([hasLabel(label === undefined ? [] : [label]), inner]));
    return { kind: 'step', from, relation: { ...relation, direction }, rest };
  }
  return undefined;
}

/** @param label That of the block which the filter stands in. */
function namesFew(filter: Filter, label: string | undefined, isRule: boolean, indexes: Indexes): boolean {
  const partNamesFew = (part: Filter): boolean => namesFew(part, label, isRule, indexes);
  switch (filter.kind) {
    case 'in':
      if (filter.subject.kind !== 'property') return filter.subject.kind === 'id';
      if (filter.operands.some((operand) => typeof operand === 'boolean')) return false;
      return (
        isRule || (label !== undefined && indexes.indexOn(label, filter.subject.name)?.isUnique === true)
      );
    case 'related':
      return !filter.step.relation.hops && namesFew(filter.step.filter, filter.step.label, isRule, indexes);
    case 'all':
      return filter.filters.some(partNamesFew);
    case 'any':
      return isRule && filter.filters.length <= MAX_UNITED && filter.filters.every(partNamesFew);
    default:
      return false;
  }
}

type IndexOn = (property: string) => ValueIndex | undefined;

/** Prefers a unique key to another equality, and that to a range. */
function bestSeek(selection: Selection | Search, indexOn: IndexOn, canSeekLists: boolean): Seek | undefined {
  const { filter } = selection;
  const options = conjuncts(filter)
    .filter(isSeekable)
    .flatMap((test) => {
      const index = indexOn(test.subject.name);
      if (!index || (index.isAutomatic && mayFindMost(test, selection))) return [];
      const rank = (test.kind === 'in' ? Number(!index.isUnique) : 2) + (index.isAutomatic ? 0.5 : 0);
      return [{ test, index, rank }];
    });
  const [best, ...others] = options.sort((a, b) => a.rank - b.rank);
  if (!best) return undefined;

  const { test, index } = best;
  const isSameRange = (other: Seekable): boolean =>
    test.kind === 'range' &&
    other.kind === 'range' &&
    other.subject.name === test.subject.name &&
    typeof other.operand === typeof test.operand;
  const tests: Seek['tests'] = [test, ...others.map((other) => other.test).filter(isSameRange)];
  return { kind: 'seek', index, tests, rest: besides(filter, tests), canSeekLists };
}

/** A boolean or a range may match most of a label, which a seek must read whole where a page of a scan ends early. */
function mayFindMost(test: Seekable, selection: Selection | Search): boolean {
  if (test.kind === 'in') return test.operands.some((operand) => typeof operand === 'boolean');
  return (
    'order' in selection &&
    selection.limit !== undefined &&
    rootOrder(selection.order)?.[0]?.subject.kind === 'id'
  );
}

/** A source and all that it starts from. */
export function sourcesIn(source: Source | undefined): Source[] {
  if (!source) return [];
  const selections = source.kind === 'union' ? source.parts : source.kind === 'step' ? [source.from] : [];
  return [source, ...selections.flatMap((selection) => sourcesIn(selection.source))];
}

function isSeekable(filter: Filter): filter is Seekable {
  return (filter.kind === 'in' || filter.kind === 'range') && filter.subject.kind === 'property';
}

function forPage(source: Source, search: Search, indexOn: IndexOn, standsAlone: boolean): Source {
  const { order, filter, skip, limit, after } = search;
  const { subject: first, ignoresCase } = rootOrder(order)?.[0] ?? {};
  if (limit === undefined) return source;
  if (first?.kind === 'id')
    return {
      walksIds: source.kind === 'scan' || (source.kind === 'seek' && givesIdsInOrder(source)),
      ...source,
    };
  if (first?.kind !== 'property' || ignoresCase || source.kind !== 'scan' || search.before || search.fromEnd)
    return source;

  const index = indexOn(first.name);
  if (!index) return { breaksTiesLast: filter === ALWAYS && skip + limit <= MAX_LEADERS, ...source };
  // An index lacks the records without a value, and misplaces lists. In a transaction, it fails on a range of booleans.
  const last = after?.[0]?.value;
  const cannotGoOn = last === null || isList(last) || (typeof last === 'boolean' && !standsAlone);
  return cannotGoOn ? source : { shortcut: index, ...source };
}

function givesIdsInOrder({ index, tests: [test] }: Seek): boolean {
  return !index.isUnique && test.kind === 'in' && test.operands.length <= MAX_WALKED_VALUES;
}
