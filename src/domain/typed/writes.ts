import { badInput } from '../../common/errors.js';
import type { JsonObject, Maybe } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import type { SearchInput } from '../query/parse/keys.js';
import { parseMatches } from '../query/parse/search.js';
import { parseWhere } from '../query/parse/where.js';
import { ALWAYS } from '../query/plan/filter.js';
import { lockMatches, withinMax } from '../records/matches.js';
import { checkVersion, type UpdateInput, updateRecord, updateRecords } from '../records/update.js';
import { upsertRecord } from '../upsert/upsert-record.js';
import { checkId } from '../values/names.js';
import type { Writer } from '../write/writer.js';
import { idsNamedIn, type TypedInput } from './input.js';
import { NestedWrite, requireOfLabel } from './nested-write.js';

// The writes of the typed API. Each is a translation onto the untyped ones.

export async function createOfLabel(
  writer: Writer,
  label: string,
  inputs: readonly TypedInput[],
): Promise<StoredRecord[]> {
  await lockNamed(writer, inputs);
  const write = new NestedWrite(writer);
  const records: StoredRecord[] = [];
  for (const input of inputs) records.push(await write.create(label, input));
  return records;
}

export async function updateOfLabel(
  writer: Writer,
  label: string,
  update: Omit<UpdateInput, 'data'>,
  input: TypedInput,
): Promise<StoredRecord> {
  await lockNamed(writer, [input], update.id);
  let record = requireOfLabel(writer, label, { id: update.id, path: 'id' });
  // An update of relations alone does not write the record, so that a user needs only the relationship rules
  // for it.
  if (input.edits.length === 0 || changesProperties(input, update))
    record = await updateRecord(writer, { ...update, data: input.data });
  else checkVersion(record, update.ifVersion);
  await new NestedWrite(writer).edit(record, input.edits);
  return record;
}

/** @param by The names of the properties to match on. `__id` is the id. */
export async function upsertOfLabel(
  writer: Writer,
  label: string,
  by: readonly string[],
  input: TypedInput,
): Promise<StoredRecord> {
  if (by.length === 0) throw badInput('by', 'is empty. Name at least one field to match on.');
  const data = input.id === undefined ? input.data : { ...input.data, __id: checkId(input.id, 'data.id') };
  const { record } = await upsertRecord(writer, { label, data, options: { mergeBy: by } });
  await lockNamed(writer, [input]);
  await new NestedWrite(writer).edit(record, input.edits);
  return record;
}

interface Matching {
  readonly where: JsonObject;
  readonly max?: Maybe<number>;
}

/** Gives how many matched. */
export async function updateManyOfLabel(
  writer: Writer,
  label: string,
  { increment, ...matching }: Matching & Pick<UpdateInput, 'increment'>,
  input: TypedInput,
): Promise<number> {
  const matches =
    input.edits.length === 0 || changesProperties(input, { increment })
      ? await updateRecords(writer, {
          query: bulkQuery(writer, label, matching),
          max: matching.max,
          increment,
          data: input.data,
        })
      : await lockMatching(writer, label, matching);
  await lockNamed(writer, [input]);
  const write = new NestedWrite(writer);
  for (const record of matches) await write.edit(record, input.edits);
  return matches.length;
}

/** Gives whether there was one to delete. */
export async function deleteOfLabel(writer: Writer, label: string, id: string): Promise<boolean> {
  await writer.lock([id]);
  const record = writer.held(id);
  if (record?.label !== label) return false;
  await writer.delete([record]);
  return true;
}

/** Gives how many matched, without those that a cascade took along. */
export async function deleteManyOfLabel(writer: Writer, label: string, matching: Matching): Promise<number> {
  const matches = await lockMatching(writer, label, matching);
  await writer.delete(matches);
  return matches.length;
}

async function lockMatching(writer: Writer, label: string, matching: Matching): Promise<StoredRecord[]> {
  const search = parseMatches(bulkQuery(writer, label, matching), writer.project.limits);
  return withinMax(await lockMatches(writer, search), matching.max);
}

function bulkQuery({ project }: Writer, label: string, { where }: Matching): SearchInput {
  if (parseWhere(where, 'where', project.limits) === ALWAYS)
    throw badInput(
      'where',
      'is always true, so every record would be touched. If that is meant, write {id: {_ne: ""}}.',
    );
  return { labels: [label], where };
}

function changesProperties(
  { data }: TypedInput,
  { increment, add, remove }: Pick<UpdateInput, 'increment' | 'add' | 'remove'>,
): boolean {
  return [data, increment, add, remove].some((part) => Object.keys(part ?? {}).length > 0);
}

/**
 * Locks every record that a write names at once, and so in id order, so that two nested writes seldom
 * deadlock.
 */
function lockNamed(writer: Writer, inputs: readonly TypedInput[], ...others: string[]): Promise<void> {
  return writer.lock([...others, ...idsNamedIn(inputs)]);
}
