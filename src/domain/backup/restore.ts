import { badInput, errorAt } from '../../common/errors.js';
import { findLinks } from '../../store/changes.js';
import { decodeLink, type Link, type LinkRow, linkKey } from '../../store/document.js';
import { listOf } from '../../store/results.js';
import type { Reader } from '../project/reader.js';
import type { Session } from '../project/session.js';
import type { Writer } from '../project/writer.js';
import { findOne } from '../search/search.js';
import type { Caller } from '../transactions/runner.js';
import { NotEmpty, withDefinitions } from './definitions.js';
import { lockProgress, storeProgress } from './progress.js';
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

async function write(writer: Writer, { size, header, records, links, end }: RestorePage): Promise<void> {
  const progress = await lockProgress(writer);
  if (header) await requireNoRecords(writer);
  else if (progress === null)
    throw badInput(
      'entries[0]',
      "no restore is under way. Begin with a dump's first page, in an empty project.",
    );

  for (const record of records) writer.create(record.id, record, `${record.path}.data`, record.version);
  await addLinks(writer, links);

  const taken = (header ? 0 : (progress ?? 0)) + size;
  if (end && end.entries !== taken - 1) {
    const counts = `the dump has ${end.entries} entries before its end, but ${taken - 1} were sent.`;
    throw badInput(end.path, `${counts} Send every page, in order.`);
  }
  await storeProgress(writer, end ? null : taken);
}

async function addLinks(writer: Writer, links: readonly Located<Link>[]): Promise<void> {
  if (links.length === 0) return;
  await writer.lock(links.flatMap(({ source, target }) => [source, target]));
  const stored = listOf<LinkRow>(await writer.read(findLinks(writer.project.name, links)));
  const taken = new Set(stored.map(decodeLink).map(linkKey));
  for (const link of links) {
    writer.require(link.source, `${link.path}.source`);
    writer.require(link.target, `${link.path}.target`);
    if (taken.has(linkKey(link)))
      throw errorAt('UNIQUENESS_ERROR', link.path, 'this relationship has been restored already.');
    taken.add(linkKey(link));
    writer.addLink(link);
  }
}

async function requireNoRecords(reader: Reader): Promise<void> {
  if (await findOne(reader, null)) throw new NotEmpty('records');
}
