import { preview, RecordgateError } from '../../common/errors.js';
import { parseInstant } from '../../common/instant.js';
import { getOwn, isList, type Json } from '../../common/json.js';
import { type StoredRecord, typeOf } from '../../store/document.js';
import { ConstraintViolation } from '../../store/failures.js';
import { keys, nodeLabel } from '../../store/layout.js';
import { nativeText } from '../../store/projection.js';
import type { Catalog } from '../catalog/catalog.js';
import type { Change, Origin, RecordChange } from './change.js';

type Written = RecordChange & { readonly after: StoredRecord };

/** If the error is Neo4j's report of a taken value, gives one that names the change at fault. */
export function blame(
  error: unknown,
  changes: readonly Change[],
  project: string,
  catalog: Catalog,
): unknown {
  if (!(error instanceof ConstraintViolation)) return error;
  const { report } = error;
  const written = changes.filter((change): change is Written => change.kind === 'record' && !!change.after);
  const taken = written.find(({ after }) => report.endsWith(`\`__id\` = '${after.id}'`));
  if (taken) return idTaken(taken.after.id, taken.origin);

  for (const { label, fields } of catalog.definitions.models) {
    for (const { name } of fields.filter(({ unique }) => unique)) {
      const [, shown] = report.split(
        `\`${nodeLabel(project, label)}\` and property \`${keys.value(name)}\` = `,
      );
      if (shown === undefined) continue;
      const culprit = culpritAmong(written, (record) => {
        const value = record.label === label ? getOwn(record.data, name) : undefined;
        return value !== undefined && isShownAs(value, typeOf(record, name) === 'datetime', shown);
      });
      if (culprit) return valueTaken(name, culprit);
    }
  }
  return error;
}

/**
 * Which change to blame for a duplicate value. If two records of this write had it at once, that is the
 * second. Otherwise a stored record has it, so it is the first change that took it.
 */
function culpritAmong(
  written: readonly Written[],
  hasValue: (record: StoredRecord) => boolean,
): Written | undefined {
  const holders = new Map<string, Written>();
  let first: Written | undefined;
  for (const change of written) {
    const { before, after } = change;
    if (!hasValue(after)) holders.delete(after.id);
    else if (!before || !hasValue(before)) {
      if (holders.size > 0) return change;
      holders.set(after.id, change);
      first ??= change;
    }
  }
  return [...holders.values()][0] ?? first;
}

function valueTaken(name: string, { after, origin: { path, operation } }: Written): RecordgateError {
  const value = preview(getOwn(after.data, name));
  const message = `${path}.${name}: another ${after.label} already has ${name} ${value}, which must be unique.`;
  return new RecordgateError('UNIQUENESS_ERROR', message, { ...operation, path: `${path}.${name}` });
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
