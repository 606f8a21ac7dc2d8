import type { GatewayFlags } from '../commands/gateway-command.js';
import { Connection } from './connection.js';
import { reportingFailure } from './failure.js';
import { download, PAGE_INFO, type Page, pagesOf, writeJsonLines } from './pages.js';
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
