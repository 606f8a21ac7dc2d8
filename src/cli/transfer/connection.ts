import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { type ErrorCode, type ErrorDetails, RecordgateError } from '../../common/errors.js';
import { LIMITS } from '../../common/limits.js';
import { stringifyLosslessJson } from '../../common/lossless-json.js';
import { EXIT, Failure } from './failure.js';

export interface GatewayFlags {
  readonly url: string;
  readonly key?: string;
}

interface Reply {
  readonly data?: unknown;
  readonly errors?: { readonly message: string; readonly extensions?: ErrorDetails & { code?: ErrorCode } }[];
}

const RATE_LIMIT_PAUSE_MS = 1000;
const NEVER_CONNECTED = /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH|ENETUNREACH|EPROTO)$|CERT|TLS|SSL/;

/**
 * A running gateway. What it refuses is thrown as a `RecordgateError`.
 * It uses `node:http`, as `fetch` copies large bodies and gives up on an answer after five minutes.
 */
export class Connection {
  readonly #url: URL;
  readonly #key: string | undefined;

  constructor({ url, key }: GatewayFlags) {
    if (!/^https?:\/\//i.test(url) || !URL.canParse(url))
      throw new Failure(EXIT.usage, '--url must look like http://127.0.0.1:4000/graphql.');
    this.#url = new URL(url);
    if (this.#url.pathname === '/') this.#url.pathname = '/graphql';
    this.#key = key?.trim();
    if (/[^ -~]/.test(this.#key ?? ''))
      throw new Failure(EXIT.usage, 'The key holds a character that no key has.');
  }

  request<Data>(query: string, variables?: object): Promise<Data> {
    return this.#send(query, 'application/json', [stringifyLosslessJson({ query, variables })]);
  }

  /** Sends text that is JSON already as the variable `$data`. */
  requestWithData<Data>(query: string, data: string, others: object = {}): Promise<Data> {
    const start = stringifyLosslessJson({ query, variables: { ...others, data: 0 } }).replace(/0}}$/, '');
    return this.#send(query, 'application/json', [start, data, '}}']);
  }

  /** Sends `file` as `$input.file` of a GraphQL multipart request. */
  upload<Data>(query: string, input: object, file: Uint8Array): Promise<Data> {
    const boundary = randomUUID();
    const part = (name: string, more = ''): string =>
      `--${boundary}\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n`;
    return this.#send(query, `multipart/form-data; boundary=${boundary}`, [
      `${part('operations')}${stringifyLosslessJson({ query, variables: { input } })}\r\n`,
      `${part('map')}{"0":["variables.input.file"]}\r\n`,
      part('0', '; filename="file"'),
      file,
      `\r\n--${boundary}--\r\n`,
    ]);
  }

  async #send<Data>(query: string, type: string, body: readonly (string | Uint8Array)[]): Promise<Data> {
    for (;;) {
      const { data, errors } = await this.#post(type, body, query.startsWith('mutation'));
      const [error] = errors ?? [];
      if (!error) return data as Data;
      const { code = 'BAD_INPUT', ...details } = error.extensions ?? {};
      if (details.limit !== LIMITS.requestsPerSecond.setting)
        throw new RecordgateError(code, error.message, details);
      await sleep(RATE_LIMIT_PAUSE_MS);
    }
  }

  async #post(type: string, body: readonly (string | Uint8Array)[], isWrite: boolean): Promise<Reply> {
    const headers = {
      // Without this, the gateway would close the connection on a body that is too large before we had read
      // its answer.
      connection: 'keep-alive',
      'content-type': type,
      'content-length': body.reduce((sum, part) => sum + Buffer.byteLength(part), 0),
      'apollo-require-preflight': 'true',
      ...(this.#key && { 'x-api-key': this.#key }),
    };
    // Each request has a new connection. A reused one may be closed just as a write is sent, whose outcome is
    // then unknown.
    const send = this.#url.protocol === 'https:' ? httpsRequest : httpRequest;
    const request = send(this.#url, { method: 'POST', headers, agent: false });
    try {
      for (const part of body) request.write(part);
      const [response] = (await once(request.on('error', () => {}).end(), 'response')) as [IncomingMessage];
      return this.#replyIn(await text(response), response.statusCode ?? 0, isWrite);
    } catch (error) {
      throw error instanceof Failure || error instanceof RecordgateError ? error : this.#lost(error, isWrite);
    } finally {
      request.destroy();
    }
  }

  #replyIn(body: string, status: number, isWrite: boolean): Reply {
    try {
      const reply = JSON.parse(body) as Reply;
      if (reply.data || Array.isArray(reply.errors)) return reply;
    } catch {
      // A proxy or another server has answered, and only its status can tell more.
    }
    if (status === 413) {
      const limit = LIMITS.bodyBytes.setting;
      throw new RecordgateError('LIMIT_EXCEEDED', `${this.#name} finds the request too large.`, { limit });
    }
    const answer = `${this.#name} answered with HTTP ${status}, not with GraphQL.`;
    if (isWrite && (status === 502 || status === 504)) throw inDoubt(answer);
    throw new Failure(EXIT.unreachable, `${answer} Check --url, and that the gateway is running.`);
  }

  #lost(error: unknown, isWrite: boolean): Failure {
    const { code = 'no answer' } = error as NodeJS.ErrnoException;
    if (isWrite && !NEVER_CONNECTED.test(code))
      return inDoubt(`The connection to ${this.#name} broke (${code}).`);
    const advice = 'Start it with `recordgate serve`, or name another with --url.';
    return new Failure(EXIT.unreachable, `Cannot reach a gateway at ${this.#name} (${code}). ${advice}`);
  }

  /** The address for messages, without any password that it holds. */
  get #name(): string {
    return this.#url.origin + this.#url.pathname;
  }
}

function inDoubt(problem: string): Failure {
  return new Failure(EXIT.partly, `${problem} The last request may or may not have been written.`);
}
