import { isPresent } from '../../common/collections.js';
import { badInput, errorAt, preview } from '../../common/errors.js';
import type { JsonObject, Maybe } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import { withDefaults, withModelTypes } from '../catalog/constraints.js';
import type { SearchInput } from '../query/parse/keys.js';
import { checkLabel } from '../values/names.js';
import type { Writer } from '../write/writer.js';
import { checkData, type DataInput, readProperties, suppliedId, suppliedLabel } from './data.js';
import { lockMatches, parseBulkQuery, withinMax } from './matches.js';
import { Patch, type PatchInput } from './patch.js';

interface Target {
  readonly id: string;
  readonly label?: Maybe<string>;
  readonly ifVersion?: Maybe<number>;
}

export interface UpdateInput extends Target, PatchInput {}
export interface SetInput extends Target, DataInput {}

export interface UpdateManyInput extends Omit<PatchInput, 'properties'> {
  readonly query: SearchInput;
  readonly all?: Maybe<boolean>;
  readonly max?: Maybe<number>;
}

export async function updateRecord(writer: Writer, input: UpdateInput): Promise<StoredRecord> {
  const patch = new Patch(writer, input);
  const label = newLabel(input, patch.data);
  return applyPatch(writer, await lockTarget(writer, input, patch.data), patch, label);
}

export async function setRecord(writer: Writer, input: SetInput): Promise<StoredRecord> {
  const { limits } = writer.project;
  // An undefined variable drops its key, which must not empty the record.
  if (!isPresent(input.data) && !isPresent(input.properties))
    throw badInput('data', 'give data or properties. To remove every property, pass data: {}.');
  const given = checkData(input.data, 'data', limits);
  const relabel = newLabel(input, given);
  const current = await lockTarget(writer, input, given);
  const label = relabel ?? current.label;
  const constraints = writer.constraintsOf(label);
  const properties = readProperties(given, input, constraints, limits);
  const { data, types } = withDefaults(properties, constraints);
  return writer.rewrite(current, { label, data, types, named: () => Object.keys(properties.data) }, 'data');
}

/** Gives every match as it now stands. */
export async function updateRecords(writer: Writer, input: UpdateManyInput): Promise<StoredRecord[]> {
  const search = parseBulkQuery(input.query, input.all, writer.project.limits);
  const patch = new Patch(writer, input);
  const label = suppliedLabel(patch.data, 'data');
  const matches = withinMax(await lockMatches(writer, search), input.max);
  // Bad data is an error even when nothing matches.
  if (matches.length === 0) patch.valuesFor(label ?? search.labels[0] ?? '');
  return matches.map((match) => {
    checkSameId(patch.data, match.id);
    return applyPatch(writer, match, patch, label);
  });
}

function applyPatch(
  writer: Writer,
  current: StoredRecord,
  patch: Patch,
  label: string = current.label,
): StoredRecord {
  const { data, types } = patch.applyTo(withModelTypes(current, writer.constraintsOf(label)), label);
  return writer.rewrite(current, { label, data, types, named: () => patch.names }, 'data');
}

function newLabel({ label }: Target, data: JsonObject): string | undefined {
  return isPresent(label) ? checkLabel(label, 'label') : suppliedLabel(data, 'data');
}

async function lockTarget(
  writer: Writer,
  { id, ifVersion }: Target,
  data: JsonObject,
): Promise<StoredRecord> {
  checkSameId(data, id);
  await writer.lock([id]);
  const current = writer.require(id, 'id');
  checkVersion(current, ifVersion);
  return current;
}

export function checkVersion(current: StoredRecord, ifVersion: Maybe<number>): void {
  if (isPresent(ifVersion) && ifVersion !== current.version) {
    throw errorAt(
      'VERSION_CONFLICT',
      'ifVersion',
      `the record is at version ${current.version}, not ${ifVersion}. Read it again.`,
    );
  }
}

function checkSameId(data: JsonObject, id: string): void {
  const supplied = suppliedId(data, 'data');
  if (supplied !== undefined && supplied !== id) {
    throw badInput(
      'data.__id',
      `an id cannot change, and ${preview(supplied)} is not this record's. Remove it.`,
    );
  }
}
