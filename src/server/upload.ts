import type { IncomingMessage } from 'node:http';
import { preview, RecordgateError } from '../common/errors.js';
import { getOwn, isList, isObject, setOwn } from '../common/json.js';
import type { Limits } from '../common/limits.js';
import { readBody } from './body.js';
import type { ParseJson } from './params.js';

/** Any web page can post a form, but a browser asks us first before it sends one of these. */
const PREFLIGHTED_HEADERS = [
  'apollo-require-preflight',
  'x-apollo-operation-name',
  'x-api-key',
  'authorization',
  'x-transaction-id',
];

/** Reads a GraphQL multipart request, with each file's bytes in the variables that `map` names. */
export async function readUpload(
  request: IncomingMessage,
  limits: Limits,
  parseJson: ParseJson,
): Promise<unknown> {
  if (!PREFLIGHTED_HEADERS.some((name) => request.headers[name] !== undefined)) {
    throw new RecordgateError(
      'FORBIDDEN',
      'An upload needs a key, or the header apollo-require-preflight: true.',
    );
  }
  const headers = { 'content-type': request.headers['content-type'] ?? '' };
  const form = await new Response(await readBody(request, limits), { headers }).formData().catch(() => {
    throw malformed('it is not valid multipart/form-data');
  });
  const jsonField = (name: string): unknown => {
    const field = form.get(name);
    if (typeof field !== 'string') throw malformed(`it has no text field "${name}"`);
    return parseJson(field, `The upload's "${name}"`);
  };

  const operations = jsonField('operations');
  const map = form.has('map') ? jsonField('map') : {};
  if (!isObject(map)) throw malformed('its "map" is not an object');
  for (const [name, paths] of Object.entries(map)) {
    const file = form.get(name);
    if (file === null || !isList(paths))
      throw malformed(`its "map" must name a file part and list its paths, unlike ${preview(name)}`);
    const bytes = typeof file === 'string' ? Buffer.from(file) : new Uint8Array(await file.arrayBuffer());
    for (const path of paths) place(operations, String(path), bytes);
  }
  return operations;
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
