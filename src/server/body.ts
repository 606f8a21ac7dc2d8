import type { IncomingMessage } from 'node:http';
import type { Readable, Transform } from 'node:stream';
import { createBrotliDecompress, createUnzip } from 'node:zlib';
import { RecordgateError } from '../common/errors.js';
import { areForUsers, type Limits, limitExceeded } from '../common/limits.js';
import { HttpRefusal } from './responses.js';

const DECOMPRESSORS: ReadonlyMap<string, () => Transform> = new Map([
  ['gzip', createUnzip],
  ['x-gzip', createUnzip],
  ['deflate', createUnzip],
  ['br', createBrotliDecompress],
]);

export type ReadBody = () => Promise<Buffer>;

/** Reads a whole body, and stops as soon as it is past the limit, as sent or decompressed. */
export function readBody(request: IncomingMessage, limits: Limits): Promise<Buffer<ArrayBuffer>> {
  const tooLarge = (): RecordgateError =>
    limitExceeded(
      limits,
      'bodyBytes',
      areForUsers(limits) ? 'Split it.' : 'Split it, or use `recordgate import`.',
    );
  if (Number(request.headers['content-length']) > limits.bodyBytes) throw tooLarge();
  if (request.readableEnded)
    throw new Error('The request body was already read. Mount the gateway before any body parser.');
  const source = decompressed(request);

  return new Promise((resolve, reject) => {
    let chunks: Buffer<ArrayBuffer>[] = [];
    const fail = (error: RecordgateError): void => {
      chunks = [];
      source.removeAllListeners('data');
      if (source !== request) {
        request.unpipe();
        source.destroy();
      }
      // The rest is read and dropped, or a client that is still sending would never see the answer.
      request.resume();
      reject(error);
    };
    for (const stream of new Set<Readable>([request, source])) {
      let size = 0;
      stream.on('data', (chunk: Buffer<ArrayBuffer>) => {
        size += chunk.length;
        if (size > limits.bodyBytes) fail(tooLarge());
        else if (stream === source) chunks.push(chunk);
      });
      stream.on('error', () =>
        fail(new RecordgateError('BAD_INPUT', 'The request body is cut short or wrongly compressed.')),
      );
    }
    source.on('end', () => {
      resolve(chunks.length === 1 ? (chunks[0] as Buffer<ArrayBuffer>) : Buffer.concat(chunks));
      chunks = [];
    });
  });
}

function decompressed(request: IncomingMessage): Readable {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'identity') return request;
  const decompressor = DECOMPRESSORS.get(encoding);
  if (!decompressor) throw new HttpRefusal(415, 'Content-Encoding must be gzip, deflate or br.');
  return request.pipe(decompressor());
}
