import type { JsonObject } from '../../common/json.js';
import type { Scope } from '../../domain/access/scope.js';
import type { User } from '../../domain/access/user.js';

/** What a request's key or token allows. There is one of these for each key. */
export interface Grant {
  readonly project: string;
  readonly scope: Scope;
  /** Set if the rules bind the caller. */
  readonly user?: User;
  /** The admin who is acting as that user. */
  readonly actor?: Grant;
  /** When a token stops being good, in ms since 1970. */
  readonly expiresAt?: number;
}

/**
 * The grant of a user or, without claims, of a visitor. Its scope lets them try a write, and the rules
 * decide.
 */
export function userGrant(project: string, claims: JsonObject | undefined): Grant {
  return { project, scope: 'write', user: { claims } };
}
