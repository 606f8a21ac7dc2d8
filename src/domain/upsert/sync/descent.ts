import { distinct, groupBy, isPresent } from '../../../common/collections.js';
import { getOwn } from '../../../common/json.js';
import { ENTRY_KEY, type Place, type Properties, type StoredRecord } from '../../../store/document.js';
import type { Draft, ImportDraft } from '../../records/create.js';
import type { Warnings } from '../../values/warnings.js';
import type { Writer } from '../../write/writer.js';
import { fingerprint } from '../fingerprint.js';
import { type Children, loadChildren, type Placed, placedAs } from '../nested/children.js';
import type { ChildDrafts, DraftTree } from '../nested/draft-tree.js';
import type { Upsert } from '../options.js';
import { Target } from '../target.js';
import { importedParents } from './named.js';
import type { Shared } from './shared.js';

export interface Sync {
  readonly upsert: Upsert;
  readonly shared: Shared;
  readonly warnings: Warnings;
}

/** A record as the import wants it. */
export interface Wanted {
  readonly target: Target;
  /** It keeps the properties and the children that the data does not mention. */
  readonly isShared: boolean;
  /** Under a key that holds a value there are none. */
  readonly children: ChildDrafts;
}

/** Walks down from the roots, and gives each record that it reaches its content and its children. */
export class Descent {
  /** Breadth-first. */
  readonly wanted: Map<Target, Wanted> = new Map();
  readonly families: Children[] = [];
  readonly #appearances: ReadonlyMap<Target | undefined, readonly ImportDraft[]>;
  /** The stored records that some draft has. */
  readonly #taken = new Set<string>();
  readonly #types: readonly string[];

