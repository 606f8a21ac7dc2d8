import { badInput, preview } from '../../common/errors.js';
import type { StoredRecord } from '../../store/document.js';
import type { Writer } from '../project/writer.js';
import { createDraft, type Draft } from '../records/create.js';
import { withDefaults } from '../values/rules.js';
import type { MergeStrategy } from './options.js';
import { Overlay } from './overlay.js';

/** A record that an upsert is building up. It is written once, however many drafts merge into it. */
export class Target {
  readonly id: string;
  readonly label: string;
  readonly #content: Overlay;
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

  merge(draft: Draft, strategy: MergeStrategy): void {
    if (draft.id !== undefined && draft.id !== this.id) {
      throw badInput(
        `${draft.path}.__id`,
        `an id cannot change, and the matching record's is ${preview(this.id)}. Remove it.`,
      );
    }
    if (strategy === 'rewrite') this.#content.replace(draft.properties);
    else this.#content.append(draft.properties);
    this.#path = draft.path;
  }

  /** For a key that held a value, and now holds children. */
  removeProperty(name: string): void {
    this.#content.remove(name);
  }

  write(writer: Writer, strategy: MergeStrategy): StoredRecord {
    const { id, label, stored } = this;
    const { properties } = this.#content;
    if (!stored) return createDraft(writer, { id, label, properties, path: this.#path });
    const { data, types } =
      strategy === 'rewrite' ? withDefaults(properties, writer.rulesFor(label), stored) : properties;
    return writer.rewrite(stored, { label, data, types }, this.#path);
  }
}
