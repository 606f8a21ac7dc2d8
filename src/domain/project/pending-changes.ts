import { type ErrorDetails, preview, RecordgateError } from '../../common/errors.js';
import { parseInstant } from '../../common/instant.js';
import { getOwn, isList, type Json } from '../../common/json.js';
import type { Changes, Rewrite } from '../../store/changes.js';
import { type Link, type StoredRecord, typeOf } from '../../store/document.js';
import type { ConstraintViolation } from '../../store/failures.js';
import { keys, nodeLabel } from '../../store/layout.js';
import { nativeText } from '../../store/projection.js';
import type { Catalog } from './catalog.js';

/** Where a write came from. It is stored later, with others, and a refusal must still point here. */
export interface Origin {
  readonly path: string;
  readonly operation: ErrorDetails | undefined;
}

interface Entry extends Origin {
  readonly record: StoredRecord;
}

/** Writes that have been checked but not yet sent. */
export class PendingChanges {
  readonly newLinks: Link[] = [];
  readonly changedLinks: Link[] = [];
  readonly #created = new Map<string, Entry>();
  readonly #rewrites: (Entry & Rewrite)[] = [];

  create(record: StoredRecord, { path, operation }: Origin): void {
    this.#created.set(record.id, { record, path, operation });
  }

  rewrite(record: StoredRecord, previousLabel: string, origin: Origin): void {
    if (this.#created.has(record.id)) this.create(record, origin);
    else this.#rewrites.push({ record, previousLabel, ...origin });
  }

  toChanges(): Changes {
    const newRecords = Array.from(this.#created.values(), ({ record }) => record);
    return { rewrites: this.#rewrites, newRecords, newLinks: this.newLinks, changedLinks: this.changedLinks };
  }

  /** Finds the write whose value Neo4j's report names. Of two with that value, the later is at fault. */
  blame(violation: ConstraintViolation, project: string, catalog: Catalog): RecordgateError {
    const { report } = violation;
    const taken = [...this.#created.values()].find(({ record }) =>
      report.endsWith(`\`__id\` = '${record.id}'`),
    );
    if (taken) return idTaken(taken.record.id, taken);

    for (const { record, path, operation } of [...this.#rewrites, ...this.#created.values()].reverse()) {
      for (const { name, unique } of catalog.rulesFor(record.label).model?.fields ?? []) {
        const value = unique ? getOwn(record.data, name) : undefined;
        if (value === undefined) continue;
        const [, shown] = report.split(
          `\`${nodeLabel(project, record.label)}\` and property \`${keys.value(name)}\` = `,
        );
        if (shown === undefined || !isShownAs(value, typeOf(record, name) === 'datetime', shown)) continue;
        const problem = `another ${record.label} already has ${name} ${preview(value)}, which must be unique.`;
        return new RecordgateError('UNIQUENESS_ERROR', `${path}.${name}: ${problem}`, {
          ...operation,
          path: `${path}.${name}`,
        });
      }
    }
    return violation;
  }
}

export function idTaken(id: string, { path, operation }: Origin): RecordgateError {
  const message = `${path}.__id: the id ${preview(id)} is taken. Choose another, or leave it out.`;
  return new RecordgateError('UNIQUENESS_ERROR', message, { ...operation, path: `${path}.__id` });
}

function isShownAs(value: Json, isDatetime: boolean, shown: string): boolean {
  if (isList(value)) return shown.startsWith('[');
  if (typeof value === 'number') return Number(shown) === value;
  if (typeof value !== 'string') return shown === String(value);
  if (!isDatetime) return shown === `'${nativeText(value)}'`;
  return JSON.stringify(parseInstant(shown)) === JSON.stringify(parseInstant(value));
}
