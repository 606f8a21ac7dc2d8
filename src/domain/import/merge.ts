import { distinct, getOrAdd, groupBy, isPresent } from '../../common/collections.js';
import { cypher } from '../../store/cypher.js';
import type { Link, StoredRecord } from '../../store/document.js';
import type { Writer } from '../project/writer.js';
import type { Draft } from '../records/create.js';
import { linksFrom } from '../relationships/links.js';
import { hasKey, lockByKey, requireKey } from '../upsert/match.js';
import type { Merge } from '../upsert/options.js';
import { Target } from '../upsert/target.js';
import { Children, type Placed } from './children.js';
import type { Stored } from './options.js';
import { Siblings } from './siblings.js';
import type { ImportDraft } from './walk.js';

/** Merges an import's drafts into the stored records, level by level, and then writes what differs. */
export class MergingImport {
  readonly #writer: Writer;
  readonly #merge: Merge;
  readonly #type: string;
  readonly #childDrafts: Map<ImportDraft | undefined, ImportDraft[]>;
  readonly #targetOf = new Map<Draft, Target>();
  readonly #byId = new Map<string, Target>();
  /** Those found by key. The others exist only as some parent's children. */
  readonly #keyed = new Set<Target>();
  readonly #children = new Map<Target, Children>();
  readonly #siblings = new Map<string, Siblings>();

  constructor(
    writer: Writer,
    readonly drafts: readonly ImportDraft[],
    merge: Merge,
    type: string,
  ) {
    this.#writer = writer;
    this.#merge = merge;
    this.#type = type;
    this.#childDrafts = groupBy(drafts, ({ parent }) => parent);
  }

