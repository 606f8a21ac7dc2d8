import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import {
  DEFAULT_LIMITS,
  LIMITS,
  type LimitDefinition,
  type LimitName,
  type Limits,
} from '../common/limits.js';
import { StartupError } from '../common/startup-error.js';
import { suggestion } from '../common/suggest.js';
import type { Neo4jSettings } from '../store/database.js';
import { checkIssuers, type Issuer } from './auth/issuers.js';
import { type ApiKey, checkKeys } from './auth/keys.js';
import { checkProxy } from './limits/address.js';
import { LOG_LEVELS, type LogLevel } from './log.js';

/** A gateway's settings. Each has an environment variable, which an option in code overrides. */
export interface Settings {
  readonly neo4j: Neo4jSettings | undefined;
  /** With none, and no issuers, the gateway serves the project `default` to this machine alone. */
  readonly keys: readonly ApiKey[];
  /** The identity providers whose users may sign in. */
  readonly issuers: readonly Issuer[];
  /** This gateway's name in transaction ids. */
  readonly instance: string;
  /** Undefined means the loopback origins. */
  readonly corsOrigins: readonly string[] | undefined;
  /** The addresses and ranges of the proxies whose `X-Forwarded-For` is believed. */
  readonly trustedProxies: readonly string[];
  /** How long the change log keeps its entries. With 0 there is no log, and so no subscriptions. */
  readonly changeRetentionHours: number;
  /** Whether the gateway builds the indexes that reads keep scanning for. */
  readonly automaticIndexes: boolean;
  readonly limits: Limits;
  readonly logLevel: LogLevel;
}

export type SettingOptions = Partial<Omit<Settings, 'limits'>> & { readonly limits?: Partial<Limits> };

export type Environment = Readonly<Record<string, string | undefined>>;

export function readSettings(options: SettingOptions, env: Environment): Settings {
  const origins =
    options.corsOrigins ?? (env.RECORDGATE_CORS_ORIGINS ? env.RECORDGATE_CORS_ORIGINS.split(',') : undefined);
  const proxies =
    options.trustedProxies ??
    (env.RECORDGATE_TRUSTED_PROXIES ? env.RECORDGATE_TRUSTED_PROXIES.split(',') : []);
  return {
    neo4j: checkNeo4j(options.neo4j ?? neo4jFrom(env)),
    keys: readList('keys', checkKeys, options, env),
    issuers: readList('issuers', checkIssuers, options, env),
    instance: checkInstance(options.instance ?? (env.RECORDGATE_INSTANCE || randomBytes(4).toString('hex'))),
    corsOrigins: origins?.map(checkOrigin),
    trustedProxies: proxies.map(checkProxy),
    changeRetentionHours: checkRetention(
      options.changeRetentionHours ?? Number(env.RECORDGATE_CHANGE_RETENTION_HOURS?.trim() || 24),
    ),
    automaticIndexes: options.automaticIndexes ?? isOn(env, 'RECORDGATE_AUTOMATIC_INDEXES'),
    limits: readLimits(options.limits ?? {}, env),
    logLevel: checkLogLevel(options.logLevel ?? (env.RECORDGATE_LOG_LEVEL || 'info')),
  };
}

function neo4jFrom(env: Environment): Neo4jSettings | undefined {
  if (env.NEO4J_URI) {
    return {
      uri: env.NEO4J_URI,
      username: env.NEO4J_USERNAME || undefined,
      password: env.NEO4J_PASSWORD || undefined,
      database: env.NEO4J_DATABASE || undefined,
    };
  }
  const stray = ['NEO4J_USERNAME', 'NEO4J_PASSWORD', 'NEO4J_DATABASE'].find((name) => env[name]);
  if (stray)
    throw new StartupError(
      `${stray} is set, but NEO4J_URI is not. Set both for your own Neo4j, or neither for a local one.`,
    );
  return undefined;
}

/** Only a routing address takes a query, which names a cluster's routing policy. */
const NEO4J_ADDRESS = /^(bolt(\+s|\+ssc)?:\/\/[^@\s/?]+\/?|neo4j(\+s|\+ssc)?:\/\/[^@\s/?]+\/?(\?\S+)?)$/;

function checkNeo4j(neo4j: Neo4jSettings | undefined): Neo4jSettings | undefined {
  if (!neo4j) return undefined;
  // The address is not repeated in the message, in case it holds a password.
  if (!NEO4J_ADDRESS.test(neo4j.uri) || !URL.canParse(neo4j.uri)) {
    throw new StartupError(
      'NEO4J_URI must look like bolt://host:7687 or neo4j+s://host, without a user or password in it.',
    );
  }
  if (neo4j.username !== undefined && neo4j.password === undefined)
    throw new StartupError('NEO4J_USERNAME is set, but NEO4J_PASSWORD is not. Set both, or neither.');
  return neo4j;
}