  constructor(
    private readonly writer: Writer,
    private readonly tree: DraftTree,
    private readonly named: ReadonlyMap<Draft, Target>,
    private readonly sync: Sync,
  ) {
    this.#appearances = groupBy(
      tree.drafts.filter((draft) => named.has(draft)),
      (draft) => named.get(draft),
    );
    for (const { id } of named.values()) this.#taken.add(id);
    this.#types = distinct(tree.drafts.map(({ type }) => type));
  }

  /** A level costs three reads, however wide it is. */
  async run(): Promise<void> {
    const { writer } = this;
    let level: Wanted[] = [];
    for (const root of this.tree.roots) this.#reach(this.named.get(root) as Target, root, level);
    while (level.length > 0) {
      const parents = level.filter(({ target, children }) => target.stored || children.size > 0);
      const families = await loadChildren(
        writer,
        parents.map(({ target }) => target),
        this.#types,
        'rewrite',
      );
      const candidates = parents.flatMap((parent, i) => this.#candidateIds(parent, families[i] as Children));
      // Locked before their parents are read, so that none gains a parent unseen.
      await writer.lock(candidates);
      const owners = await importedParents(writer, candidates);
      level = [];
      for (const [i, parent] of parents.entries())
        this.#layChildren(parent, families[i] as Children, owners, level);
    }
  }

  #candidateIds({ children }: Wanted, family: Children): string[] {
    return [...children]
      .filter(([, drafts]) => drafts.some((draft) => !this.named.has(draft)))
      .flatMap(([key]) => family.storedIds(key).filter((id) => !this.#taken.has(id)));
  }

  #layChildren({ isShared, children }: Wanted, family: Children, owners: Owners, next: Wanted[]): void {
    const laid = new Map<string, readonly Placed[]>(isShared ? family.stored : []);
    for (const [key, drafts] of children) {
      const matches = this.#match(
        drafts.filter((draft) => !this.named.has(draft)),
        family.stored.get(key) ?? [],
        owners,
      );
      laid.set(
        key,
        drafts.map((draft) => {
          const match = matches.get(draft);
          const target =
            this.named.get(draft) ?? (match ? Target.of(match) : Target.newFor(this.writer, draft));
          this.#reach(target, draft, next);
          return placedAs(target.id, draft);
        }),
      );
    }
    family.lay(laid);
    this.families.push(family);
  }

  /** Pairs drafts with stored children: first those that have a key, and then the others by their order. */
  #match(
    drafts: readonly ImportDraft[],
    stored: readonly Placed[],
    owners: Owners,
  ): Map<Draft, StoredRecord> {
    const matches = new Map<Draft, StoredRecord>();
    if (drafts.length === 0 || stored.length === 0) return matches;
    const waiting = groupBy(
      drafts.toReversed(),
      ({ label, properties, place }) => `${label}\0${this.#keyOf(label, properties, place as Place) ?? ''}`,
    );
    for (const isByKey of [true, false]) {
      for (const child of stored) {
        const record = this.#taken.has(child.id) ? undefined : this.writer.held(child.id);
        const key = record && isByKey ? this.#keyOf(record.label, record, child) : '';
        const draft = record && key !== undefined && waiting.get(`${record.label}\0${key}`)?.pop();
        if (!draft) continue;
        // Changing a child that has other parents would change their trees.
        if ((owners.get(record.id)?.size ?? 0) > 1) {
          this.#warnOfCopy(draft);
          continue;
        }
        matches.set(draft, record);
        this.#taken.add(record.id);
      }
    }
    return matches;
  }

  #warnOfCopy({ path, label }: Draft): void {
    const advice = `If they are meant to share it, name ${label} in shared.`;
    this.sync.warnings.add(path, `had other parents too, so this one now has a copy of its own. ${advice}`);
  }

  /** What tells a child from its siblings, if anything but its position does. */
  #keyOf(label: string, properties: Properties, { entry }: Pick<Place, 'entry'>): string | undefined {
    const has = (name: string): boolean => isPresent(getOwn(properties.data, name));
    const { keys } = this.sync.upsert;
    if (entry) return fingerprint(properties, [ENTRY_KEY]);
    if (keys.length > 0 && keys.every(has)) return fingerprint(properties, keys);
    // Matched by position, a unique value would have to pass from one sibling to another, and clash on the way.
    const fields = this.writer.constraintsOf(label).model?.fields ?? [];
    const unique = fields.find((field) => field.unique && field.default === undefined && has(field.name));
    return unique && fingerprint(properties, [unique.name]);
  }

  /** Settles a record's content the first time that it is reached, from all its appearances. */
  #reach(target: Target, draft: ImportDraft, level: Wanted[]): void {
    if (this.wanted.has(target)) return;
    const appearances = this.#appearances.get(target) ?? [draft];
    const roots = appearances.filter(({ parent }) => !parent);
    const isShared = roots.length === 0 && this.sync.shared.has(target.label);
    const children = isShared ? this.#gather(target, appearances) : this.#replace(target, roots, appearances);
    const wanted = { target, isShared, children };
    this.wanted.set(target, wanted);
    level.push(wanted);
  }

  /** Gives a record the content of its last appearance as a root or, if it is no root, as a child. */
  #replace(target: Target, roots: readonly ImportDraft[], appearances: readonly ImportDraft[]): ChildDrafts {
    const rivals = roots.length > 0 ? roots : appearances;
    for (const draft of rivals) target.merge(draft, 'rewrite');
    if (appearances.length > 1) {
      const other = this.tree.firstToDiffer(rivals) ?? this.tree.firstToContradict(appearances);
      const advice = 'If they are different records, give mergeBy keys that tell them apart.';
      if (other)
        this.sync.warnings.add(
          other.path,
          `is a record that the import also gives other contents, and only one is kept. ${advice}`,
        );
    }
    return this.tree.childrenOf(rivals.at(-1) as ImportDraft);
  }

  /** Merges a shared record's appearances. For each key, the last appearance that has it wins. */
  #gather(target: Target, appearances: readonly ImportDraft[]): ChildDrafts {
    const children = new Map<string, readonly ImportDraft[]>();
    for (const draft of appearances) {
      target.merge(draft, 'append');
      for (const name of Object.keys(draft.properties.data)) children.set(name, []);
      for (const [key, drafts] of this.tree.childrenOf(draft)) {
        target.removeProperty(key);
        children.set(key, drafts);
      }
    }
    const other = appearances.length > 1 && this.tree.firstToContradict(appearances);
    if (other)
      this.sync.warnings.add(
        other.path,
        'is a shared record that the import also gives other values. The last are kept.',
      );
    return children;
  }
}

/** By a child's id, the ids of the records that it is an imported child of. */
type Owners = ReadonlyMap<string, ReadonlySet<string>>;
