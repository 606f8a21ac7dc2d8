import { isDeepStrictEqual } from 'node:util';
import type { Snapshot } from '../snapshot.js';
import { show } from '../violation.js';

export const CHANGE = '{ kind id label version type targetId transaction record { data } }';

export interface Change {
  readonly kind: 'CREATED' | 'UPDATED' | 'DELETED' | 'ATTACHED' | 'DETACHED';
  readonly id: string;
  readonly label: string;
  readonly version: number | null;
  readonly type: string | null;
  readonly targetId: string | null;
  readonly transaction: string;
  readonly record: { readonly data: unknown } | null;
}

/** A copy made from the feed alone. An entry that is missed, repeated or out of order does not fit it. */
export class Mirror {
  readonly misfits: string[] = [];
  count = 0;
  readonly #records = new Map<string, Pick<Change, 'label' | 'version'> & { data: unknown }>();
  readonly #relationships = new Set<string>();
  readonly #transactions = new Set<string>();
  #transaction = '';

  apply(change: Change): void {
    const { kind, id, label, version, type, targetId, transaction, record } = change;
    const relationship = `${id} ${type} ${targetId}`;
    const misfit = this.#misfitOf(change, relationship);
    if (misfit)
      this.misfits.push(
        `entry ${this.count}, ${kind} ${targetId ? relationship : `${id} ${version}`}, ${misfit}`,
      );
    this.count++;
    this.#transaction = transaction;
    this.#transactions.add(transaction);
    if (kind === 'ATTACHED') this.#relationships.add(relationship);
    else if (kind === 'DETACHED') this.#relationships.delete(relationship);
    else if (kind === 'DELETED') this.#records.delete(id);
    else this.#records.set(id, { label, version, data: record?.data });
  }

  differencesFrom({ records, relationships }: Snapshot): string[] {
    const differences: string[] = [];
    for (const id of new Set([...records.keys(), ...this.#records.keys()])) {
      const record = records.get(id);
      const stored = record && { label: record.label, version: record.version, data: record.data };
      const copy = this.#records.get(id);
      if (!isDeepStrictEqual(copy, stored))
        differences.push(`${id} is ${show(stored)}, and its copy ${show(copy)}`);
    }
    const unmatched = new Set(this.#relationships);
    for (const { source, type, target } of relationships)
      if (!unmatched.delete(`${source} ${type} ${target}`))
        differences.push(`the copy lacks ${source} ${type} ${target}`);
    return [...differences, ...[...unmatched].map((relationship) => `only the copy has ${relationship}`)];
  }

  /** Keeps a long run's memory small. */
  forgetTransactions(): void {
    this.#transactions.clear();
  }

  #misfitOf({ kind, id, version, targetId, transaction }: Change, relationship: string): string | undefined {
    if (transaction !== this.#transaction && this.#transactions.has(transaction))
      return 'comes apart from the rest of its transaction';
    if (targetId) {
      if (!this.#records.has(id) || !this.#records.has(targetId)) return 'lacks one of its ends';
      return kind === 'DETACHED' && !this.#relationships.has(relationship) ? 'was not attached' : undefined;
    }
    const known = this.#records.get(id)?.version;
    const due = kind === 'CREATED' ? undefined : Number(version) - (kind === 'UPDATED' ? 1 : 0);
    return known === due ? undefined : `follows ${known ? `version ${known}` : 'no record'}`;
  }
}
