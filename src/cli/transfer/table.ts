import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isObject, type JsonObject } from '../../common/json.js';
import { columnsOf, exportColumns, writeCsv } from '../../domain/files/csv/write-csv.js';
import type { Write } from './output.js';
import type { Pages } from './pages.js';

/** Any record may bring a new column, so the rows wait in a temporary file until the header is known. */
export async function writeTable(
  pages: Pages,
  query: JsonObject,
  escapeFormulas: boolean,
  write: Write,
): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'recordgate-'));
  const spool = await open(join(folder, 'pages'), 'w+');
  // The open file outlives its name, so nothing is left behind however this process ends.
  await rm(folder, { recursive: true, force: true }).catch(() => {});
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
    await write(writeCsv([], { columns, escapeFormulas }));
    let position = 0;
    for (const size of sizes) {
      const { buffer } = await spool.read(Buffer.alloc(size), 0, size, position);
      position += size;
      await write(
        writeCsv(JSON.parse(String(buffer)) as JsonObject[], { columns, escapeFormulas, header: false }),
      );
    }
  } finally {
    await spool.close();
  }
}
