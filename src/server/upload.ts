import { isUtf8 } from 'node:buffer';
import type { IncomingMessage } from 'node:http';
import { Busboy } from '@fastify/busboy';
import { preview, RecordgateError } from '../common/errors.js';
import { getOwn, isList, isObject, setOwn } from '../common/json.js';
import type { ReadBody } from './body.js';

/** Any web page can post a form, but a browser asks us first before it sends one of these. */
const PREFLIGHTED_HEADERS = [
  'apollo-require-preflight',
  'x-apollo-operation-name',
  'x-api-key',
  'authorization',
  'x-transaction-id',
];

/** Each part costs a stream, however short it is. */
const MOST_PARTS = 1000;

/** Reads a GraphQL multipart request, with each file's bytes in the variables that `map` names. */
export async function readUpload(
  request: IncomingMessage,
  read: ReadBody,
  parseJson: (text: string, what: string) => unknown,
): Promise<unknown> {
  if (!PREFLIGHTED_HEADERS.some((name) => request.headers[name] !== undefined)) {
    throw new RecordgateError(
      'FORBIDDEN',
      'An upload needs a key, or the header apollo-require-preflight: true.',
    );
  }
  const parts = await readParts(request.headers['content-type'] ?? '', await read());
  const jsonField = (name: string): unknown => {
    const part = parts.get(name);
    if (!part) throw malformed(`it has no field "${name}"`);
    if (!isUtf8(part)) throw malformed(`its "${name}" is not UTF-8`);
    return parseJson(new TextDecoder().decode(part), `The upload's "${name}"`);
  };

  const operations = jsonField('operations');
  const map = parts.has('map') ? jsonField('map') : {};
  if (!isObject(map)) throw malformed('its "map" is not an object');
  for (const [name, paths] of Object.entries(map)) {
    const file = parts.get(name);
    if (!file || !isList(paths))
      throw malformed(`its "map" must name a file part and list its paths, unlike ${preview(name)}`);
    for (const path of paths) place(operations, String(path), file);
  }
  return operations;
}

/** The bytes of each part, by its name. None is decoded, since a part with no file name may still be a file. */
function readParts(contentType: string, body: Buffer): Promise<ReadonlyMap<string, Buffer>> {
  const parts = new Map<string, Buffer>();
  return new Promise<typeof parts>((resolve, reject) => {
    const headers = { 'content-type': contentType };
    Busboy({ headers, isPartAFile: () => true, limits: { parts: MOST_PARTS } })
      .on('file', (name, stream, _fileName, encoding) => {
        const chunks: Buffer[] = [];
        stream.on('error', reject).on('data', (chunk: Buffer) => chunks.push(chunk));
        stream.on('end', () => {
          if (parts.has(name)) reject(malformed(`it has two parts named ${preview(name)}`));
          const bytes = chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks);
          parts.set(name, encoding === 'base64' ? Buffer.from(bytes.toString('latin1'), 'base64') : bytes);
        });
      })
      .on('partsLimit', () => reject(malformed(`it has more than ${MOST_PARTS} parts`)))
      .on('error', reject)
      .on('finish', () => resolve(parts))
      .end(body);
  }).catch((error: unknown) => {
    throw error instanceof RecordgateError ? error : malformed('it is not valid multipart/form-data');
  });
}

function place(operations: unknown, path: string, file: Uint8Array): void {
  const keys = path.split('.');
  const last = keys.pop() as string;
  const isHolder = (value: unknown): value is Record<string, unknown> =>
    typeof value === 'object' && value !== null && !(value instanceof Uint8Array);
  const holder = keys.reduce((value, key) => (isHolder(value) ? getOwn(value, key) : undefined), operations);
  if (
    keys[0] !== 'variables' ||
    !isHolder(holder) ||
    (Array.isArray(holder) && holder[Number(last)] !== null)
  ) {
    throw malformed(`its "map" names ${preview(path)}, which is not among the variables`);
  }
  setOwn(holder, last, file);
}

function malformed(reason: string): RecordgateError {
  return new RecordgateError('BAD_INPUT', `The upload cannot be read: ${reason}.`);
}
