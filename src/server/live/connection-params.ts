import type { IncomingHttpHeaders } from 'node:http';
import { badInput } from '../../common/errors.js';
import { isObject } from '../../common/json.js';

const CREDENTIALS = ['authorization', 'x-api-key', 'x-act-as'];

/**
 * A browser cannot give a socket headers, so they come in `connectionParams`, under the same names. Some
 * clients, such as GraphiQL, nest them under `headers`.
 * @param sent The headers of the request that opened the socket.
 */
export function headersIn(connectionParams: unknown, sent: IncomingHttpHeaders): IncomingHttpHeaders {
  const params = isObject(connectionParams) ? connectionParams : {};
  const headers: IncomingHttpHeaders = {};
  for (const [written, value] of Object.entries({
    ...sent,
    ...(isObject(params.headers) && params.headers),
    ...params,
  })) {
    const name = written.toLowerCase();
    const path = `connectionParams.${written}`;
    if (value === null || value === undefined) continue;
    if (name === 'x-transaction-id') throw badInput(path, 'is only for HTTP. Send a transaction there.');
    if (!CREDENTIALS.includes(name)) continue;
    if (typeof value !== 'string') throw badInput(path, 'must be text.');
    // Node gives a header's bytes as Latin-1, and all that reads headers expects that.
    headers[name] = value === sent[name] ? value : Buffer.from(value).toString('latin1');
  }
  return headers;
}
