import { badInput, preview } from '../../common/errors.js';
import { isObject, type Json, type JsonObject } from '../../common/json.js';
import { DUMP_FORMAT } from '../../domain/backup/entries.js';
import { streamJsonLines } from '../../domain/files/json-file.js';
import { jsonListOf, type Lines, sendInBatches } from './batches.js';
import { Connection, type GatewayFlags } from './connection.js';
import { reportingFailure } from './failure.js';
import { type InputFile, withInput } from './input-file.js';
import { download, PAGE_INFO, type Page, pagesOf, writeJsonLines } from './pages.js';
import { atLines } from './places.js';
import { counted, say } from './terminal.js';

const DUMP = `query ($after: String, $limit: Int) { dump(after: $after, limit: $limit) { items: entries ${PAGE_INFO} } }`;

export function runDump(path: string | undefined, flags: GatewayFlags): Promise<void> {
  return reportingFailure(async () => {
    const gateway = new Connection(flags);
    const pages = pagesOf(
      async (limit, after) => (await gateway.request<{ dump: Page }>(DUMP, { after, limit })).dump,
    );
    const count = await download(path, 'entries', undefined, pages, writeJsonLines);
    say(`Dumped ${counted(count, 'entry', 'entries')}.`);
  });
}

const RESTORE = 'mutation ($data: [JSON!]!) { restore(entries: $data) }';

export function runRestore(path: string, flags: GatewayFlags): Promise<void> {
  return reportingFailure(async () => {
    const gateway = new Connection(flags);
    await withInput(path, async (file) => {
      const total = await countEntries(file);
      await sendInBatches({
        total,
        unit: ['entry', 'entries'],
        places: atLines(file.name, 'at'),
        pieces: entriesIn(file),
        send: (entries) => gateway.requestWithData(RESTORE, jsonListOf(entries)),
      });
      say(`Restored ${counted(total, 'entry', 'entries')}.`);
    });
  });
}

function entriesIn(file: InputFile): AsyncIterable<Lines> {
  return streamJsonLines(file.content(), file.name, new Set());
}

/** Reads the whole file first, so that one that is broken or cut short leaves the project empty. */
async function countEntries(file: InputFile): Promise<number> {
  const path = file.name;
  let total = 0;
  let first: Json | undefined;
  let last: Json | undefined;
  for await (const { values } of entriesIn(file)) {
    total += values.length;
    first ??= values[0];
    last = values.at(-1) ?? last;
  }
  const header = asEntry(first);
  if (header.format === undefined && header.kind !== 'quoted')
    throw badInput(path, 'This is no dump. For other JSON Lines, use `recordgate import`.');
  // A newer format may end otherwise, and is for the gateway to judge.
  if (Number(header.format) > DUMP_FORMAT) return total;
  const { kind, entries } = asEntry(last);
  if (kind !== 'end') throw badInput(path, 'The dump has no end, so it was cut short.');
  if (entries !== total - 1)
    throw badInput(
      path,
      `The dump's last line counts ${preview(entries)} entries before it, but there are ${total - 1}.`,
    );
  return total;
}

function asEntry(value: Json | undefined): JsonObject {
  return isObject(value) ? value : {};
}
