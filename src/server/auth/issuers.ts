import { isObject } from '../../common/json.js';
import { StartupError } from '../../common/startup-error.js';
import { suggestion } from '../../common/suggest.js';
import { projectProblem } from './keys.js';

/** An identity provider whose tokens a project trusts. It has either a `jwksUrl` or a `secret`. */
export interface Issuer {
  readonly project: string;
  /** The tokens' `iss`, to the letter. */
  readonly issuer: string;
  readonly audience: string;
  /** The claim that holds the audience; by default `aud`. */
  readonly audienceClaim?: string;
  /** Where the provider publishes its public keys. */
  readonly jwksUrl?: string;
  /** For HS256: at least 32 characters. */
  readonly secret?: string;
  /** Put before each `sub`, to keep this issuer's users apart from another's. */
  readonly subjectPrefix?: string;
}

const FIELDS = ['project', 'issuer', 'audience', 'audienceClaim', 'jwksUrl', 'secret', 'subjectPrefix'];
const SHORTEST_SECRET = 32;

/** No message quotes an entry, in case a secret stands in the wrong place. */
export function checkIssuers(entries: unknown, setting: string): readonly Issuer[] {
  if (!Array.isArray(entries))
    throw new StartupError(`${setting} must be a list of {"project", "issuer", "audience", "jwksUrl"}.`);
  const issuers = entries as Issuer[];
  for (const [i, entry] of issuers.entries()) {
    const problem = isObject(entry)
      ? (entryProblem(entry) ?? clashOf(entry, issuers.slice(0, i)))
      : 'must be an object.';
    if (problem) throw new StartupError(`${setting}[${i}] ${problem}`);
  }
  return issuers;
}

function entryProblem(entry: Readonly<Record<string, unknown>>): string | undefined {
  const unknown = Object.keys(entry).find((name) => !FIELDS.includes(name));
  if (unknown !== undefined) return `may hold only ${FIELDS.join(', ')}.${suggestion(unknown, FIELDS)}`;
  const { project, jwksUrl, secret } = entry;
  const problem = projectProblem(project);
  if (problem) return `${problem}.`;
  for (const name of FIELDS) {
    if (entry[name] === undefined && name !== 'issuer' && name !== 'audience') continue;
    if (typeof entry[name] !== 'string' || entry[name] === '') return `needs some text as its "${name}".`;
  }
  if ((jwksUrl === undefined) === (secret === undefined)) return 'needs either a "jwksUrl" or a "secret".';
  if (typeof jwksUrl === 'string' && !(/^https?:\/\/[^@/]+(\/|$)/.test(jwksUrl) && URL.canParse(jwksUrl)))
    return 'needs a "jwksUrl" such as https://id.example/keys, without a user or password in it.';
  if (typeof secret !== 'string') return undefined;
  if (secret.length < SHORTEST_SECRET) return `needs a "secret" of at least ${SHORTEST_SECRET} characters.`;
  // A public key used as a shared secret would let everyone who knows it sign tokens.
  return secret.includes('-----BEGIN')
    ? 'has a PEM key as its "secret". Give a "jwksUrl" instead.'
    : undefined;
}

function clashOf(entry: Issuer, earlier: readonly Issuer[]): string | undefined {
  if (earlier.some(({ issuer, audience }) => issuer === entry.issuer && audience === entry.audience))
    return 'repeats an earlier issuer and audience, which together must choose one project.';
  const own = entry.subjectPrefix;
  for (const { subjectPrefix: other } of rivalsOf(entry, earlier)) {
    if (!own && !other)
      return `is its project's second issuer, so it needs a "subjectPrefix" such as "partner:".`;
    if (own && other && (own.startsWith(other) || other.startsWith(own)))
      return `needs a "subjectPrefix" that neither begins nor continues that of its project's other issuer.`;
  }
  return undefined;
}

/** The project's other providers, whose users are other people. */
export function rivalsOf({ project, issuer }: Issuer, all: readonly Issuer[]): Issuer[] {
  return all.filter((other) => other.project === project && other.issuer !== issuer);
}
