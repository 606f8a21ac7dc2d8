import { badInput, preview } from '../../common/errors.js';
import { parseInstant } from '../../common/instant.js';
import { asList, canonicalJson, getOwn, isList, type Json, type JsonObject } from '../../common/json.js';
import type { PropertyType } from '../../store/document.js';
import { isOfType } from '../values/convert.js';
import { type TypedValue, typedAsItIs } from '../values/infer.js';

/** Items to put into one list, and to take out of it. */
export interface ListEdit {
  readonly name: string;
  readonly added: readonly Json[];
  readonly removed: readonly Json[];
  readonly path: string;
}

export function readListEdits(add: JsonObject, remove: JsonObject): ListEdit[] {
  const itemsOf = (lists: JsonObject, argument: string, name: string): readonly Json[] => {
    const given = getOwn(lists, name);
    if (given === null) throw badInput(`${argument}.${name}`, 'must be a list of items, not null.');
    return given === undefined ? [] : asList(given);
  };
  return Object.keys({ ...add, ...remove }).map((name) => {
    const [added, removed] = [itemsOf(add, 'add', name), itemsOf(remove, 'remove', name)];
    const path = `${Object.hasOwn(add, name) ? 'add' : 'remove'}.${name}`;
    const edit = { name, added, removed, path };
    refuseOverlap(edit, canonicalJson);
    return edit;
  });
}

function refuseOverlap({ added, removed, path }: ListEdit, identity: (item: Json) => string): void {
  const gone = new Set(removed.map(identity));
  const both = added.find((item) => gone.has(identity(item)));
  if (both !== undefined) throw badInput(path, `${preview(both)} is both added and removed. Keep one.`);
}

/**
 * The list without the removed items, and with those added that it lacked. Null and absent count as empty.
 * Undefined if that changes nothing.
 */
export function editedList(
  edit: ListEdit,
  current: TypedValue | undefined,
  fieldType: PropertyType | undefined,
): TypedValue | undefined {
  const { added, removed, path } = edit;
  const items = current?.value ?? [];
  if (!isList(items)) throw badInput(path, `the property holds ${preview(items)}, which is not a list.`);
  const type = items.length > 0 ? current?.type : fieldType;
  // Two spellings of one instant are one item.
  const identity = (item: Json): string =>
    canonicalJson((type === 'datetime' && typeof item === 'string' && parseInstant(item)) || item);
  if (type === 'datetime') refuseOverlap(edit, identity);

  const gone = new Set(removed.map(identity));
  const kept = items.filter((item) => !gone.has(identity(item)));
  const present = new Set(kept.map(identity));
  const fresh = added.filter((item) => !present.has(identity(item)) && present.add(identity(item)));
  if (fresh.length === 0 && kept.length === items.length) return undefined;

  const value = [...kept, ...fresh];
  if (type === undefined || type === 'json') return typedAsItIs(value);
  const misfit = fresh.find((item) => !isOfType([item], type));
  if (misfit !== undefined) throw badInput(path, `the list holds ${type}, which ${preview(misfit)} is not.`);
  return { value, type };
}
