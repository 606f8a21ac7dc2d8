import type { IncomingHttpHeaders } from 'node:http';
import { RecordgateError } from '../../common/errors.js';
import { actAs } from './act-as.js';
import type { Grant } from './grant.js';
import type { Issuer } from './issuers.js';
import { type ApiKey, Keyring } from './keys.js';
import { TokenVerifier } from './tokens.js';

const OPEN: Grant = { project: 'default', scope: 'admin' };

/** Tells from a request's headers who is asking. */
export class Authenticator {
  /** With no keys and no issuers, whoever reaches the gateway is an admin. */
  readonly isOpen: boolean;
  readonly #keyring: Keyring;
  readonly #tokens: TokenVerifier | undefined;

  constructor(keys: readonly ApiKey[], issuers: readonly Issuer[]) {
    this.isOpen = keys.length === 0 && issuers.length === 0;
    this.#keyring = new Keyring(keys);
    this.#tokens = issuers.length > 0 ? new TokenVerifier(issuers) : undefined;
  }

  async authenticate(headers: IncomingHttpHeaders): Promise<Grant> {
    const grant = this.#secretKey(headers) ?? (await this.#userOrVisitor(headers));
    return headers['x-act-as'] === undefined ? grant : actAs(grant, String(headers['x-act-as']));
  }

  /**
   * The key that sent a request which was refused before `authenticate`. An admin who acts as a user does not
   * count.
   */
  keyHolder(headers: IncomingHttpHeaders): Grant | undefined {
    const grant = this.#secretKey(headers);
    return grant?.scope === 'admin' && headers['x-act-as'] !== undefined ? undefined : grant;
  }

  /** The grant of a key that is not public. X-API-Key wins over Authorization, unless it holds a public key. */
  #secretKey(headers: IncomingHttpHeaders): Grant | undefined {
    if (this.isOpen) return OPEN;
    const named = this.#keyring.find(headers['x-api-key']);
    const looksAtBearer = headers['x-api-key'] === undefined || named?.user !== undefined;
    const grant = looksAtBearer ? this.#keyring.find(bearerIn(headers)) : named;
    return grant?.user ? undefined : grant;
  }

  /** A credential that is sent must be good: nobody becomes a visitor by mistake. */
  async #userOrVisitor(headers: IncomingHttpHeaders): Promise<Grant> {
    const bearer = bearerIn(headers);
    const visitor = this.#keyring.find(headers['x-api-key']);
    if (headers['x-api-key'] !== undefined && !visitor) throw this.#refused('That key is not known.');
    if (bearer === undefined) {
      // A browser adds Basic by itself, behind a proxy that asks for a password.
      if (visitor && /^(Basic |$)/i.test(headers.authorization ?? '')) return visitor;
      throw this.#refused(visitor ? 'Authorization holds no Bearer token.' : 'This gateway needs a key.');
    }
    const other = this.#keyring.find(bearer);
    if (other && visitor && other.project !== visitor.project)
      throw this.#refused('The two keys are for different projects.');
    if (other) return other;
    if (!this.#tokens) throw this.#refused('That key is not known.');
    return this.#tokens.verify(bearer, visitor?.project);
  }

  #refused(problem: string): RecordgateError {
    const advice = this.#tokens
      ? "Send a key as X-API-Key, or a user's token as Authorization: Bearer."
      : 'Send yours as X-API-Key, or as Authorization: Bearer.';
    return new RecordgateError('UNAUTHENTICATED', `${problem} ${advice}`);
  }
}

function bearerIn({ authorization = '' }: IncomingHttpHeaders): string | undefined {
  return /^Bearer +(.+)$/i.exec(authorization)?.[1];
}
