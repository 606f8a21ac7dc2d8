import { isPresent } from '../../common/collections.js';
import type { JsonObject } from '../../common/json.js';
import type { ExportFlags } from '../commands/export.js';
import { EXIT } from '../commands/gateway-command.js';
import { Connection } from './connection.js';
import { Failure, reportingFailure } from './failure.js';
import { download, PAGE_INFO, type Page, pagesOf, writeJsonLines } from './pages.js';
import { writeTable } from './table.js';
import { counted, say } from './terminal.js';

const SEARCH = `query ($query: SearchQuery) { search(query: $query) { items: rows ${PAGE_INFO} } }`;
const TOTAL = 'query ($query: SearchQuery) { search(query: $query) { total } }';

export function runExport(flags: ExportFlags): Promise<void> {
  return reportingFailure(async () => {
    const gateway = new Connection(flags);
    const { limit, skip, ...query } = queryOf(flags);
    const most = typeof limit === 'number' ? limit : Number.POSITIVE_INFINITY;
    const { search } = await gateway.request<{ search: { total: number } }>(TOTAL, {
      query: { ...query, skip },
    });
    const total = Math.max(0, Math.min(most, search.total - Number(skip ?? 0)));
    // A cursor already stands past what was skipped.
    const fetchPage = async (size: number, after: string | null): Promise<Page> =>
      (
        await gateway.request<{ search: Page }>(SEARCH, {
          query: { ...query, limit: size, ...(after ? { after } : { skip }) },
        })
      ).search;

    const format = flags.format ?? (/\.(jsonl|ndjson)$/i.test(flags.output ?? '') ? 'jsonl' : 'csv');
    const count = await download(flags.output, 'rows', total, pagesOf(fetchPage, most), (pages, write) =>
      format === 'csv' ? writeTable(pages, query, flags.escapeFormulas, write) : writeJsonLines(pages, write),
    );
    say(`Exported ${counted(count, 'row')}.`);
  });
}

function queryOf({ query = {}, label: labels, where, limit }: ExportFlags): JsonObject {
  const given = Object.entries({ labels, where, limit }).filter(([, value]) => value !== undefined);
  const [twice] = given.find(([key]) => key in query) ?? [];
  if (twice) throw new Failure(EXIT.usage, `${twice} is given both in --query and by its flag. Keep one.`);
  if (isPresent(query.limit) && !(Number.isInteger(query.limit) && Number(query.limit) >= 0))
    throw new Failure(EXIT.usage, 'The limit in --query must be a whole number.');
  return { ...query, ...(Object.fromEntries(given) as JsonObject) };
}
