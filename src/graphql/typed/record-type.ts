import { preview } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { ModelRelation } from '../../domain/catalog/catalog.js';
import { type NeighbourInput, parseBranch } from '../../domain/query/parse/branch.js';
import { parseEdges } from '../../domain/query/parse/window.js';
import { onlyRelated, readField } from '../../domain/typed/reads.js';
import type { StoredRecord } from '../../store/document.js';
import { andThen } from '../loaders.js';
import { nested, type Written } from '../lookahead.js';
import { type ConnectionArguments, nestedConnection, windowArguments } from './connections.js';
import { Names } from './names.js';
import { ignoreCaseArgument } from './search-inputs.js';
import { type SearchArguments, translateSearch } from './translate.js';
import { byApiName, type Types } from './typed-builder.js';
import type { TypedModel } from './typed-model.js';

type FieldBuilder = PothosSchemaTypes.ObjectFieldBuilder<Types, StoredRecord>;
type FieldRef = ReturnType<FieldBuilder['field']>;

interface RelationArguments extends SearchArguments {
  readonly skip?: Maybe<number>;
  readonly limit?: Maybe<number>;
}

/** The stored record is the resolvers' parent as it is, so a typed read copies nothing. */
export function addRecordType(typed: TypedModel): void {
  const { model } = typed;
  const names = new Names([...typed.fields.keys(), ...typed.relations.keys()]);
  const version = names.take('_version');
  typed.record.implement({
    description: `A record with the label ${preview(model.label)}.`,
    fields: (t) => ({
      id: t.exposeID('id', { description: "The record's id." }),
      _record: t.field({
        type: 'Record',
        description: 'The same record without types: its version, undeclared properties and tree.',
        extensions: nested('sameRecords'),
        resolve: (record) => record,
      }),
      [version]: t.exposeInt('version', {
        description: 'Starts at 1, and rises with each write that changes its properties.',
      }),
      ...byApiName(model.fields, (field) =>
        t.field({
          type: typed.valueType(field),
          nullable: !field.required,
          description: `The property ${preview(field.name)}.`,
          resolve: (record) => readField(record, field),
        }),
      ),
      ...byApiName(model.relations, (relation) => relationField(t, relation, typed.targetOf(relation))),
      ...Object.fromEntries(
        model.relations
          .filter(({ multiple }) => multiple)
          .flatMap((relation) => listFields(t, relation, typed.targetOf(relation), names)),
      ),
    }),
  });
}

function searchArguments(t: FieldBuilder, target: TypedModel | undefined) {
  return {
    where: t.arg({ type: target?.where ?? 'JSON', description: 'Conditions on them.' }),
    orderBy: t.arg({ type: target ? [target.order] : 'JSON', description: 'Another order.' }),
    ignoreCase: ignoreCaseArgument(t.arg as never),
  };
}

function relationField(t: FieldBuilder, relation: ModelRelation, target: TypedModel | undefined): FieldRef {
  const { label } = relation;
  const extensions = nested((args: RelationArguments, limits, written) => {
    // A second record is enough to refuse a single relation.
    const { skip, limit } = relation.multiple ? args : { skip: 0, limit: 2 };
    return parseBranch(
      'records',
      { ...neighbourInput(relation, target, args, limits, written), skip, limit },
      limits,
    );
  });

  if (!relation.multiple) {
    return t.field({
      type: target?.record ?? 'Record',
      nullable: true,
      description: `The related ${preview(label)} record, or null. Several are \`NOT_UNIQUE\`.`,
      extensions,
      resolve: (record, _, { loaders, countedOne }, info) =>
        andThen(loaders.follow<'records'>(record.id, {}, info), (related) =>
          countedOne(onlyRelated(record, relation, related)),
        ),
    });
  }
  return t.field({
    type: [target?.record ?? 'Record'],
    description: `The related ${preview(label)} records, in the order that an import or a typed write gave them.`,
    args: {
      ...searchArguments(t, target),
      skip: t.arg.int({ description: 'How many to pass over, for each record.' }),
      limit: t.arg.int({ description: 'How many to give, for each record; by default all.' }),
    },
    extensions,
    resolve: ({ id }, args, { loaders, counted }, info) =>
      andThen(loaders.follow<'records'>(id, args, info), counted),
  });
}

/** A list's count and, if its records have a model, its connection. */
function listFields(
  t: FieldBuilder,
  relation: ModelRelation,
  target: TypedModel | undefined,
  names: Names,
): [string, FieldRef][] {
  const count = t.int({
    description: `How many related ${preview(relation.label)} records it has.`,
    args: { where: searchArguments(t, target).where },
    extensions: nested((args: SearchArguments, limits, written) =>
      parseBranch('count', neighbourInput(relation, target, args, limits, written), limits),
    ),
    resolve: ({ id }, args, { loaders }, info) => loaders.follow<'count'>(id, args, info),
  });
  const fields: [string, FieldRef][] = [[names.take(`${relation.apiName}Count`), count]];
  if (!target) return fields;
  const connection = t.field({
    type: target.connection,
    description: `Pages through the related ${preview(relation.label)} records by cursor.`,
    args: { ...searchArguments(t, target), ...windowArguments(t.arg as never) },
    extensions: nested((args: ConnectionArguments, limits, written) =>
      parseEdges(neighbourInput(relation, target, args, limits, written), args, limits),
    ),
    resolve: ({ id }, args, context, info) => nestedConnection(id, args, context, info),
  });
  return [...fields, [names.take(`${relation.apiName}Connection`), connection]];
}

function neighbourInput(
  { label, type, direction }: ModelRelation,
  target: TypedModel | undefined,
  args: SearchArguments,
  limits: Limits,
  written: Written,
): NeighbourInput {
  const { where, orderBy, ignoreCase } = translateSearch(target, args, limits, written);
  // The label is given as a condition, because only there may it be empty, as it is for children under the
  // JSON key "".
  return { type, direction, orderBy, ignoreCase, where: { __label: label, ...where } };
}
