import type { RelationshipTouch, State, Touch } from '../log/touch.js';
import { isSystem, type SortKey } from '../query/plan/expression.js';
import { type Filter, hasId, isTraversal, leavesOf, type Relation, type Step } from '../query/plan/filter.js';
import type { Branch, Plan } from '../query/plan/plan.js';
import type { Search, Selection } from '../query/plan/search.js';
import type { Witness } from '../read/reader.js';
import { type PropertyNames, Role, type RoleTraits } from './role.js';

/** Where a step starts: at the records of a role, or at those that were fetched. */
type Start = Role | 'fetched';

/** The relationships that one step of a read follows. */
interface Way {
  readonly from: Start;
  readonly relation: Relation;
  readonly to: Role;
}

/**
 * What an answer rests on: the records that were fetched for it, and what its plans look at.
 * It may say that a change matters when it does not, but never the reverse.
 */
export class Footprint implements Witness {
  readonly #fetched = new Set<string>();
  readonly #roles: Role[] = [];
  readonly #ways: Way[] = [];
  #isEverything = false;

  noteRecord(id: string): void {
    this.#fetched.add(id);
  }

  notePlan(plan: Plan): void {
    switch (plan.kind) {
      case 'page':
        this.#search(plan.from, plan.from.skip === 0 && !plan.from.projection);
        break;
      case 'total':
        this.#search({ ...plan.from, order: [] }, false);
        break;
      case 'records':
        this.#selection(plan.from, { isFetched: true });
        break;
      case 'nested':
        this.#selection(plan.from, {});
        break;
      default:
        // No subscription makes the other kinds of plan today. If one ever does, every change counts.
        this.noteEverything();
    }
    if ('branches' in plan) for (const branch of plan.branches) this.#branch(branch);
  }

  noteEverything(): void {
    this.#isEverything = true;
  }

  isMovedBy(touch: Touch): boolean {
    if (this.#isEverything) return true;
    if (touch.kind === 'relationship') return this.#ways.some((way) => this.#follows(way, touch));
    return this.#fetched.has(touch.id) || this.#roles.some((role) => role.isMovedBy(touch));
  }

  #search(search: Search, isFetched: boolean): void {
    const { order, projection } = search;
    this.#selection(search, { used: projection ? 'all' : namesSortedBy(order), isFetched });
    this.#expressions([projection, order]);
  }

  #selection({ labels, filter, under }: Selection, traits: RoleTraits): void {
    this.#role(labels, filter, { ...traits, isRoot: true });
    if (!under) return;
    this.#roles.push(new Role([], hasId([under.id]), { isRoot: true }));
    this.#way(Role.ANY, under.relation, Role.ANY);
  }

  #branch({ of, order, branches }: Branch): void {
    if (of.via) this.#step('fetched', of.via, namesSortedBy(order));
    this.#expressions(order, of);
    for (const branch of branches) this.#branch(branch);
  }

  #step(from: Start, { label, relation, filter }: Step, used?: PropertyNames): void {
    this.#way(from, relation, this.#role(label === undefined ? [] : [label], filter, { used }));
  }

  #role(labels: readonly string[], filter: Filter, traits: RoleTraits): Role {
    const role = new Role(labels, filter, traits);
    this.#roles.push(role);
    const leaves = leavesOf(filter);
    for (const leaf of leaves.filter(isTraversal)) {
      if (leaf.kind === 'related') this.#step(role, leaf.step);
      else this.#way(Role.ANY, leaf.relation, Role.ANY);
    }
    this.#expressions(leaves.filter((leaf) => leaf.kind === 'words'));
    return role;
  }

  #way(from: Start, relation: Relation, to: Role): void {
    if (relation.through) this.#role([], relation.through, {});
    this.#ways.push(relation.hops ? { from: Role.ANY, relation, to: Role.ANY } : { from, relation, to });
  }

  /**
   * Notes every step to other records that stands anywhere in selected or sorted values.
   * @param known A part to pass over, because it has been noted more exactly already.
   */
  #expressions(expressions: unknown, known?: object): void {
    const seen = new Set<unknown>([known]);
    const visit = (part: unknown): void => {
      if (typeof part !== 'object' || part === null || seen.has(part)) return;
      seen.add(part);
      if ('relation' in part && 'filter' in part) this.#step(Role.ANY, part as Step, 'all');
      else if ('relation' in part) this.#way(Role.ANY, part.relation as Relation, Role.ANY);
      for (const inner of Object.values(part)) visit(inner);
    };
    visit(expressions);
  }

  #follows({ from, relation, to }: Way, { type, source, target }: RelationshipTouch): boolean {
    if (relation.type !== undefined && relation.type !== type) return false;
    const leads = (near: State, far: State): boolean =>
      (from === 'fetched' ? this.#fetched.has(near.id) : from.mayInclude(near)) && to.mayInclude(far);
    return (
      (relation.direction !== 'in' && leads(source, target)) ||
      (relation.direction !== 'out' && leads(target, source))
    );
  }
}

function namesSortedBy(order: readonly SortKey[]): PropertyNames {
  const names = new Set<string>();
  for (const { by } of order) {
    if (by.kind === 'position') continue;
    if (by.kind !== 'field' || (by.subject.kind !== 'property' && !isSystem(by.subject))) return 'all';
    if (by.subject.kind === 'property') names.add(by.subject.name);
  }
  return names;
}
