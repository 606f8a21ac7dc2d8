import { badInput, errorAt } from '../../common/errors.js';
import { findProgress, storeProgress } from '../../store/bookkeeping.js';
import { type Relationship, relationshipKey } from '../../store/document.js';
import { onlyValue } from '../../store/results.js';
import type { Caller } from '../batch/registered.js';
import type { Reader } from '../read/reader.js';
import { findOne } from '../read/search.js';
import { relationshipsBetween } from '../relationships/existing.js';
import type { Session } from '../session/session.js';
import type { Writer } from '../write/writer.js';
import { NotEmpty, withDefinitions } from './definitions.js';
import { type Located, type RestorePage, readEntries } from './read-entries.js';

/** Takes the next page of a dump, whole or not at all, and gives the number of its entries. */
export async function restore(
  session: Session,
  caller: Caller,
  entries: readonly unknown[],
): Promise<number> {
  const page = readEntries(entries, session.project.limits);
  if (page.size === 0) return 0;
  const writePage = (): Promise<void> => session.write((writer) => write(writer, page));
  if (page.header) {
    await requireNoRecords(session);
    // Definitions go first: they cannot share the data's transaction, and would wait for it if it were open.
    await withDefinitions(session.project, caller, page.header, writePage);
  } else {
    await writePage();
  }
  return page.size;
}

async function write(
  writer: Writer,
  { size, header, records, relationships, end }: RestorePage,
): Promise<void> {
  // The progress is kept in the database, so that any gateway can take the next page.
  await writer.lockKeys(['restore']);
  const progress = onlyValue<number | null>(await writer.read(findProgress(writer.project.name)));
  if (header) {
    await requireNoRecords(writer);
    writer.log.markBreak();
  } else if (progress === null) {
    throw badInput(
      'entries[0]',
      "no restore is under way. Begin with a dump's first page, in an empty project.",
    );
  }

  for (const record of records) writer.create(record.id, record, `${record.path}.data`, record.version);
  await addRelationships(writer, relationships);

  const taken = (header ? 0 : (progress ?? 0)) + size;
  if (end && end.entries !== taken - 1) {
    const counts = `the dump has ${end.entries} entries before its end, but ${taken - 1} were sent.`;
    throw badInput(end.path, `${counts} Send every page, in order.`);
  }
  await writer.read(storeProgress(writer.project.name, end ? null : taken));
}

async function addRelationships(
  writer: Writer,
  relationships: readonly Located<Relationship>[],
): Promise<void> {
  if (relationships.length === 0) return;
  await writer.lock(relationships.flatMap(({ source, target }) => [source, target]));
  const taken = new Set((await relationshipsBetween(writer, relationships)).map(relationshipKey));
  for (const relationship of relationships) {
    writer.require(relationship.source, `${relationship.path}.source`);
    writer.require(relationship.target, `${relationship.path}.target`);
    if (taken.has(relationshipKey(relationship)))
      throw errorAt('UNIQUENESS_ERROR', relationship.path, 'this relationship has been restored already.');
    taken.add(relationshipKey(relationship));
    writer.addRelationship(relationship);
  }
}

async function requireNoRecords(reader: Reader): Promise<void> {
  if (await findOne(reader, null)) throw new NotEmpty('records');
}
