import type { ServerResponse } from 'node:http';
import { TABS } from './graphiql-tabs.js';

/** The page holds all its scripts, so it works offline. At 9 MB, they are loaded only when asked for. */
export async function sendGraphiql(response: ServerResponse): Promise<void> {
  const { renderGraphiQL } = await import('@graphql-yoga/render-graphiql');
  const page = renderGraphiQL({ title: 'Recordgate', defaultTabs: TABS.map((query) => ({ query })) });
  response
    .writeHead(200, { 'content-type': 'text/html; charset=utf-8', 'x-frame-options': 'DENY' })
    .end(page);
}
