import { errors } from 'jose';
import { LRUCache } from 'lru-cache';
import { getOrAdd } from '../../common/collections.js';
import { RecordgateError } from '../../common/errors.js';
import { getOwn, type JsonObject } from '../../common/json.js';
import { isSubject, parseClaims } from './claims.js';
import { type Grant, userGrant } from './grant.js';
import { type Issuer, rivalsOf } from './issuers.js';
import { PublishedKeys, type SigningKeys, sharedSecret } from './signing-keys.js';

interface Trusted extends Issuer {
  readonly keys: SigningKeys;
  /** The prefixes of the project's other issuers, with which no `sub` of this one may begin. */
  readonly reserved: readonly string[];
}

interface Verified {
  readonly grant: Grant & { readonly expiresAt: number };
  readonly keys: SigningKeys;
  readonly edition: string | undefined;
}

const JWT = /^[\w-]+\.([\w-]+)\.[\w-]*$/;
const EXPIRED = 'it has expired';
const REASONS: Readonly<Record<string, string>> = {
  [errors.JWTExpired.code]: EXPIRED,
  [errors.JOSEAlgNotAllowed.code]: 'its algorithm is not one that its issuer is trusted with',
  [errors.JWKSNoMatchingKey.code]: 'its issuer publishes no such key',
  [errors.JWSSignatureVerificationFailed.code]: 'its signature is wrong',
};

/** Turns the tokens of trusted issuers into users. No error quotes any part of a token. */
export class TokenVerifier {
  readonly #trusted: readonly Trusted[];
  /** Verified tokens are cached, because checking a signature takes longer than answering a small query. */
  readonly #verified = new LRUCache<string, Verified>({
    max: 10_000,
    maxSize: 16 * 2 ** 20,
    sizeCalculation: (_, key) => key.length,
  });

  constructor(issuers: readonly Issuer[]) {
    const published = new Map<string, SigningKeys>();
    this.#trusted = issuers.map((entry) => {
      const { issuer, jwksUrl, secret = '' } = entry;
      const keys = jwksUrl
        ? getOrAdd(published, jwksUrl, () => new PublishedKeys(issuer, jwksUrl))
        : sharedSecret(secret);
      return { ...entry, keys, reserved: rivalsOf(entry, issuers).flatMap((one) => one.subjectPrefix ?? []) };
    });
  }

  /** @param project The project of the public key that was sent beside the token, if there was one. */
  async verify(token: string, project: string | undefined): Promise<Grant> {
    const key = `${project ?? ''} ${token}`;
    let verified = this.#verified.get(key);
    if (verified?.edition === undefined || verified.edition !== verified.keys.edition) {
      this.#verified.delete(key);
      verified = await this.#verifyAnew(token, project);
      this.#verified.set(key, verified);
    }
    if (Date.now() >= verified.grant.expiresAt) throw tokenExpired();
    return verified.grant;
  }

  async #verifyAnew(token: string, project: string | undefined): Promise<Verified> {
    const claims = parseClaims(Buffer.from(JWT.exec(token)?.[1] ?? '', 'base64url').toString());
    if (!claims) throw refused('it is neither a JWT nor a known key');
    const { keys, reserved, subjectPrefix = '', project: chosen } = this.#issuerOf(claims, project);
    // The edition is read before verifying. If the keys change meanwhile, the token is checked again at its
    // next use.
    const { edition } = keys;
    await keys.verify(token).catch(explain);
    if (!isSubject(claims.sub)) throw refused('its "sub" is not text');
    const sub = subjectPrefix + claims.sub;
    if (reserved.some((prefix) => sub.startsWith(prefix)))
      throw refused(`its "sub" begins with another issuer's subjectPrefix`);
    const expiresAt = Number(claims.exp) * 1000;
    return { grant: { ...userGrant(chosen, { ...claims, sub }), expiresAt }, keys, edition };
  }

  #issuerOf(claims: JsonObject, project: string | undefined): Trusted {
    const named = this.#trusted.filter(({ issuer }) => issuer === claims.iss);
    if (named.length === 0) throw refused('its issuer ("iss") is not one that this gateway trusts');
    const addressed = named.filter(({ audience, audienceClaim = 'aud' }) =>
      [getOwn(claims, audienceClaim)].flat().includes(audience),
    );
    if (addressed.length === 0) throw refused('its audience is not one that this gateway serves');
    const [first, ...others] = addressed.filter((one) => project === undefined || one.project === project);
    if (!first) throw refused('it is for another project than the public key beside it');
    if (others.some((other) => other.project !== first.project))
      throw refused("its audiences name several projects. Send one project's public key beside it");
    return first;
  }
}

function explain(error: unknown): never {
  if (error instanceof RecordgateError) throw error;
  if (error instanceof errors.JWTClaimValidationFailed) {
    if (error.reason === 'missing') throw refused(`it has no "${error.claim}"`);
    throw refused(
      error.reason === 'invalid' ? `its "${error.claim}" is not a number` : 'it is not valid yet',
    );
  }
  const reason = error instanceof errors.JOSEError ? REASONS[error.code] : undefined;
  throw refused(reason ?? 'it is malformed, or its key is unfit');
}

export function tokenExpired(): RecordgateError {
  return refused(EXPIRED);
}

function refused(reason: string): RecordgateError {
  return new RecordgateError('UNAUTHENTICATED', `The token is refused: ${reason}.`);
}
