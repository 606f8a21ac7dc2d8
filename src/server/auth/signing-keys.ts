import { setTimeout as sleep } from 'node:timers/promises';
import {
  type CryptoKey,
  createRemoteJWKSet,
  decodeProtectedHeader,
  errors,
  type JWTVerifyGetKey,
  type JWTVerifyOptions,
  jwtVerify,
} from 'jose';
import { RecordgateError } from '../../common/errors.js';

/** What an issuer signs its tokens with. */
export interface SigningKeys {
  /**
   * Identifies the current set of keys, so that a token is checked again once they change. It is undefined
   * while they are too old to trust.
   */
  readonly edition: string | undefined;
  /** Checks the algorithm, the signature and the times, and fails with one of jose's errors. */
  verify(token: string): Promise<unknown>;
}

/** Our clock may be a little behind the provider's, and a new token must work at once. */
const CHECKS: JWTVerifyOptions = { requiredClaims: ['exp', 'sub'], clockTolerance: 5 };

export function sharedSecret(secret: string): SigningKeys {
  const key = new TextEncoder().encode(secret);
  return { edition: 'fixed', verify: (token) => jwtVerify(token, key, { ...CHECKS, algorithms: ['HS256'] }) };
}

/** Never HS256, or a public key could pass for a secret. */
const PUBLIC_KEY_CHECKS: JWTVerifyOptions = {
  ...CHECKS,
  algorithms: ['RS', 'PS', 'ES']
    .flatMap((family) => [256, 384, 512].map((bits) => family + bits))
    .concat('EdDSA', 'Ed25519'),
};
/** How long a key that the provider has withdrawn may still be trusted. */
const MAX_AGE_MS = 600_000;
/** Anyone can send a token that names an unknown key, and must not flood the provider that way. */
const FETCH_EVERY_MS = 1000;
const FETCH_TIMEOUT_MS = 3000;

export class ProviderUnavailable extends RecordgateError {
  constructor(
    readonly issuer: string,
    cause: unknown,
  ) {
    const message = "The identity provider's keys cannot be fetched, so the token cannot be checked yet.";
    super('UNAVAILABLE', message, {}, { cause });
  }
}

/** The keys that a provider publishes. They are fetched when old, and when a token needs another. */
export class PublishedKeys implements SigningKeys {
  readonly #remote: ReturnType<typeof createRemoteJWKSet>;
  #edition: string | undefined;
  #triedAt: number = Number.NEGATIVE_INFINITY;
  #fetching: Promise<void> | undefined;

  constructor(
    private readonly issuer: string,
    url: string,
  ) {
    // During its own cooldown, jose would refuse a good token that has a new key. So it never fetches for an
    // unknown key, and `verify` lets that token wait for our next fetch.
    this.#remote = createRemoteJWKSet(new URL(url), {
      cacheMaxAge: MAX_AGE_MS,
      cooldownDuration: Number.POSITIVE_INFINITY,
      timeoutDuration: FETCH_TIMEOUT_MS,
    });
  }

  get edition(): string | undefined {
    return this.#remote.fresh ? this.#edition : undefined;
  }

  async verify(token: string): Promise<unknown> {
    if (this.#remote.fresh) {
      try {
        return await verifyWith(token, this.#remote);
      } catch (error) {
        if (!mayNeedNewKey(error, token)) throw error;
      }
    }
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    await this.#fetching;
    return verifyWith(token, this.#remote);
  }

  async #fetch(): Promise<void> {
    await sleep(Math.max(0, this.#triedAt + FETCH_EVERY_MS - performance.now()));
    this.#triedAt = performance.now();
    await this.#remote.reload().catch((error: unknown) => {
      throw new ProviderUnavailable(this.issuer, error);
    });
    this.#edition = JSON.stringify(this.#remote.jwks());
  }
}

/** A token that names no key may fit several. */
async function verifyWith(token: string, keys: JWTVerifyGetKey): Promise<unknown> {
  try {
    return await jwtVerify(token, keys, PUBLIC_KEY_CHECKS);
  } catch (error) {
    if (!(error instanceof errors.JWKSMultipleMatchingKeys)) throw error;
    for await (const key of error as AsyncIterable<CryptoKey>) {
      try {
        return await jwtVerify(token, key, PUBLIC_KEY_CHECKS);
      } catch (failure) {
        if (!(failure instanceof errors.JWSSignatureVerificationFailed)) throw failure;
      }
    }
    throw new errors.JWSSignatureVerificationFailed();
  }
}

function mayNeedNewKey(error: unknown, token: string): boolean {
  if (error instanceof errors.JWKSNoMatchingKey) return true;
  return error instanceof errors.JWSSignatureVerificationFailed && !decodeProtectedHeader(token).kid;
}