  async run(): Promise<Stored> {
    const roots = this.#childDrafts.get(undefined) ?? [];
    for (const root of roots) requireKey(root, this.#merge);
    await this.#matchByKey(this.drafts.filter((draft) => !draft.parent || hasKey(draft, this.#merge)));
    for (const root of roots) this.#mergeInto(this.#target(root), root);

    for (
      let level = roots;
      level.length > 0;
      level = level.flatMap((draft) => this.#childDrafts.get(draft) ?? [])
    ) {
      const parents = level.filter(
        (draft) => this.#childDrafts.has(draft) || this.#merge.strategy === 'rewrite',
      );
      await this.#loadChildren(parents);
      for (const parent of parents) this.#placeChildren(parent);
    }
    return this.#write(roots);
  }

  async #matchByKey(drafts: readonly Draft[]): Promise<void> {
    for (const group of await lockByKey(this.#writer, drafts, this.#merge)) {
      const target = group.stored
        ? this.#existing(group.stored)
        : this.#fresh(group.drafts.find(({ id }) => id) ?? group.drafts[0]);
      this.#keyed.add(target);
      for (const draft of group.drafts) this.#targetOf.set(draft, target);
    }
  }

  /** Reads the parents' links, and locks the children that a draft without a key could match. */
  async #loadChildren(parents: readonly ImportDraft[]): Promise<void> {
    const unloaded = distinct(parents.map((parent) => this.#target(parent))).filter(
      (target) => !this.#children.has(target),
    );
    const stored = unloaded.filter((target) => target.stored).map(({ id }) => id);
    const links =
      stored.length === 0
        ? []
        : await linksFrom(this.#writer, stored, cypher`r.__position IS NOT NULL OR type(r) = ${this.#type}`);
    const linksByParent = groupBy(links, ({ source }) => source);
    for (const target of unloaded) {
      this.#children.set(
        target,
        new Children(target.id, linksByParent.get(target.id) ?? [], this.#merge.strategy),
      );
    }

    const lists = new Set<readonly Placed[]>();
    for (const parent of parents) {
      for (const child of this.#childDrafts.get(parent) ?? []) {
        if (!this.#targetOf.has(child)) lists.add(this.#childrenOf(parent).latest(keyOf(child)));
      }
    }
    await this.#writer.lock(
      [...lists]
        .flat()
        .map(({ id }) => id)
        .filter((id) => !this.#byId.has(id)),
    );
  }

  #placeChildren(parent: ImportDraft): void {
    const appearance = new Map<string, Placed[]>();
    for (const [key, drafts] of groupBy(this.#childDrafts.get(parent) ?? [], keyOf)) {
      const inList = drafts[0]?.place?.inList ?? true;
      const unkeyed = drafts.filter((draft) => !this.#targetOf.has(draft));
      if (unkeyed.length > 0) this.#matchAmongChildren(parent, key, drafts, unkeyed, inList);
      for (const draft of drafts) this.#mergeInto(this.#target(draft), draft);
      const siblings = this.#siblings.get(this.#slotOf(parent, key));
      for (const draft of drafts) siblings?.add(this.#target(draft));
      appearance.set(
        key,
        drafts.map((draft) => ({ id: this.#target(draft).id, type: this.#type, inList })),
      );
    }
    this.#childrenOf(parent).lay(appearance);
  }

  #matchAmongChildren(
    parent: ImportDraft,
    key: string,
    drafts: readonly Draft[],
    unkeyed: readonly Draft[],
    inList: boolean,
  ): void {
    const current = (placed: readonly Placed[]): Target[] =>
      placed.map(({ id }) => this.#known(id)).filter(isPresent);
    const latest = this.#childrenOf(parent).latest(key);
    let matches: Map<Draft, Target>;
    if (inList) {
      const siblings = getOrAdd(
        this.#siblings,
        this.#slotOf(parent, key),
        () => new Siblings(current(latest)),
      );
      matches = siblings.match(unkeyed, drafts.map((draft) => this.#targetOf.get(draft)).filter(isPresent));
    } else {
      const [first] = current(latest.slice(0, 1));
      matches = new Map(unkeyed.flatMap((draft) => (first?.label === draft.label ? [[draft, first]] : [])));
    }
    for (const draft of unkeyed) this.#targetOf.set(draft, matches.get(draft) ?? this.#fresh(draft));
  }

  #mergeInto(target: Target, draft: ImportDraft): void {
    target.merge(draft, this.#merge.strategy);
    for (const child of this.#childDrafts.get(draft) ?? []) target.removeProperty(keyOf(child));
  }

  async #write(roots: readonly ImportDraft[]): Promise<Stored> {
    const written = new Map<Target, StoredRecord>();
    const placed = new Set<string>();
    const [added, changed, removed]: [Link[], Link[], Link[]] = [[], [], []];
    for (const target of distinct(this.drafts.map((draft) => this.#target(draft)))) {
      // A later appearance of its parent can rewrite a new child away before it was ever stored.
      if (!target.stored && !this.#keyed.has(target) && !placed.has(target.id)) continue;
      written.set(target, target.write(this.#writer, this.#merge.strategy));
      const changes = this.#children.get(target)?.linkChanges();
      for (const link of changes?.added ?? []) {
        added.push(link);
        placed.add(link.target);
      }
      for (const link of changes?.changed ?? []) changed.push(link);
      for (const link of changes?.removed ?? []) removed.push(link);
    }
    for (const link of added) this.#writer.addLink(link);
    for (const link of changed) this.#writer.rewriteLink(link);
    await this.#writer.removeLinks(removed);

    const outcomes = [...written];
    return {
      roots: roots.map((root) => written.get(this.#target(root)) as StoredRecord),
      records: [...written.values()],
      created: outcomes.filter(([{ stored }]) => !stored).map(([, record]) => record),
      updated: outcomes.filter(([{ stored }, record]) => stored && stored.version !== record.version).length,
      relationships: added.length,
    };
  }

  #existing(stored: StoredRecord): Target {
    return getOrAdd(this.#byId, stored.id, () => Target.of(stored));
  }

  #fresh(draft: Draft): Target {
    const target = Target.newFor(this.#writer, draft);
    this.#byId.set(target.id, target);
    return target;
  }

  #known(id: string): Target | undefined {
    const stored = this.#writer.held(id);
    return this.#byId.get(id) ?? (stored && this.#existing(stored));
  }

  #target(draft: Draft): Target {
    return this.#targetOf.get(draft) as Target;
  }

  #childrenOf(parent: Draft): Children {
    return this.#children.get(this.#target(parent)) as Children;
  }

  #slotOf(parent: Draft, key: string): string {
    return `${this.#target(parent).id}\0${key}`;
  }
}

function keyOf({ place }: ImportDraft): string {
  return place?.key ?? '';
}
