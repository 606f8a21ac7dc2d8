import { isPresent } from '../../common/collections.js';
import { badInput, RecordgateError } from '../../common/errors.js';
import { expectInteger } from '../../common/expect.js';
import type { StoredRecord } from '../../store/document.js';
import type { ImportResult } from '../import/import.js';
import { createRecords, importJson } from '../import/json.js';
import type { ImportOptions } from '../import/walk.js';
import { parseMatches, parseSearch } from '../query/parse/search.js';
import { fetchPage } from '../read/page.js';
import { createRecord } from '../records/create.js';
import { deleteRecords } from '../records/delete.js';
import { lockMatches } from '../records/matches.js';
import { setRecord, updateRecord, updateRecords } from '../records/update.js';
import { attach, detach } from '../relationships/attach.js';
import { dryRunRefused } from '../session/session.js';
import { upsertRecord } from '../upsert/upsert-record.js';
import type { Writer } from '../write/writer.js';
import type { ActionInputs, AssertInput, DataAction, Outcome } from './operation.js';

type Performers = {
  readonly [A in DataAction]: (writer: Writer, input: ActionInputs[A]) => Promise<Outcome>;
};

const PERFORMERS: Performers = {
  create: async (writer, input) => {
    const record = await createRecord(writer, input);
    return { records: [record], affected: 1, entity: record.label, created: [record.id] };
  },
  upsert: async (writer, input) => {
    const { record, previous } = await upsertRecord(writer, input);
    return { ...touched([record]), created: previous ? [] : [record.id] };
  },
  update: async (writer, input) => touched([await updateRecord(writer, input)]),
  updateMany: async (writer, input) => touched(await updateRecords(writer, input), input.query.labels),
  set: async (writer, input) => touched([await setRecord(writer, input)]),
  delete: async (writer, input) => {
    const records = await deleteRecords(writer, input);
    return { ...touched(records, input.query?.labels), deleted: idsOf(records) };
  },
  createMany: async (writer, input) => imported(await createRecords(writer, withoutDryRun(input))),
  importJson: async (writer, input) => imported(await importJson(writer, withoutDryRun(input))),
  attach: async (writer, input) => ({ records: [], affected: (await attach(writer, input)).length }),
  detach: async (writer, input) => ({ records: [], affected: await detach(writer, input) }),
  assert: async (writer, input) => touched(await assertMatches(writer, input), input.query.labels),
  find: async (writer, input) => {
    const search = parseSearch(input, writer.project.limits);
    const page = await fetchPage(writer, search);
    const { rows, weight } = page;
    const records = search.projection?.kind === 'groups' ? [] : page.records;
    return { ...touched(records, input.labels), affected: rows.length, resultSets: [rows], weight };
  },
};

/** Runs one action through the same domain operation as its single mutation. */
export function perform<A extends DataAction>(
  writer: Writer,
  action: A,
  input: ActionInputs[A],
): Promise<Outcome> {
  return PERFORMERS[action](writer, input);
}

export function onlyReads(action: DataAction): boolean {
  return action === 'find' || action === 'assert';
}

/** Fails unless the number of matches is in range. They stay locked, so it holds until the commit. */
async function assertMatches(
  writer: Writer,
  { query, min, max, message }: AssertInput,
): Promise<StoredRecord[]> {
  const least = expectInteger(min ?? (isPresent(max) ? 0 : 1), 'min', 0);
  const most = isPresent(max) ? expectInteger(max, 'max', 0) : Number.POSITIVE_INFINITY;
  if (least > most) throw badInput('min', `${least} is more than max (${most}).`);

  const matches = await lockMatches(writer, parseMatches(query, writer.project.limits));
  if (matches.length >= least && matches.length <= most) return matches;
  const expected = matches.length < least ? `at least ${least}` : `at most ${most}`;
  throw new RecordgateError(
    'ASSERTION_FAILED',
    message ?? `Expected ${expected} matching records, but found ${matches.length}.`,
  );
}

function touched(records: readonly StoredRecord[], labels?: readonly string[] | null): Outcome {
  const entity = labels?.length === 1 ? labels[0] : records[0]?.label;
  return { records, affected: records.length, entity };
}

function imported({ roots, records, created, updated, deleted }: ImportResult): Outcome {
  return {
    ...touched(records.length > 0 ? records : roots),
    affected: created.length + updated + deleted.length,
    created: idsOf(created),
    deleted: idsOf(deleted),
  };
}

function withoutDryRun<Input extends { readonly options?: ImportOptions | null }>(input: Input): Input {
  if (input.options?.dryRun) throw dryRunRefused();
  return input;
}

function idsOf(records: readonly StoredRecord[]): string[] {
  return records.map(({ id }) => id);
}
