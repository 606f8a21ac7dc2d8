import { decodeRecord, type StoredRecord } from '../../store/document.js';
import { TransientFailure } from '../../store/failures.js';

/** The version at which a transaction first saw each record: its guard against lost updates. */
export class SeenVersions {
  readonly #versions = new Map<string, number>();

  observe(document: string): StoredRecord {
    const record = decodeRecord(document);
    if (!this.#versions.has(record.id)) this.#versions.set(record.id, record.version);
    return record;
  }

  /** Call under the record's lock, with undefined for one that is gone. */
  verify(id: string, current: StoredRecord | undefined): void {
    const seen = this.#versions.get(id);
    if (seen === undefined || seen === current?.version) return;
    throw new TransientFailure(
      'TRANSACTION_CONFLICT',
      `Record ${id} changed after this transaction read it. The transaction is rolled back; run it again.`,
    );
  }

  /** After its own write the transaction holds the lock, so nobody else can change the record. */
  forget(id: string): void {
    this.#versions.delete(id);
  }

  clear(): void {
    this.#versions.clear();
  }
}
