import { getOrAdd } from '../../../common/collections.js';
import type { StoredRecord } from '../../../store/document.js';
import type { Writer } from '../../project/writer.js';
import type { Draft } from '../../records/create.js';
import { Target } from '../../upsert/target.js';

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

  /** Such a record is no match for a child without a key, which could overwrite what its key says. */
  isKeyed(id: string): boolean {
    return this.#keyed.has(id);
  }
}
