import { hash } from 'node:crypto';
import { isObject } from '../../common/json.js';
import { StartupError } from '../../common/startup-error.js';
import { SCOPES, type Scope } from '../../domain/access/scope.js';
import { type Grant, userGrant } from './grant.js';

export interface ApiKey {
  readonly key: string;
  readonly project: string;
  /** A key with the scope `public` is for visitors, and can be published. It has no other scope. */
  readonly scopes: readonly (Scope | 'public')[];
}

export class Keyring {
  /**
   * Keys are looked up by their digest, so the time that takes says nothing about how much of a key was
   * right.
   */
  readonly #grants: ReadonlyMap<string, Grant>;

  constructor(keys: readonly ApiKey[]) {
    this.#grants = new Map(keys.map((key) => [digest(key.key), grantOf(key)]));
  }

  find(key: unknown): Grant | undefined {
    return typeof key === 'string' ? this.#grants.get(digest(key)) : undefined;
  }
}

function grantOf({ project, scopes }: ApiKey): Grant {
  const scope = SCOPES.findLast((one) => scopes.includes(one));
  return scope ? { project, scope } : userGrant(project, undefined);
}

/** Checks the configured keys. No message quotes one, because messages end up in logs. */
export function checkKeys(keys: unknown, setting: string): readonly ApiKey[] {
  if (!Array.isArray(keys))
    throw new StartupError(`${setting} must be a list of {"key", "project", "scopes"}.`);
  const seen = new Set<unknown>();
  for (const [i, entry] of keys.entries()) {
    if (!isObject(entry)) throw new StartupError(`${setting}[${i}] must be an object.`);
    const problem = seen.has(entry.key) ? 'repeats an earlier key' : keyProblem(entry);
    if (problem) throw new StartupError(`${setting}[${i}] ${problem}.`);
    seen.add(entry.key);
  }
  return keys as ApiKey[];
}

function keyProblem({
  key,
  project,
  scopes,
  ...others
}: Readonly<Record<string, unknown>>): string | undefined {
  if (typeof key !== 'string' || !/^[\x21-\x7e]+$/.test(key))
    return 'needs a "key" of printable ASCII without spaces';
  const problem = projectProblem(project);
  if (problem) return problem;
  const areAllAmong = (allowed: readonly string[]): boolean =>
    Array.isArray(scopes) && scopes.length > 0 && scopes.every((scope) => allowed.includes(scope));
  if (!areAllAmong(SCOPES) && !areAllAmong(['public']))
    return `needs "scopes": a list of ${SCOPES.join(', ')}, or else public alone`;
  return Object.keys(others).length > 0 ? 'may hold only "key", "project" and "scopes"' : undefined;
}

export function projectProblem(project: unknown): string | undefined {
  const isName = typeof project === 'string' && /^[A-Za-z0-9_-]{1,64}$/.test(project);
  return isName ? undefined : 'needs a "project" of 1 to 64 letters, digits, _ or -';
}

function digest(key: string): string {
  return hash('sha256', key, 'base64');
}
