import { getOrAdd, isPresent } from '../../common/collections.js';
import type { Properties, Relationship, RelationshipEnds, StoredRecord } from '../../store/document.js';
import type { Permissions, RecordGrant } from '../access/permissions.js';
import { fieldsOf, traversalsIn, View, withOnly } from '../access/view.js';
import type { Constraints } from '../catalog/catalog.js';
import { typedFor } from '../catalog/constraints.js';
import type { Verdicts } from '../query/compile/lookups.js';
import { evaluate } from '../query/plan/evaluate.js';
import { allOf, type Filter, hasLabel } from '../query/plan/filter.js';
import { typedAsItIs } from '../values/infer.js';
import { PropertiesBuilder, typedValue } from '../values/properties.js';
import type { Change, Origin } from './change.js';
import {
  type Condition,
  createGrant,
  type Demand,
  demandOfCreate,
  demandOfDelete,
  demandOfRelationship,
  demandOfUpdate,
  forbidden,
  type Party,
} from './demands.js';

/** Asks Neo4j which of the filters each of the records matches. */
export type Ask = (ids: readonly string[], filters: readonly Filter[]) => Promise<Verdicts>;

/** Answers the part of a filter that leads from a record to others. */
type Follow = (id: string, traversal: Filter) => boolean;

/**
 * Holds a user's write to the rules: it says what the user sees of each locked record, and judges
 * every change. A record's own properties are judged as they stand at the change. Its related records
 * are judged as they stood before the write, so nothing that a write makes can grant it more. Only
 * a new record's are judged at the commit, so that it can be attached first.
 */
export class Guard {
  /** The records that were there before, as they were when they were locked. */
  readonly #old = new Map<string, StoredRecord>();
  readonly #before = new Map<Filter, Map<string, boolean>>();
  readonly #new = new Map<string, string>();
  readonly #newRelationships: RelationshipEnds[] = [];
  /**
   * Demands that only the stored graph can settle. Each waits in `#unsent` until its change is stored, and
   * then in `#open`.
   */
  readonly #unsent = new Map<Change, Demand>();
  #open: Demand[] = [];
  /** What the user has been given in place of each record. */
  readonly #copies = new Map<StoredRecord, StoredRecord>();
  readonly #written = new Set<string>();

  constructor(readonly permissions: Permissions) {}

  get view(): View {
    return new View(this.permissions, {
      records: this.#new,
      relationships: this.#newRelationships,
      verdicts: this.#before,
    });
  }

