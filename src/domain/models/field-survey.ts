import { getOrAdd } from '../../common/collections.js';
import { isList, isObject } from '../../common/json.js';
import { type Properties, type PropertyType, typeOf } from '../../store/document.js';
import type { UnnamedField } from '../catalog/constraints.js';

/** What one property has been seen to hold. Null says nothing of a type, and `[]` only that it is a list. */
interface Sightings {
  readonly types: Set<PropertyType>;
  hasLists: boolean;
  hasSingles: boolean;
  /** Whether it has held something other than null, `[]` and `{}`, which can all stand for absent children. */
  hasContent: boolean;
}

/** Works out the fields of one label from its records. */
export class FieldSurvey {
  readonly #properties = new Map<string, Sightings>();

  add(record: Properties): void {
    for (const [name, value] of Object.entries(record.data)) {
      const seen = getOrAdd(this.#properties, name, nothingSeen);
      if (value === null) continue;
      seen.hasContent ||= isList(value)
        ? value.length > 0
        : !isObject(value) || Object.keys(value).length > 0;
      if (isList(value)) seen.hasLists = true;
      else seen.hasSingles = true;
      if (!isList(value) || value.length > 0) seen.types.add(typeOf(record, name));
    }
  }

  /**
   * The declared fields, and one for each other property.
   * @param relations The names of the relations. A property of such a name that never had content only stood
   * for absent children, and gets no field.
   */
  extend(declared: readonly UnnamedField[], relations: ReadonlySet<string>): UnnamedField[] {
    const known = new Set(declared.map(({ name }) => name));
    const isField = (name: string): boolean =>
      !relations.has(name) || this.#properties.get(name)?.hasContent === true;
    const found = [...this.#properties]
      .filter(([name]) => !known.has(name) && isField(name))
      .map(([name, seen]): UnnamedField => {
        const type = commonType(seen);
        const multiple = seen.hasLists && type !== 'json' && type !== 'vector';
        const provisional = type === 'json' && seen.types.size === 0 ? true : undefined;
        return { name, type, required: false, unique: false, indexed: false, multiple, provisional };
      });
    return [...declared.filter(({ name, provisional }) => !provisional || isField(name)), ...found];
  }
}

function nothingSeen(): Sightings {
  return { types: new Set(), hasLists: false, hasSingles: false, hasContent: false };
}

function commonType({ types, hasLists, hasSingles }: Sightings): PropertyType {
  if (types.size > 1 || (hasLists && hasSingles)) return 'json';
  const [only] = types;
  return only ?? (hasLists ? 'string' : 'json');
}
