import { type DocumentNode, type FieldNode, Kind, type SelectionSetNode, valueFromASTUntyped } from 'graphql';
import type { Variables } from '../connection.js';

type Fields = Readonly<Record<string, unknown>>;

/** What a mutation did to stored records, as far as its arguments and its answer tell. */
export type Effect =
  /** With a `typeName`, only a record of that type is known to be gone. */
  | { readonly kind: 'deleted'; readonly id: string; readonly typeName?: string }
  /** A typed write names its type and the fields that it set. */
  | {
      readonly kind: 'written';
      readonly id: string;
      readonly typeName?: unknown;
      readonly fields?: readonly string[];
    }
  /** Any record may have changed. */
  | { readonly kind: 'unknown' };

const UNKNOWN: Effect = { kind: 'unknown' };

/** These mutations answer with counts or rows, which do not say what records they changed. */
const NAMES_NO_RECORDS = /^(updateRecords|callProcedure|(attach|detach)Many|retypeRelationships)$/;

export function effectsOf(document: DocumentNode, variables: Variables | undefined, data: unknown): Effect[] {
  return rootFields(document).flatMap((field) => {
    const answer = fieldsOf(data)[(field.alias ?? field.name).value];
    if (answer === undefined || answer === null) return [];
    const args = (field.arguments ?? []).map(({ name, value }) => [
      name.value,
      valueFromASTUntyped(value, variables),
    ]);
    return effectsOfField(field.name.value, Object.fromEntries(args), answer);
  });
}

function effectsOfField(name: string, args: Fields, answer: unknown): Effect[] {
  const input = fieldsOf(args.input);
  if (name.startsWith('delete')) {
    const ids = args.id ?? fieldsOf(answer).ids ?? input.ids;
    // When `deleteCard` answers false there is no such card, but the id may be that of another type's record.
    const typeName = answer === false ? name.slice('delete'.length) : undefined;
    return ids === undefined ? [UNKNOWN] : idsIn(ids).map((id) => ({ kind: 'deleted', id, typeName }));
  }
  if (NAMES_NO_RECORDS.test(name) || (name.startsWith('updateMany') && typeof answer === 'number'))
    return [UNKNOWN];
  if (name === 'attach' || name === 'detach') return effectsOnEnds(input);
  if (name === 'transactionOperations')
    return [args.operations]
      .flat()
      .flatMap((operation, i) => effectsOfOperation(fieldsOf(operation), fieldsOf(answer)[i]));

  const fields = [args.data, args.increment, args.add, args.remove]
    .flat()
    .flatMap((part) => Object.keys(fieldsOf(part)));
  const effects = effectsInAnswer(answer, args.id ?? input.id, fields);
  const isIncomplete =
    name === 'transactionGrouped'
      ? Boolean(args.update) || effects.length === 0
      : // SYNC deletes children, and its answer does not say which.
        fieldsOf(input.options).mergeStrategy === 'SYNC' || (merges(input) && effects.length === 0);
  return isIncomplete ? [...effects, UNKNOWN] : effects;
}

/** Each operation of a batch is judged alone, because the ids in one result say nothing of another's. */
function effectsOfOperation(operation: Fields, result: unknown): Effect[] {
  const { find, assert, attach, detach, call, createMany, importJson } = operation;
  if (find ?? assert) return [];
  if (attach ?? detach) return effectsOnEnds(fieldsOf(attach ?? detach));
  const effects = effectsInAnswer(result);
  // A procedure, or an import that merges, can change more records than its result lists.
  const isIncomplete = effects.length === 0 || Boolean(call) || merges(fieldsOf(createMany ?? importJson));
  return isIncomplete ? [...effects, UNKNOWN] : effects;
}

function effectsOnEnds({ source, targets }: Fields): Effect[] {
  return idsIn([source, targets].flat()).map((id) => ({ kind: 'written', id }));
}

/**
 * The records that an answer names as written or deleted.
 * @param givenId The id among the arguments, for an answer that does not select its own.
 */
function effectsInAnswer(answer: unknown, givenId?: unknown, fields: readonly string[] = []): Effect[] {
  if (Array.isArray(answer)) return answer.flatMap((item) => effectsInAnswer(item, givenId, fields));
  const { __typename: typeName, id = givenId, records, deleted } = fieldsOf(answer);
  const [written] = idsIn(id);
  if (written !== undefined)
    return [{ kind: 'written', id: written, ...(typeName !== 'Record' && { typeName, fields }) }];
  // In a batch `deleted` lists ids, whereas an import's is a count.
  const gone = Array.isArray(deleted) ? idsIn(deleted).map((id): Effect => ({ kind: 'deleted', id })) : [];
  return [...(Array.isArray(records) ? effectsInAnswer(records) : []), ...gone];
}

function merges({ options }: Fields): boolean {
  const { mergeBy, mergeStrategy } = fieldsOf(options);
  return Boolean(mergeBy ?? mergeStrategy);
}

export function rootFields({ definitions }: DocumentNode): FieldNode[] {
  const fragments = definitions.filter((part) => part.kind === Kind.FRAGMENT_DEFINITION);
  const fieldsIn = (set: SelectionSetNode | undefined): FieldNode[] =>
    (set?.selections ?? []).flatMap((part) => {
      if (part.kind === Kind.FIELD) return [part];
      if (part.kind === Kind.INLINE_FRAGMENT) return fieldsIn(part.selectionSet);
      return fieldsIn(fragments.find(({ name }) => name.value === part.name.value)?.selectionSet);
    });
  return fieldsIn(definitions.find((part) => part.kind === Kind.OPERATION_DEFINITION)?.selectionSet);
}

function fieldsOf(value: unknown): Fields {
  return typeof value === 'object' && value !== null ? (value as Fields) : {};
}

/** GraphQL takes a number for an id, and one item for a list. */
function idsIn(value: unknown): string[] {
  return [value]
    .flat()
    .filter((id) => typeof id === 'string' || typeof id === 'number')
    .map(String);
}
