import type { IncomingMessage, Server } from 'node:http';
import type { Duplex } from 'node:stream';
import { chunks } from '../../common/collections.js';

/**
 * Serves a request as plain HTTP although it offers another protocol, as Java's client and `curl --http2` do.
 * Node has already detached the connection from its server, so the request is put back into the socket
 * without its Upgrade header, and the socket is handed to the server as a new connection.
 */
export function declineUpgrade(
  { method, url, httpVersion, rawHeaders }: IncomingMessage,
  socket: Duplex,
  rest: Buffer,
): void {
  const headers = [...chunks(rawHeaders, 2)].filter(([name]) => name?.toLowerCase() !== 'upgrade');
  const lines = [`${method} ${url} HTTP/${httpVersion}`, ...headers.map((pair) => pair.join(': ')), '', ''];
  socket.unshift(Buffer.concat([Buffer.from(lines.join('\r\n'), 'latin1'), rest]));
  const { server } = socket as Duplex & { server: Server };
  server.emit('encrypted' in socket ? 'secureConnection' : 'connection', socket);
}
