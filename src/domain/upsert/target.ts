import { getOrAdd } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import {
  changedNames,
  NO_PROPERTIES,
  type Properties,
  type StoredRecord,
  typeOf,
} from '../../store/document.js';
import { withDefaults } from '../catalog/constraints.js';
import { createDraft, type Draft, type Stored } from '../records/create.js';
import { PropertiesBuilder } from '../values/properties.js';
import type { Writer } from '../write/writer.js';
import type { MergeStrategy } from './options.js';

/** A record that an upsert is building up. It is written once, however many drafts merge into it. */
export class Target {
  readonly id: string;
  readonly label: string;
  readonly #content: Overlay;
  /** What the caller's data says of it. */
  readonly #given: Properties[] = [];
  #path: string;

  constructor(
    readonly stored: StoredRecord | undefined,
    first: Pick<Draft, 'label' | 'path'> & { readonly id: string },
  ) {
    this.id = first.id;
    this.label = first.label;
    this.#content = new Overlay(stored);
    this.#path = first.path;
  }

  static of(stored: StoredRecord): Target {
    return new Target(stored, { id: stored.id, label: stored.label, path: 'data' });
  }

  static newFor(writer: Writer, { id, label, path }: Draft): Target {
    return new Target(undefined, { id: id ?? writer.newId(), label, path });
  }

  /** Where the data last spoke of it. */
  get path(): string {
    return this.#path;
  }

  merge(draft: Draft, strategy: MergeStrategy): void {
    if (draft.id !== undefined && draft.id !== this.id) {
      throw badInput(
        `${draft.path}.__id`,
        `an id cannot change, and the matching record's is ${preview(this.id)}. Remove it.`,
      );
    }
    if (strategy === 'rewrite') this.#content.replace(draft.properties);
    else this.#content.append(draft.properties);
    this.#given.push(draft.properties);
    this.#path = draft.path;
  }

  /** For a key that held a value, and now holds children. */
  removeProperty(name: string): void {
    this.#content.remove(name);
  }

  /** The stored record, if it is all that this would write. */
  unchanged(): StoredRecord | undefined {
    const { stored } = this;
    return stored && changedNames(stored, this.#content.properties).length === 0 ? stored : undefined;
  }

  write(writer: Writer, strategy: MergeStrategy): StoredRecord {
    const { id, label, stored } = this;
    const { properties } = this.#content;
    if (!stored) return createDraft(writer, { id, label, properties, path: this.#path });
    const { data, types } =
      strategy === 'rewrite' ? withDefaults(properties, writer.constraintsOf(label), stored) : properties;
    return writer.rewrite(
      stored,
      { label, data, types, named: () => this.#given.flatMap((given) => Object.keys(given.data)) },
      this.#path,
    );
  }
}

/** What became of the records of an import. */
export function outcomeOf(
  written: ReadonlyMap<Target, StoredRecord>,
  roots: readonly Target[],
): Omit<Stored, 'deleted' | 'relationships'> {
  const outcomes = [...written];
  return {
    roots: roots.map((root) => written.get(root) as StoredRecord),
    records: [...written.values()],
    created: outcomes.filter(([{ stored }]) => !stored).map(([, record]) => record),
    updated: outcomes.filter(([{ stored }, record]) => stored && stored.version !== record.version).length,
  };
}

/** Gives each record one target, however many ways an import reaches it. */
export class Targets {
  readonly #writer: Writer;
  readonly #byId = new Map<string, Target>();
  readonly #keyed = new Set<string>();

  constructor(writer: Writer) {
    this.#writer = writer;
  }

  /** The target of a match, or a new one for `draft` if there was none. */
  of(match: StoredRecord | undefined, draft: Draft): Target {
    return match
      ? getOrAdd(this.#byId, match.id, () => Target.of(match))
      : Target.newFor(this.#writer, draft);
  }

  byKey(match: StoredRecord | undefined, draft: Draft): Target {
    if (match) this.#keyed.add(match.id);
    return this.of(match, draft);
  }

  /**
   * Whether a record was matched by its key. A child without a key must not match it too, and overwrite
   * it.
   */
  isKeyed(id: string): boolean {
    return this.#keyed.has(id);
  }
}

/** Properties laid over one another. They are copied at the first change only, however many follow. */
export class Overlay {
  #properties: Properties;
  #copy: PropertiesBuilder | undefined;

  constructor(start: Properties = NO_PROPERTIES) {
    this.#properties = start;
  }

  get properties(): Properties {
    return this.#copy ?? this.#properties;
  }

  replace(properties: Properties): void {
    this.#properties = properties;
    this.#copy = undefined;
  }

  append(changes: Properties): void {
    if (this.properties === NO_PROPERTIES) this.replace(changes);
    else {
      for (const [name, value] of Object.entries(changes.data))
        this.#editable().set(name, { value, type: typeOf(changes, name) });
    }
  }

  remove(name: string): void {
    if (Object.hasOwn(this.properties.data, name)) this.#editable().remove(name);
  }

  #editable(): PropertiesBuilder {
    this.#copy ??= new PropertiesBuilder(this.#properties);
    return this.#copy;
  }
}
