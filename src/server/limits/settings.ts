import {
  DEFAULT_LIMITS,
  LIMITS,
  type LimitDefinition,
  type LimitName,
  type Limits,
} from '../../common/limits.js';
import { StartupError } from '../../common/startup-error.js';
import { suggestion } from '../../common/suggest.js';
import type { Environment } from '../settings.js';

/** Timers and Neo4j's counts hold no more than this. */
const LARGEST = 2_000_000_000;
const NAMES = Object.keys(LIMITS) as LimitName[];
const SETTINGS = NAMES.map((name) => LIMITS[name].setting);
const LOOKS_LIKE_A_LIMIT = /^RECORDGATE_(MAX_.*|.*_MS)$/;

export function readLimits(given: Partial<Limits>, env: Environment): Limits {
  refuseUnknown(Object.keys(given), NAMES);
  refuseUnknown(
    Object.keys(env).filter((name) => LOOKS_LIKE_A_LIMIT.test(name)),
    SETTINGS,
  );
  const limits = { ...DEFAULT_LIMITS };
  for (const name of NAMES) {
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
