import type { IncomingMessage } from 'node:http';
import { type Limits, limitsForUsers } from '../common/limits.js';
import type { Caller } from '../domain/batch/registered.js';
import type { Project } from '../domain/catalog/project.js';
import { Authenticator } from './auth/authenticator.js';
import type { Grant } from './auth/grant.js';
import type { Backend } from './backend.js';
import { addressReader } from './limits/address.js';
import { RateLimit } from './limits/rate.js';
import { checkVariables } from './limits/variables.js';
import type { ParsedRequest } from './params.js';
import type { Settings } from './settings.js';

/** A request that has been authenticated and read. */
export interface Admitted extends ParsedRequest {
  readonly project: Project;
  readonly caller: Caller;
  readonly transactionId: string | undefined;
  /** Fires if the client goes away. */
  readonly signal: AbortSignal;
}

/** The checks that every operation passes, whether it comes over HTTP or a socket. */
export class Admission {
  readonly authenticator: Authenticator;
  readonly #limits: Limits;
  readonly #userLimits: Limits;
  readonly #keyRate: RateLimit;
  readonly #userRate: RateLimit;
  readonly #addressOf: ReturnType<typeof addressReader>;

  constructor(
    { keys, issuers, limits, trustedProxies }: Settings,
    private readonly backend: Backend,
    private readonly registered: Caller['registered'],
  ) {
    this.authenticator = new Authenticator(keys, issuers);
    this.#limits = limits;
    this.#userLimits = limitsForUsers(limits);
    this.#keyRate = new RateLimit(limits);
    this.#userRate = new RateLimit(limits, 'userRequestsPerSecond');
    this.#addressOf = addressReader(trustedProxies);
  }

  limitsFor(grant: Grant | undefined): Limits {
    return grant?.user ? this.#userLimits : this.#limits;
  }

  /** Whose allowance a user or a visitor uses. A key has none, even when it acts as a user. */
  personOf({ project, user, actor }: Grant, request: IncomingMessage): string | undefined {
    if (actor || !user) return undefined;
    return user.claims ? `${project} user ${user.claims.sub}` : `${project} at ${this.#addressOf(request)}`;
  }

  countRequest(grant: Grant, request: IncomingMessage): void {
    const person = this.personOf(grant, request);
    if (person === undefined) this.#keyRate.admit(grant.actor ?? grant, performance.now());
    else this.#userRate.admit(person, performance.now());
  }

  async admit(
    grant: Grant,
    { params, longIntegers }: ParsedRequest,
    signal: AbortSignal,
    transactionId?: string,
  ): Promise<Admitted> {
    checkVariables(params.variables, this.#limits);
    const shared = await this.backend.project(grant.project);
    const project = grant.user ? shared.forUsers : shared;
    const caller = { scope: grant.scope, user: grant.user, registered: this.registered };
    return { params, longIntegers, project, caller, transactionId, signal };
  }
}
