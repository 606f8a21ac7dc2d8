import { isPresent } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import { expectObject } from '../../common/expect.js';
import type { Json, JsonObject, Maybe } from '../../common/json.js';
import type { ModelRelation } from '../../domain/catalog/catalog.js';
import { suppliedId, suppliedLabel } from '../../domain/records/data.js';
import type { Named, RelationEdit, TypedInput } from '../../domain/typed/input.js';
import type { TypedModel } from './typed-model.js';

type Given = Readonly<Record<string, unknown>>;

/**
 * A typed input under the model's own names.
 * @param typed Undefined for a label without a model, whose input is plain data.
 */
export function translateInput(
  typed: TypedModel | undefined,
  given: unknown,
  path: string,
  isNew: boolean,
): TypedInput {
  if (!typed) {
    const data = expectObject(given as Json, path);
    if (suppliedLabel(data, path) !== undefined)
      throw badInput(`${path}.__label`, 'the relation gives the label. Remove it.');
    return { id: suppliedId(data, path), data, edits: [], path };
  }
  const input = (given ?? {}) as Given;
  const edits = [...typed.relations].flatMap(([key, relation]) => {
    const value = input[key] as Maybe<Given>;
    if (value === null && !isNew)
      throw badInput(
        `${path}.${key}`,
        `must not be null. To empty it, write ${relation.multiple ? '{set: []}' : '{disconnect: true}'}.`,
      );
    if (!value) return [];
    const translate = relation.multiple ? listEdit : singleEdit;
    return translate(typed, relation, value, `${path}.${key}`);
  });
  return { id: (input.id as Maybe<string>) ?? undefined, data: propertiesOf(typed, input), edits, path };
}

/** The fields among an input's members, by their properties' names. */
export function propertiesOf({ fields }: TypedModel, given: unknown): JsonObject {
  const entries = Object.entries((given ?? {}) as JsonObject).flatMap(([key, value]) =>
    fields.has(key) ? [[fields.get(key)?.name, value]] : [],
  );
  return Object.fromEntries(entries);
}

function singleEdit(
  typed: TypedModel,
  relation: ModelRelation,
  { connect, create, disconnect }: Given,
  path: string,
): RelationEdit[] {
  const asked = [connect, create, disconnect].filter(isPresent);
  // A variable that was not supplied drops its key, and must not pass for a change that was made.
  if (asked.length !== 1) throw badInput(path, 'takes exactly one of connect, create and disconnect.');
  if (disconnect === false) return [];
  const set = isPresent(connect) ? [{ id: connect as string, path: `${path}.connect` }] : [];
  const created = isPresent(create)
    ? [translateInput(typed.targetOf(relation), create, `${path}.create`, true)]
    : [];
  return [{ relation, set, disconnect: [], connect: [], create: created, path }];
}

function listEdit(typed: TypedModel, relation: ModelRelation, given: Given, path: string): RelationEdit[] {
  if (![given.connect, given.create, given.disconnect, given.set].some(isPresent))
    throw badInput(path, 'takes at least one of connect, create, disconnect and set.');
  const before = given.before as Maybe<string>;
  if (before !== undefined && (isPresent(given.set) || !(given.connect ?? given.create)))
    throw badInput(`${path}.before`, 'says where connect or create puts records, and does not go with set.');
  const seen = new Set<string>();
  const once = (id: string, place: string): Named => {
    if (seen.has(id)) throw badInput(place, `${preview(id)} is named twice. Keep one.`);
    seen.add(id);
    return { id, path: place };
  };
  const named = (key: string): Named[] =>
    ((given[key] ?? []) as readonly string[]).map((id, i) => once(id, `${path}.${key}[${i}]`));
  const create = ((given.create ?? []) as readonly unknown[]).map((item, i) =>
    translateInput(typed.targetOf(relation), item, `${path}.create[${i}]`, true),
  );
  return [
    {
      relation,
      set: isPresent(given.set) ? named('set') : undefined,
      disconnect: named('disconnect'),
      connect: named('connect'),
      create,
      before: isPresent(before) ? once(before, `${path}.before`) : before,
      path,
    },
  ];
}
