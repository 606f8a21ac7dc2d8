import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Json, JsonObject, Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { ModelRelation } from '../../domain/catalog/catalog.js';
import { parseCondition } from '../../domain/query/parse/condition.js';
import type { NearestInput } from '../../domain/query/parse/keys.js';
import { parseTerms } from '../../domain/query/parse/terms.js';
import { parseWhere } from '../../domain/query/parse/where.js';
import { ID } from '../../domain/query/plan/filter.js';
import { checkJson } from '../../domain/values/check-json.js';
import type { Written } from '../lookahead.js';
import { findMissingVariable } from '../missing-variable.js';
import type { TypedModel } from './typed-model.js';

export interface SearchArguments {
  readonly where?: unknown;
  readonly orderBy?: unknown;
  readonly ignoreCase?: Maybe<boolean>;
  readonly nearest?: Maybe<NearestInput>;
}

/**
 * A typed `where` and `orderBy` in the search language. Each part is checked on the way, so that an
 * error's path is in the caller's own words.
 * @param typed Undefined for a label without a model, whose arguments are in that language already.
 */
export function translateSearch(
  typed: TypedModel | undefined,
  { where, orderBy, ignoreCase, nearest }: SearchArguments,
  limits: Limits,
  { fieldNodes, variableValues }: Written,
): SearchArguments & { where: JsonObject } {
  // GraphQL drops a field whose variable was not supplied, which would widen the search unnoticed.
  const written = fieldNodes[0]?.arguments?.find(({ name }) => name.value === 'where');
  const missing = written && findMissingVariable(written.value, variableValues);
  if (missing) throw badInput(`where${missing}`, 'its variable was not supplied. Send it, or remove it.');

  return {
    where: translateWhere(typed, checkJson(where ?? {}, 'where', limits), 'where', limits),
    orderBy: typed
      ? ((orderBy ?? []) as readonly JsonObject[]).map((item, i) =>
          translateOrder(typed, item, `orderBy[${i}]`),
        )
      : orderBy,
    ignoreCase,
    nearest: nearest && {
      ...nearest,
      property: typed?.fields.get(nearest.property)?.name ?? nearest.property,
    },
  };
}

function translateWhere(
  typed: TypedModel | undefined,
  where: Json,
  path: string,
  limits: Limits,
): JsonObject {
  if (!typed) {
    parseWhere(where, path, limits);
    return { $and: [where] };
  }
  const translateEntry = ([key, value]: [string, Json]): JsonObject => {
    const place = `${path}.${key}`;
    const field = typed.fields.get(key);
    if (field || key === 'id') {
      if (value === null && !field)
        throw badInput(place, 'every record has an id, so null would match none. Give it a condition.');
      if (value !== null && Object.keys(value).length === 0)
        throw badInput(place, 'holds no condition. Give it one, such as _eq, or remove it.');
      parseCondition({ subject: field ? { kind: 'property', name: field.name } : ID }, value, place);
      return { [field ? `=${field.name}` : '$id']: value };
    }
    if (key === typed.searchKeys.text) {
      parseTerms(value, place);
      return { $text: value };
    }
    const relation = typed.relations.get(key);
    if (relation && value === null) return { $not: related(relation, {}) };
    if (value === null) throw badInput(place, 'must not be null. Give it conditions, or remove it.');
    if (relation) return related(relation, translateWhere(typed.targetOf(relation), value, place, limits));
    if (key === '_not') return { $not: translateWhere(typed, value, place, limits) };
    const items = value as readonly Json[];
    return { [key]: items.map((item, i) => translateWhere(typed, item, `${place}[${i}]`, limits)) };
  };

  // The parts are joined by `$and` and not merged, because two relations, or a relation and a field, can
  // translate to the same key.
  const parts = Object.entries(where as JsonObject).map(translateEntry);
  return parts.length === 1 ? (parts[0] as JsonObject) : { $and: parts };
}

function related({ label, type, direction }: ModelRelation, where: JsonObject): JsonObject {
  return { [`=${label}`]: { $relation: { type: type ?? null, direction: direction ?? null }, ...where } };
}

function translateOrder(typed: TypedModel, item: JsonObject, path: string): JsonObject {
  const [entry, other] = Object.entries(item).filter(([, direction]) => isPresent(direction));
  // GraphQL hands an object's fields over in the schema's order, not in the caller's.
  if (!entry || other)
    throw badInput(path, 'takes exactly one key. For several, write [{a: asc}, {b: desc}].');
  const [key, direction] = entry;
  if (key === typed.searchKeys.score) return { $score: direction };
  const relation = typed.relations.get(key);
  if (relation)
    return related(
      relation,
      translateOrder(typed.targetOf(relation) as TypedModel, direction as JsonObject, `${path}.${key}`),
    );
  const field = typed.fields.get(key);
  return { [field ? `=${field.name}` : '$id']: direction };
}
