import type { RecordTouch, State } from '../log/touch.js';
import { evaluate } from '../query/plan/evaluate.js';
import {
  ALWAYS,
  allOf,
  type Comparison,
  type Filter,
  hasLabel,
  isTraversal,
  labelsIn,
  leavesOf,
  mapLeaves,
  NEVER,
} from '../query/plan/filter.js';

/** Some properties, or all of them. */
export type PropertyNames = ReadonlySet<string> | 'all';

export interface RoleTraits {
  /** The properties that are sorted by or computed with. */
  readonly used?: PropertyNames;
  /** Whether the records are searched for directly, and not reached through a relationship. */
  readonly isRoot?: boolean;
  /**
   * Whether every record that bears on the answer was fetched. One that stops matching is then known by its
   * id.
   */
  readonly isFetched?: boolean;
}

/** The records that play one part in a read: its roots, or those that a step leads to. */
export class Role {
  static readonly ANY: Role = new Role([], ALWAYS);

  readonly #labels: readonly string[] | undefined;
  readonly #filter: Filter;
  readonly #tested: PropertyNames;
  readonly #traits: RoleTraits;

  /** @param labels Empty means any. */
  constructor(labels: readonly string[], filter: Filter, traits: RoleTraits = {}) {
    this.#filter = allOf([hasLabel(labels), filter]);
    this.#labels = labelsIn(this.#filter);
    const names = leavesOf(filter).flatMap((leaf) => (isTraversal(leaf) ? [] : namesTestedBy(leaf)));
    this.#tested = names.includes(undefined) ? 'all' : new Set(names as string[]);
    this.#traits = traits;
  }

  /** Whether the record may play this role. It is false only when that is certain. */
  mayInclude({ id, label, data, types }: State): boolean {
    if (label !== undefined && this.#labels?.includes(label) === false) return false;
    const values = { id, label, data: data ?? {}, types: types ?? {} };
    const isKnown = (leaf: Comparison): boolean => {
      // Which of a record's texts a user may read can depend on other records.
      if (leaf.kind === 'words' && leaf.subject.kind === 'allText' && leaf.subject.only) return false;
      const subject = 'subject' in leaf ? leaf.subject.kind : 'property';
      return subject === 'id' || (subject === 'label' ? label : data) !== undefined;
    };
    const left = mapLeaves(this.#filter, (leaf) => {
      if (isTraversal(leaf) || !isKnown(leaf)) return leaf;
      return evaluate(leaf, values, () => false) ? ALWAYS : NEVER;
    });
    return left !== NEVER;
  }

  /** Whether a change to a record that was not fetched can matter. */
  isMovedBy({ before, after, names, isBeforeGuessed }: RecordTouch): boolean {
    const { used, isRoot, isFetched } = this.#traits;
    const changesTested = !names || overlaps(this.#tested, names);
    if (names && !changesTested && !overlaps(used, names)) return false;
    // For a role that is reached through relationships, creating or deleting a record is covered by the
    // touches of its relationships. The exception is a delete where the role tests properties, since those
    // touches may have been judged on a later record with the same id.
    if (!isRoot && (!before || (!after && this.#tested !== 'all' && this.#tested.size === 0))) return false;
    if (after && this.mayInclude(after)) return true;
    if (!before || isFetched) return false;
    return this.mayInclude(
      isBeforeGuessed && changesTested ? { id: before.id, label: before.label } : before,
    );
  }
}

/** Undefined stands for any property. */
function namesTestedBy(leaf: Comparison): (string | undefined)[] {
  if ('name' in leaf) return [leaf.name];
  if (leaf.subject.kind === 'allText') return [undefined];
  return leaf.subject.kind === 'property' ? [leaf.subject.name] : [];
}

function overlaps(some: PropertyNames | undefined, names: readonly string[]): boolean {
  return some === 'all' || names.some((name) => some?.has(name));
}
