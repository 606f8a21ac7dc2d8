import type { IncomingMessage } from 'node:http';
import type { GraphQLParams } from 'graphql-yoga';
import { RecordgateError } from '../common/errors.js';
import { isObject } from '../common/json.js';
import { checkDensity } from '../common/json-density.js';
import type { Limits } from '../common/limits.js';
import { isLongInteger, parseLosslessJson } from '../common/lossless-json.js';
import type { ReadBody } from './body.js';
import { HttpRefusal } from './responses.js';
import { readUpload } from './upload.js';

export interface ParsedRequest {
  readonly params: GraphQLParams;
  /** The digits of the integers that were kept as text, for imports to warn of. */
  readonly longIntegers: ReadonlySet<string>;
}

type ParseJson = (text: string, what: string) => unknown;

const UTF_8 = new TextDecoder('utf-8', { fatal: true });

/** Stands in for Yoga's parsers, which would round long integers. Yoga checks what it gives. */
export async function parseRequest(
  request: IncomingMessage,
  limits: Limits,
  read: ReadBody,
): Promise<ParsedRequest> {
  const longIntegers = new Set<string>();
  const parseJson = jsonParser(limits, longIntegers);
  const params =
    request.method === 'GET'
      ? fromUrl(request.url ?? '', parseJson)
      : await fromBody(request, read, parseJson);
  return asRequest(params, longIntegers);
}

/** @param longIntegers Gets the digits of those that it keeps as text. */
export function jsonParser(limits: Limits, longIntegers: Set<string>): ParseJson {
  return (text, what) => {
    checkDensity(text, limits);
    try {
      return parseLosslessJson(text, longIntegers);
    } catch {
      throw new RecordgateError('BAD_INPUT', `${what} is not valid JSON.`);
    }
  };
}

export function asRequest(params: unknown, longIntegers: Set<string>): ParsedRequest {
  if (!isObject(params))
    throw new RecordgateError('BAD_INPUT', 'The request must be one JSON object with a query.');

  const inline =
    typeof params.query === 'string' ? params.query.match(/(?<![\w.-])-?\d{16,}(?![\w."])/g) : null;
  for (const literal of inline?.filter(isLongInteger) ?? []) longIntegers.add(literal);
  return { params: params as GraphQLParams, longIntegers };
}

function fromUrl(url: string, parseJson: ParseJson): unknown {
  const search = new URLSearchParams(url.slice(url.indexOf('?') + 1));
  const json = (name: string): unknown =>
    search.get(name) ? parseJson(search.get(name) as string, name) : undefined;
  return {
    query: search.get('query') ?? undefined,
    operationName: search.get('operationName') || undefined,
    variables: json('variables'),
    extensions: json('extensions'),
  };
}

async function fromBody(request: IncomingMessage, read: ReadBody, parseJson: ParseJson): Promise<unknown> {
  switch (request.headers['content-type']?.split(';', 1)[0]?.trim().toLowerCase()) {
    case 'application/json':
    case 'application/graphql+json':
      return parseJson(decode(await read()), 'The request body');
    case 'application/graphql':
      return { query: decode(await read()) };
    case 'multipart/form-data':
      return readUpload(request, read, parseJson);
    default:
      throw new HttpRefusal(
        415,
        'Content-Type must be application/json, or multipart/form-data for an upload.',
      );
  }
}

function decode(body: Buffer): string {
  try {
    return UTF_8.decode(body);
  } catch {
    throw new RecordgateError(
      'BAD_INPUT',
      'The request body is not UTF-8. To import a file in another encoding, upload it.',
    );
  }
}
