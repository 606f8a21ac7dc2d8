import { getOrAdd } from '../../../common/collections.js';
import { RecordgateError } from '../../../common/errors.js';
import {
  type Binding,
  type Collect,
  type Entry,
  type Expression,
  type Field,
  type Guarded,
  isSystem,
  type Readable,
  ROOT,
  type SortKey,
} from './expression.js';
import {
  ALWAYS,
  allOf,
  blocksIn,
  type Comparison,
  type Filter,
  labelsAfter,
  mapLeaves,
  type NamesWhere,
  NEVER,
  type Property,
  type Relation,
  type Step,
  type Words,
} from './filter.js';
import type { Branch, Plan } from './plan.js';
import { labelsOf, type Search, type Selection } from './search.js';

/** Where labels are undefined, a record may have any. */
type Labels = readonly string[] | undefined;

/** What a caller may read, as filters on the whole graph. */
export interface Sight {
  /** The labels among these that have records to see. */
  labels(among: Labels): readonly string[];
  /** True of a record that may be read, given that it has one of these labels. */
  visible(labels: Labels): Filter;
  /** True of a visible record whose property of this name may be read. */
  readable(labels: Labels, name: string): Filter;
  /** The same for all names at once. Undefined if none is hidden. */
  readableNames(labels: Labels): NamesWhere[] | undefined;
}

/**
 * Turns a plan into one that gives, on the whole graph, what the first would give on a copy without
 * the records and properties that are out of sight. Every record that it reaches must be visible,
 * and every property that it tests or computes with reads as absent unless it is readable.
 * The documents that it fetches are still whole.
 */
export function restrict(plan: Plan, sight: Sight): Plan {
  const labels = 'from' in plan ? labelsOf(plan.from) : undefined;
  const restriction = new Restriction(sight, labels);
  switch (plan.kind) {
    case 'page':
      return { ...plan, from: restriction.search(plan.from), branches: restriction.branches(plan.branches) };
    case 'records':
      return {
        ...plan,
        from: restriction.selection(plan.from),
        branches: restriction.branches(plan.branches),
      };
    case 'nested':
      return {
        ...plan,
        from: restriction.selection(plan.from),
        branches: plan.branches.map((one) => restriction.branch(one)),
      };
    case 'total':
      return { ...plan, from: restriction.search(plan.from) };
    case 'ids':
    case 'labels':
      return {
        ...plan,
        from: 'order' in plan.from ? restriction.search(plan.from) : restriction.selection(plan.from),
      };
    case 'keys':
      return { ...plan, from: restriction.selection(plan.from), key: restriction.subject(plan.key, labels) };
    case 'properties':
      return { ...plan, from: restriction.search(plan.from), only: sight.readableNames(labels) };
    case 'values':
      return { ...plan, from: restriction.search(plan.from), of: restriction.property(plan.of, labels) };
    case 'relationships':
    case 'relationshipTotal': {
      const ends = { from: restriction.selection(plan.from), to: restriction.selection(plan.to) };
      return plan.kind === 'relationships'
        ? { ...plan, ...ends, branches: restriction.branches(plan.branches) }
        : { ...plan, ...ends };
    }
    case 'between':
      // A write can name only records that were visible when it locked them.
      return plan;
    case 'explanation':
    case 'verdicts':
    case 'scan':
    case 'dumpRecords':
    case 'dumpRelationships':
      throw new RecordgateError('FORBIDDEN', 'This read needs a key.');
  }
}

/** How many label blocks the rules may put into one statement's nested reads. Each takes tens of ms to plan. */
const MAX_BLOCKS = 8;

function blocksUnder({ via }: Binding): number {
  const count = (filter: Filter): number =>
    blocksIn(filter).reduce((total, { step }) => total + 1 + count(step.filter), 0);
  return count(via?.filter ?? ALWAYS);
}

class Restriction {
  /** A query knows its bindings by identity, so each is replaced once. */
  readonly #bindings = new Map<Binding, Binding>([[ROOT, ROOT]]);
  #blocks = 0;

  constructor(
    private readonly sight: Sight,
    private readonly rootLabels: Labels,
  ) {}