  /** Takes locked records. `ask` must not see this write's changes. */
  async admit(locked: readonly StoredRecord[], ask: Ask): Promise<void> {
    const records = locked.filter(({ id }) => !this.#old.has(id) && !this.#new.has(id));
    const answers = await answersFor(
      records.map((record) => [record, this.permissions.filtersOn(record.label)]),
      ask,
    );
    for (const record of records) {
      this.#old.set(record.id, record);
      for (const traversal of this.permissions.filtersOn(record.label).flatMap(traversalsIn))
        getOrAdd(this.#before, traversal, () => new Map()).set(record.id, answers(record.id, traversal));
    }
  }

  canSee(record: StoredRecord): boolean {
    return (
      this.#new.has(record.id) ||
      (this.#old.has(record.id) && this.#readGrants(record, this.#asBefore).length > 0)
    );
  }

  /** A locked record with only the properties that the user may read. */
  show(record: StoredRecord): StoredRecord {
    return getOrAdd(this.#copies, record, () => ({ ...withOnly(record, this.readable(record)) }));
  }

  /** Undefined means all. */
  readable(record: StoredRecord): readonly string[] | undefined {
    if (this.#new.has(record.id)) return undefined;
    return this.#old.has(record.id) ? fieldsOf(this.#readGrants(record, this.#asBefore)) : [];
  }

  /** A new record's properties with those that its rule presets. */
  withPreset(label: string, properties: Properties, { fields }: Constraints, origin: Origin): Properties {
    const { preset, stamped } = createGrant(this.permissions, label, origin);
    const result = new PropertiesBuilder(properties);
    for (const [name, given] of Object.entries(preset)) {
      const value = stamped.includes(name) ? new Date().toISOString() : given;
      const field = fields.get(name);
      result.set(name, field ? typedFor(field, value) : typedAsItIs(value));
    }
    return result;
  }

  /**
   * Puts back into a record's next properties those that the user cannot read or can never change, so that
   * replacing a record does not wipe them.
   */
  withKept(before: StoredRecord, next: Properties, named: readonly string[]): Properties {
    const readable = this.readable(before);
    const updates = this.permissions.onRecords('UPDATE', before.label);
    const fixed = this.permissions
      .presetNames(before.label)
      .filter((name) => !updates.some(({ fields }) => fields?.includes(name)));
    const result = new PropertiesBuilder(next);
    for (const name of Object.keys({ ...before.data, ...next.data })) {
      if (named.includes(name) || ((readable?.includes(name) ?? true) && !fixed.includes(name))) continue;
      const stored = typedValue(before, name);
      if (stored) result.set(name, stored);
      else result.remove(name);
    }
    return result;
  }

  /**
   * Refuses a change, allows it, or keeps it for when the stored graph can tell.
   * @param named The properties that the caller's input names, changed or not.
   * @param held Gives a locked record as it now stands.
   */
  judge(change: Change, named: readonly string[], held: (id: string) => StoredRecord | undefined): void {
    const demand = this.#demandOf(change, named, held);
    const isOpen = ({ party, filter, isCheck }: Condition): boolean =>
      (party.isNew || isCheck === true) && traversalsIn(filter).length > 0;
    const holdsSoFar = (condition: Condition): boolean =>
      (condition.party.isNew && isOpen(condition)) || holds(condition, this.#asBefore);
    const ways = demand.ways.filter((way) => way.every(holdsSoFar)).map((way) => way.filter(isOpen));
    if (ways.length === 0) throw demand.refusal();
    if (ways.every((way) => way.length > 0)) this.#unsent.set(change, { ...demand, ways });

    if (change.kind !== 'record' || !change.after) return;
    this.#written.add(change.after.id);
    if (!change.before) this.#new.set(change.after.id, change.after.label);
  }

  /** Hears of every change of the write, even one that an unrestricted procedure makes and no rule judges. */
  note({ kind, before, after }: Change): void {
    if (kind === 'relationship' && after && !before) this.#newRelationships.push(after);
    if (kind === 'relationship' || after || !before) return;
    for (const known of [this.#old, this.#new, ...this.#before.values()]) known.delete(before.id);
  }

  /** Whether the write still needs Neo4j after its changes are stored. */
  get hasQuestions(): boolean {
    const labels = [...this.#written].map((id) => this.#new.get(id) ?? this.#old.get(id)?.label ?? '');
    return (
      this.#unsent.size + this.#open.length > 0 ||
      labels.some((label) => this.#readFilters(label).flatMap(traversalsIn).length > 0)
    );
  }

  /**
   * Call before each run of changes is stored. Ahead of a removal it settles what that would spoil:
   * the checks of earlier updates, and all that concerns a new record which is about to go.
   */
  async beforeStoring(run: readonly Change[], ask: Ask): Promise<void> {
    for (const change of run) {
      const demand = this.#unsent.get(change);
      if (demand && this.#unsent.delete(change)) this.#open.push(demand);
    }
    const doomed = new Set(
      run.flatMap(({ kind, before, after }) => (kind === 'record' && before && !after ? before.id : [])),
    );
    if (!run[0]?.after) await this.#settle(({ party }) => !party.isNew || doomed.has(party.record.id), ask);
  }

  /**
   * Call once every change is stored. It settles the rest, and then gives the copies of written
   * records just the properties that the user will be able to read after the commit.
   */
  async conclude(held: (id: string) => StoredRecord | undefined, ask: Ask): Promise<void> {
    await this.#settle(() => true, ask);
    const written = [...this.#written].map(held).filter(isPresent);
    const answers = await answersFor(
      written.map((record) => [record, this.#readFilters(record.label)]),
      ask,
    );
    for (const [record, copy] of this.#copies) {
      if (!this.#written.has(record.id)) continue;
      const last = held(record.id);
      Object.assign(copy, withOnly(record, last ? fieldsOf(this.#readGrants(last, answers)) : []));
    }
    this.#written.clear();
  }

  #demandOf(
    change: Change,
    named: readonly string[],
    held: (id: string) => StoredRecord | undefined,
  ): Demand {
    const { permissions } = this;
    const party = (record: StoredRecord): Party => ({ record, isNew: this.#new.has(record.id) });
    if (change.kind === 'relationship') {
      const { source, target } = (change.after ?? change.before) as Relationship;
      const end = (id: string): Party => {
        const record = this.#old.get(id) ?? held(id);
        if (!record || !this.canSee(record))
          throw forbidden(change.origin, 'both ends of a relationship must be records that you can read.');
        return party(record);
      };
      return demandOfRelationship(permissions, change, [end(source), end(target)]);
    }
    const { before, after, origin } = change;
    if (!before)
      return demandOfCreate(permissions, { record: after as StoredRecord, isNew: true }, named, origin);
    if (!after) return demandOfDelete(permissions, party(before), origin);
    return demandOfUpdate(
      permissions,
      [party(before), party(after)],
      { named, readable: this.readable(before) },
      origin,
    );
  }

  async #settle(isDue: (condition: Condition) => boolean, ask: Ask): Promise<void> {
    const due = new Set(this.#open.filter(({ ways }) => ways.flat().some(isDue)));
    this.#open = this.#open.filter((demand) => !due.has(demand));
    const conditions = [...due].flatMap(({ ways }) => ways.flat());
    const answers = await answersFor(
      conditions.map(({ party, filter }) => [party.record, [filter]]),
      ask,
    );
    for (const { ways, refusal } of due)
      if (!ways.some((way) => way.every((condition) => holds(condition, answers)))) throw refusal();
  }

  #readFilters(label: string): Filter[] {
    return this.permissions.onRecords('READ', label).map(({ where }) => where);
  }

  #readGrants(record: StoredRecord, follow: Follow): RecordGrant[] {
    return this.permissions
      .onRecords('READ', record.label)
      .filter(({ where }) => evaluate(where, record, (traversal) => follow(record.id, traversal)));
  }

  readonly #asBefore: Follow = (id, traversal) => this.#before.get(traversal)?.get(id) === true;
}

function holds({ party: { record }, filter }: Condition, follow: Follow): boolean {
  return evaluate(filter, record, (traversal) => follow(record.id, traversal));
}

/** Asks, in one statement or none, for all that it takes to judge each record by its filters. */
async function answersFor(
  wanted: readonly (readonly [StoredRecord, readonly Filter[]])[],
  ask: Ask,
): Promise<Follow> {
  const labelOf = new Map<Filter, string>();
  const ids = new Set<string>();
  for (const [{ id, label }, filters] of wanted) {
    for (const traversal of filters.flatMap(traversalsIn)) {
      labelOf.set(traversal, label);
      ids.add(id);
    }
  }
  const traversals = [...labelOf.keys()];
  const filters = [...labelOf].map(([traversal, label]) => allOf([hasLabel([label]), traversal]));
  const verdicts = ids.size === 0 ? undefined : await ask([...ids], filters);
  return (id, traversal) => verdicts?.get(id)?.[traversals.indexOf(traversal)] === true;
}
