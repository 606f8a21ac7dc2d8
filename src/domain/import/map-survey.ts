import { getOrAdd } from '../../common/collections.js';
import { preview } from '../../common/errors.js';
import { isObject, type Json, type JsonObject } from '../../common/json.js';
import { ENTRY_KEY } from '../../store/document.js';
import { isNested } from '../values/infer.js';
import { isWrapper } from './extended-json.js';
import { ROOT } from './maps.js';

/** This many objects under one name are enough to tell whether they are maps. */
const SAMPLE = 200;
const MOST_NAMED = 12;
/** Nobody writes this many fields that all hold one kind of value. */
const MANY_KEYS = 30;

/** A number, a date, a path or an address, a UUID or a hash, a Firebase push id, or a long random token. */
const ID = /^(?:\d+$|\d{4}-\d\d|.*[/@]|[\da-f-]{12,}$|-[\w-]{19}$|(?=\D*\d)(?:[a-z]+_)?[a-z\d]{14,}$)/i;
/** `user7` is an id, but `line1` and `sha256` are fields. So this counts only for several objects. */
const NUMBERED = /^[a-z]+[_-]?\d+$/i;

interface Sightings {
  readonly path: string;
  objects: number;
  isMap: boolean;
  /** How many of the objects have each key. */
  readonly keys: Map<string, number>;
  readonly kinds: Set<string>;
}

/** Finds the objects that are read as records, but look like maps from ids to entries. */
export class MapSurvey {
  readonly #byName = new Map<string, Sightings>();

  /**
   * Says whether the objects of this name look like maps so far.
   * @param name What `maps` would call the object.
   */
  add(name: string, object: JsonObject, path: string): boolean {
    const seen = getOrAdd(this.#byName, name, () => ({
      path,
      objects: 0,
      isMap: false,
      keys: new Map<string, number>(),
      kinds: new Set<string>(),
    }));
    if (seen.isMap || seen.objects === SAMPLE) return seen.isMap;
    seen.objects++;
    const entries = Object.entries(object).filter(([key]) => key !== ENTRY_KEY);
    for (const [key, value] of entries) {
      seen.keys.set(key, (seen.keys.get(key) ?? 0) + 1);
      seen.kinds.add(typeof value);
    }
    seen.isMap = entries.length > 0 && looksLikeMap(entries);
    return seen.isMap;
  }

  /** @param given The names that `maps` has already. */
  warning(given: readonly string[]): string | undefined {
    const found = [...this.#byName].filter(
      ([name, seen]) => seen.isMap || (name !== ROOT && variesFreely(seen)),
    );
    const [first] = found;
    if (!first) return undefined;
    const names = [...given, ...found.slice(0, MOST_NAMED).map(([name]) => name)].map((name) =>
      preview(name),
    );
    return `${first[1].path}: looks like a map from ids to entries, and each id has become a label or a property. For a record of each entry, set maps: [${names.join(', ')}].`;
  }
}

function looksLikeMap(entries: readonly [string, Json][]): boolean {
  const values = entries.map(([, value]) => value);
  const keysAre = (test: (key: string) => boolean): boolean =>
    entries.filter(([key]) => key === '' || test(key)).length >= 0.8 * entries.length &&
    entries.some(([key]) => key !== '');
  if (keysAre((key) => ID.test(key))) return true;
  if (!values.every((value) => isNested(value) && !isWrapper(value))) return false;
  if (entries.length >= 2 && keysAre((key) => NUMBERED.test(key) || ID.test(key))) return true;
  return entries.length >= MANY_KEYS || (entries.length >= 3 && values.every(isObject) && areAlike(values));
}

/** Whether most of the objects have most of the keys. */
function areAlike(objects: readonly JsonObject[]): boolean {
  const keys = objects.flatMap((object) => Object.keys(object));
  return keys.length > 0 && keys.length >= 0.6 * objects.length * new Set(keys).size;
}

/** Many keys that hold one kind of value, and none that most objects have: a package's dependencies. */
function variesFreely({ objects, keys, kinds }: Sightings): boolean {
  return (
    keys.size >= MANY_KEYS &&
    kinds.size === 1 &&
    [...keys.values()].every((count) => count <= (objects + 1) / 2)
  );
}
