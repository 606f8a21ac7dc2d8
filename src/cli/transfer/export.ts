import { extname } from 'node:path';
import { isPresent } from '../../common/collections.js';
import { getOwn, isObject, type Json, type JsonObject } from '../../common/json.js';
import { stringifyLosslessJson } from '../../common/lossless-json.js';
import {
  columnsOf,
  exportColumns,
  type WriteCsvOptions,
  writeCsv,
} from '../../domain/files/csv/write-csv.js';
import { isNested } from '../../domain/values/infer.js';
import { Connection, type GatewayFlags } from './connection.js';
import { EXIT, Failure, reportingFailure } from './failure.js';
import type { Write } from './output.js';
import { download, PAGE_INFO, type Page, type Pages, pagesOf, writeJsonLines } from './pages.js';
import { openScratchFile } from './scratch-file.js';
import { counted, say } from './terminal.js';

type ExportFormat = 'csv' | 'tsv' | 'json' | 'jsonl';

const FORMATS: Readonly<Record<string, ExportFormat>> = {
  '.csv': 'csv',
  '.tsv': 'tsv',
  '.tab': 'tsv',
  '.json': 'json',
  '.jsonl': 'jsonl',
  '.ndjson': 'jsonl',
};

export interface ExportFlags extends GatewayFlags {
  readonly label?: readonly string[];
  readonly where?: JsonObject;
  readonly query?: JsonObject;
  readonly limit?: number;
  readonly output?: string;
  readonly format?: ExportFormat;
  readonly tree?: boolean;
  readonly escapeFormulas: boolean;
}

const SEARCH = `query ($query: SearchQuery) { search(query: $query) { items: rows ${PAGE_INFO} } }`;
const TREES = `query ($query: SearchQuery) { search(query: $query) { items: records { id label propTypes tree } ${PAGE_INFO} } }`;
const ANY_CHILD = `query ($source: RecordFilter) { found: relationships(query: {source: $source, limit: 1}) { items: relationships { type } } }`;
const TOTAL = 'query ($query: SearchQuery) { search(query: $query) { total } }';

export function runExport(flags: ExportFlags): Promise<void> {
  return reportingFailure(async () => {
    const gateway = new Connection(flags);
    const { limit, skip, ...query } = queryOf(flags);
    const format = formatOf(flags);
    const isTable = format === 'csv' || format === 'tsv';
    const isShaped = isPresent(query.select ?? query.aggregate ?? query.groupBy);
    if (flags.tree && (isTable || isShaped))
      throw new Failure(EXIT.usage, '--tree is for whole records, as JSON or JSON Lines.');
    const most = typeof limit === 'number' ? limit : Number.POSITIVE_INFINITY;
    const { search } = await gateway.request<{ search: { total: number } }>(TOTAL, {
      query: { ...query, skip },
    });
    const total = Math.max(0, Math.min(most, search.total - Number(skip ?? 0)));
    // A cursor already stands past what was skipped.
    const fetchPage = async (size: number, after: string | null): Promise<Page> => {
      const { search: page } = await gateway.request<{ search: Page }>(flags.tree ? TREES : SEARCH, {
        query: { ...query, limit: size, ...(after ? { after } : { skip }) },
      });
      return flags.tree ? { ...page, items: page.items.map(nestedRow) } : page;
    };

    const count = await download(flags.output, 'rows', total, pagesOf(fetchPage, most), (pages, write) => {
      const { escapeFormulas } = flags;
      if (isTable)
        return writeTable(pages, query, { escapeFormulas, delimiter: format === 'tsv' ? '\t' : ',' }, write);
      return format === 'json' ? writeJsonList(pages, write) : writeJsonLines(pages, write);
    });
    if (!isTable && !isShaped && !flags.tree && (await haveChildren(gateway, query)))
      say('note: Some of the matches have children, which are not nested in them. Give --tree for that.');
    say(`Exported ${counted(count, 'row')}.`);
  });
}

function formatOf({ format, output = '', tree }: ExportFlags): ExportFormat {
  const extension = extname(output.replace(/\.gz$/i, '')).toLowerCase();
  if (!format && /^\.(?:xls[xm]?|ods)$/.test(extension))
    throw new Failure(
      EXIT.usage,
      'An export cannot be a workbook. Name a .csv file, which a spreadsheet opens.',
    );
  return format ?? FORMATS[extension] ?? (tree ? 'jsonl' : 'csv');
}

/**
 * A record's row with its children nested in it. Where children have replaced an empty list, that list's type
 * is dropped.
 */
function nestedRow({ id, label, propTypes, tree }: JsonObject): JsonObject {
  const data = tree as JsonObject;
  const types = Object.entries(propTypes as JsonObject).filter(
    ([name, type]) => type === 'json' || !isNested(getOwn(data, name) ?? null),
  );
  return { __id: id as Json, __label: label as Json, __proptypes: Object.fromEntries(types), ...data };
}

async function haveChildren(gateway: Connection, { labels, where }: JsonObject): Promise<boolean> {
  const source = { labels, where };
  const { found } = await gateway.request<{ found: { items: unknown[] } }>(ANY_CHILD, { source });
  return found.items.length > 0;
}

async function writeJsonList(pages: Pages, write: Write): Promise<void> {
  let count = 0;
  await write('[');
  for await (const rows of pages)
    await write(rows.map((row) => `${count++ === 0 ? '' : ','}\n${stringifyLosslessJson(row)}`).join(''));
  await write('\n]\n');
}

function queryOf({ query = {}, label: labels, where, limit }: ExportFlags): JsonObject {
  const given = Object.entries({ labels, where, limit }).filter(([, value]) => value !== undefined);
  const [twice] = given.find(([key]) => key in query) ?? [];
  if (twice) throw new Failure(EXIT.usage, `${twice} is given both in --query and by its flag. Keep one.`);
  if (isPresent(query.limit) && !(Number.isInteger(query.limit) && Number(query.limit) >= 0))
    throw new Failure(EXIT.usage, 'The limit in --query must be a whole number.');
  return { ...query, ...(Object.fromEntries(given) as JsonObject) };
}

/** Any record may bring a new column, so the rows wait in a temporary file until the header is known. */
async function writeTable(
  pages: Pages,
  query: JsonObject,
  options: WriteCsvOptions,
  write: Write,
): Promise<void> {
  const spool = await openScratchFile();
  try {
    const sizes: number[] = [];
    let keys: string[] = [];
    for await (const rows of pages) {
      keys = columnsOf(rows, keys);
      const page = Buffer.from(JSON.stringify(rows));
      sizes.push(page.length);
      await spool.writeFile(page);
    }
    const selected = query.select ?? query.aggregate;
    const columns = exportColumns(keys, isObject(selected) ? Object.keys(selected) : undefined);
    await write(writeCsv([], { ...options, columns }));
    let position = 0;
    for (const size of sizes) {
      const { buffer } = await spool.read(Buffer.alloc(size), 0, size, position);
      position += size;
      await write(
        writeCsv(JSON.parse(String(buffer)) as JsonObject[], { ...options, columns, header: false }),
      );
    }
  } finally {
    await spool.close();
  }
}