/** These JSON lists hold secrets, so each may also come from a file. */
const LISTS = {
  keys: { inline: 'RECORDGATE_KEYS', file: 'RECORDGATE_KEYS_FILE' },
  issuers: { inline: 'RECORDGATE_ISSUERS', file: 'RECORDGATE_ISSUERS_FILE' },
};

function readList<Entry>(
  name: keyof typeof LISTS,
  check: (list: unknown, setting: string) => readonly Entry[],
  options: SettingOptions,
  env: Environment,
): readonly Entry[] {
  if (options[name]) return check(options[name], name);
  const { inline, file } = LISTS[name];
  const [text, path] = [env[inline], env[file]];
  if (text && path) throw new StartupError(`${inline} and ${file} are both set. Keep one.`);
  if (!text && !path) return [];
  const setting = path ? file : inline;
  let list: unknown;
  try {
    list = JSON.parse((path ? readFileSync(path, 'utf8') : (text as string)).trim());
  } catch (error) {
    // A parser's message would quote the secrets.
    if (error instanceof SyntaxError) throw new StartupError(`${setting} does not hold valid JSON.`);
    throw new StartupError(
      `${setting}: cannot read ${path?.includes('"') ? 'it. It must be a path' : path}.`,
    );
  }
  const checked = check(list, setting);
  if (checked.length === 0)
    throw new StartupError(`${setting} holds no ${name}. Add one, or unset it to run without ${name}.`);
  return checked;
}

function checkInstance(name: string): string {
  if (/^[A-Za-z0-9_-]{1,64}$/.test(name)) return name;
  throw new StartupError('RECORDGATE_INSTANCE must be 1 to 64 letters, digits, _ or -.');
}

function checkOrigin(written: string): string {
  const origin = written.trim().replace(/\/$/, '');
  if (origin === '*' || (URL.canParse(origin) && new URL(origin).origin === origin)) return origin;
  throw new StartupError(
    `RECORDGATE_CORS_ORIGINS: "${origin}" is not an origin such as https://app.example.com, or *.`,
  );
}

function isOn(env: Environment, setting: string): boolean {
  const written = (env[setting] || 'on').toLowerCase();
  if (['on', 'true', '1'].includes(written)) return true;
  if (['off', 'false', '0'].includes(written)) return false;
  throw new StartupError(`${setting} must be on or off.`);
}

function checkRetention(hours: number): number {
  if (Number.isFinite(hours) && hours >= 0) return hours;
  throw new StartupError('RECORDGATE_CHANGE_RETENTION_HOURS must be a number of hours, or 0 for no log.');
}

function checkLogLevel(written: string): LogLevel {
  const level = LOG_LEVELS.find((known) => known === written);
  if (level) return level;
  throw new StartupError(`RECORDGATE_LOG_LEVEL must be one of ${LOG_LEVELS.join(', ')}.`);
}

/** Timers and Neo4j's counts hold no more than this. */
const LARGEST = 2_000_000_000;
const LIMIT_NAMES = Object.keys(LIMITS) as LimitName[];
const LIMIT_SETTINGS = LIMIT_NAMES.map((name) => LIMITS[name].setting);
const LOOKS_LIKE_A_LIMIT = /^RECORDGATE_(MAX_.*|.*_MS)$/;

function readLimits(given: Partial<Limits>, env: Environment): Limits {
  refuseUnknown(Object.keys(given), LIMIT_NAMES);
  refuseUnknown(
    Object.keys(env).filter((name) => LOOKS_LIKE_A_LIMIT.test(name)),
    LIMIT_SETTINGS,
  );
  const limits = { ...DEFAULT_LIMITS };
  for (const name of LIMIT_NAMES) {
    const { setting, initial, most = LARGEST }: LimitDefinition = LIMITS[name];
    const value = given[name] ?? (env[setting] ? Number(env[setting]) : initial);
    if (value !== initial && !(Number.isInteger(value) && value >= 1 && value <= most))
      throw new StartupError(`${setting} must be a whole number from 1 to ${most}.`);
    limits[name] = value;
  }
  return limits;
}

/** A misspelt limit would otherwise leave its default in force, unnoticed. */
function refuseUnknown(names: readonly string[], known: readonly string[]): void {
  const unknown = names.find((name) => !known.includes(name));
  if (unknown) throw new StartupError(`${unknown} is not a limit.${suggestion(unknown, known)}`);
}
