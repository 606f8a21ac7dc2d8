import { once } from 'node:events';
import { request } from 'node:http';
import { text } from 'node:stream/consumers';
import type { Client } from '../support/client.js';

export const PING = JSON.stringify({ query: '{ __typename }' });

interface Exchange {
  path?: string;
  method?: string;
  headers?: Record<string, string>;
  body?: string | Buffer;
}

/** One exchange with a gateway. Unlike `fetch`, it can send any header, and sends a body in chunks. */
export async function send(client: Client, { path = '/graphql', body, method, headers }: Exchange) {
  const sent = request(new URL(path, client.url), {
    method: method ?? (body === undefined ? 'GET' : 'POST'),
    headers: { 'content-type': 'application/json', ...client.headers, ...headers },
    agent: false,
  });
  if (body !== undefined) sent.write(body);
  const [response] = await once(sent.end(), 'response');
  const content = await text(response);
  const error = response.headers['content-type']?.includes('json')
    ? JSON.parse(content).errors?.[0]
    : undefined;
  return {
    status: response.statusCode as number,
    headers: response.headers,
    text: content,
    message: error?.message,
    ...error?.extensions,
  };
}