  selection<S extends Selection>(selection: S): S {
    const labels = this.sight.labels(labelsOf(selection));
    // In a selection, no labels would mean any.
    const granted = labels.length === 0 ? NEVER : this.sight.visible(labels);
    const { filter, under } = selection;
    return {
      ...selection,
      labels,
      granted,
      filter: allOf([granted, this.#filter(filter, labels)]),
      under: under && { ...under, relation: this.#relation(under.relation) },
    };
  }

  search<S extends Search>(search: S): S {
    const { projection, order } = search;
    const entries = this.#entries(projection?.entries ?? []);
    return {
      ...this.selection(search),
      order: this.#order(order),
      projection:
        projection?.kind === 'groups'
          ? { ...projection, entries, dimensions: projection.dimensions.map((one) => this.#expression(one)) }
          : projection && {
              ...projection,
              entries,
              aliases: projection.aliases.map((one) => this.#binding(one)),
            },
    };
  }

  /** Leaves the branches that would make the statement slow to plan to statements of their own. */
  branches(branches: readonly Branch[]): Branch[] {
    return branches.flatMap((branch) =>
      this.#blocks + blocksUnder(this.#binding(branch.of)) > MAX_BLOCKS ? [] : this.branch(branch),
    );
  }

  branch(branch: Branch): Branch {
    const of = this.#binding(branch.of);
    this.#blocks += blocksUnder(of);
    // A relationship's own properties are visible with its ends.
    const order = branch.yields === 'relationships' ? branch.order : this.#order(branch.order);
    return { ...branch, of, order, branches: this.branches(branch.branches) };
  }

  subject(subject: Readable, labels: Labels): Readable {
    // A search with `nearest` matches only the records whose vector may be read.
    if (isSystem(subject) || subject.kind === 'closeness') return subject;
    if (subject.kind === 'relevance') {
      const parts = subject.parts.map(({ words }) => ({
        words: this.#words(words, labels),
        guard: this.#readable(words, labels),
      }));
      return { ...subject, parts };
    }
    if (subject.kind === 'path') {
      const { hasOwn, toChild, ofChild } = subject;
      return {
        ...subject,
        hasOwn: this.#filter(hasOwn, labels),
        toChild: this.#step(toChild),
        ofChild: this.subject(ofChild, undefined),
      };
    }
    return this.property(subject, labels);
  }

  property(subject: Property | Guarded, labels: Labels): Property | Guarded {
    const guard = this.sight.readable(labels, subject.name);
    return guard === ALWAYS ? subject : { kind: 'guarded', name: subject.name, guard };
  }

  /** Every comparison is false of an absent property, so a hidden one need only make it false too. */
  #filter(filter: Filter, labels: Labels): Filter {
    return mapLeaves(filter, (leaf) => {
      if (leaf.kind === 'cycle') return { ...leaf, relation: this.#relation(leaf.relation) };
      if (leaf.kind === 'related') {
        const step = this.#step(leaf.step);
        return step.filter === NEVER ? NEVER : { ...leaf, step };
      }
      return allOf([this.#readable(leaf, labels), leaf.kind === 'words' ? this.#words(leaf, labels) : leaf]);
    });
  }

  #readable(leaf: Comparison, labels: Labels): Filter {
    const name =
      'name' in leaf ? leaf.name : leaf.subject.kind === 'property' ? leaf.subject.name : undefined;
    return name === undefined ? ALWAYS : this.sight.readable(labels, name);
  }

  #words(words: Words, labels: Labels): Words {
    if (words.subject.kind !== 'allText') return words;
    return { ...words, subject: { kind: 'allText', only: this.sight.readableNames(labels) } };
  }

  #step(step: Step): Step {
    const labels = labelsAfter(step);
    const filter = allOf([this.#filter(step.filter, labels), this.sight.visible(labels)]);
    return { label: step.label, relation: this.#relation(step.relation), filter };
  }

  #relation(relation: Relation): Relation {
    return relation.hops ? { ...relation, through: this.sight.visible(undefined) } : relation;
  }

  #binding(binding: Binding): Binding {
    const via = binding.via as NonNullable<Binding['via']>;
    return getOrAdd(this.#bindings, binding, () => ({
      id: binding.id,
      via: { ...this.#step(via), parent: this.#binding(via.parent) },
    }));
  }

  #labelsOf({ via }: Binding): Labels {
    return via ? labelsAfter(via) : this.rootLabels;
  }

  #order(order: readonly SortKey[]): SortKey[] {
    return order.map((key) => ({ ...key, by: this.#expression(key.by) }));
  }

  #entries(entries: readonly Entry[]): Entry[] {
    return entries.map(({ key, value }) => ({
      key,
      value: value.kind === 'collect' ? this.#collect(value) : this.#expression(value),
    }));
  }

  #collect(collect: Collect): Collect {
    const { of, filter, order, item } = collect;
    const restricted = {
      ...collect,
      of: this.#binding(of),
      filter: this.#filter(filter, this.#labelsOf(of)),
      order: this.#order(order),
    };
    if (item.kind === 'record') return restricted;
    return {
      ...restricted,
      item:
        item.kind === 'value'
          ? { ...item, field: this.#field(item.field) }
          : { ...item, entries: this.#entries(item.entries) },
    };
  }

  #field(field: Field): Field {
    return {
      ...field,
      of: this.#binding(field.of),
      subject: this.subject(field.subject, this.#labelsOf(field.of)),
    };
  }

  #expression(expression: Expression): Expression {
    switch (expression.kind) {
      case 'constant':
        return expression;
      case 'field':
        return this.#field(expression);
      case 'record':
      case 'position':
        return { ...expression, of: this.#binding(expression.of) };
      case 'timeBucket':
      case 'similarity':
        return { ...expression, field: this.#field(expression.field) };
      case 'aggregate':
      case 'round':
        return { ...expression, operand: this.#expression(expression.operand) };
      case 'arithmetic':
        return { ...expression, operands: expression.operands.map((one) => this.#expression(one)) };
    }
  }
}
