import type { ArgumentRef } from '@pothos/core';
import { preview } from '../../common/errors.js';
import { type Maybe, mapValues } from '../../common/json.js';
import type { ModelField } from '../../domain/catalog/catalog.js';
import type { TypedInput } from '../../domain/typed/input.js';
import {
  createOfLabel,
  deleteManyOfLabel,
  deleteOfLabel,
  updateManyOfLabel,
  updateOfLabel,
  upsertOfLabel,
} from '../../domain/typed/writes.js';
import type { StoredRecord } from '../../store/document.js';
import { enumValueNames } from './names.js';
import { translateSearch } from './translate.js';
import { propertiesOf, translateInput } from './translate-write.js';
import { byApiName, type InputRef, type TypedBuilder, type Types } from './typed-builder.js';
import type { TypedModel } from './typed-model.js';
import { type Linking, memberInputs } from './write-inputs.js';

export function addMutations(builder: TypedBuilder, typed: TypedModel, untyped: Linking): void {
  const { label, typeName, fields, relations } = typed.model;
  const { types, operations } = typed.names;
  const later = (verb: string): string => typed.project.operations.take(`${verb}${typeName}`);
  const createMany = later('createMany');
  const upsert = later('upsert');
  const updateMany = later('updateMany');
  const deleteMany = later('deleteMany');

  // GraphQL has no empty input type, so a model gets only those that it has members for.
  const inputOf = (name: string, description: string, some: readonly ModelField[]): InputRef | undefined =>
    some.length === 0
      ? undefined
      : builder.inputType(name, {
          description,
          fields: (t) =>
            byApiName(some, (field) =>
              t.field({
                type: typed.valueType(field),
                description: `For the property ${preview(field.name)}.`,
              }),
            ),
        });
  const numbers = inputOf(
    typed.laterTypes.numbers,
    `Amounts for the numbers of a ${typeName}.`,
    fields.filter((field) => field.type === 'number' && !field.multiple),
  );
  const lists = inputOf(
    typed.laterTypes.lists,
    `Items for the lists of a ${typeName}.`,
    fields.filter(({ multiple }) => multiple),
  );
  const patch =
    fields.length + relations.length === 0
      ? undefined
      : builder.inputType(types.patch, {
          description: `Changes to a ${typeName}. What is left out stays.`,
          fields: (t) => memberInputs(t, typed, untyped, () => false),
        });
  const key = addKeyEnum(builder, typed);

  builder.mutationFields((t) => {
    const id = () => t.arg.id({ required: true, description: "The record's id." });
    const optional = <Name extends string>(name: Name, type: InputRef | undefined, description: string) =>
      (type ? { [name]: t.arg({ type, description }) } : {}) as Record<
        Name,
        ArgumentRef<Types, Maybe<object>>
      >;
    const changes = () => ({
      ...optional('data', patch, 'The changes.'),
      ...optional('increment', numbers, 'Amounts to add atomically. They may be negative.'),
    });
    const matching = () => ({
      where: t.arg({ type: typed.where, required: true, description: 'What they must match.' }),
      max: t.arg.int({ description: 'Fail with `ASSERTION_FAILED` if more match.' }),
    });
    const created = (data: unknown, path = 'data'): TypedInput => translateInput(typed, data, path, true);
    const changed = (data: unknown): TypedInput => translateInput(typed, data, 'data', false);

    return {
      [operations.create]: t.field({
        type: typed.record,
        description: `Creates a ${typeName}, with all that is nested in it.`,
        args: { data: t.arg({ type: typed.input, required: fields.length > 0, description: 'The record.' }) },
        resolve: async (_, { data }, { session }) =>
          (await session.write((writer) => createOfLabel(writer, label, [created(data)])))[0] as StoredRecord,
      }),
      [createMany]: t.field({
        type: [typed.record],
        description: `Creates ${typeName} records, all or none.`,
        args: { data: t.arg({ type: [typed.input], required: true, description: 'The records.' }) },
        resolve: async (_, { data }, { session, counted }) => {
          const inputs = (): TypedInput[] => data.map((one, i) => created(one, `data[${i}]`));
          return counted(await session.write((writer) => createOfLabel(writer, label, inputs())));
        },
      }),
      [upsert]: t.field({
        type: typed.record,
        description: `Updates the ${typeName} that matches, or creates it.`,
        args: {
          by: t.arg({ type: [key], required: true, description: 'The fields to match on.' }),
          data: t.arg({ type: typed.input, required: true, description: 'The record.' }),
        },
        resolve: (_, { by, data }, { session }) =>
          session.write((writer) => upsertOfLabel(writer, label, by, created(data))),
      }),
      [operations.update]: t.field({
        type: typed.record,
        description: `Changes what is named of a ${typeName}, and keeps the rest.`,
        args: {
          id: id(),
          ...changes(),
          ...optional('add', lists, 'Items to append atomically. One that is there already is skipped.'),
          ...optional('remove', lists, 'Items to take out atomically.'),
          ifVersion: t.arg.int({ description: 'Fail with `VERSION_CONFLICT` unless it is at this version.' }),
        },
        resolve: (_, { data, increment, add, remove, ...target }, { session }) => {
          const edits = mapValues({ increment, add, remove }, (given) => propertiesOf(typed, given));
          return session.write((writer) =>
            updateOfLabel(writer, label, { ...target, ...edits }, changed(data)),
          );
        },
      }),
      [updateMany]: t.int({
        description: `Changes every ${typeName} that matches, and gives how many did.`,
        args: { ...matching(), ...changes() },
        resolve: (_, args, { session }, info) => {
          const { where } = translateSearch(typed, args, session.project.limits, info);
          const update = { where, max: args.max, increment: propertiesOf(typed, args.increment) };
          return session.write((writer) => updateManyOfLabel(writer, label, update, changed(args.data)));
        },
      }),
      [operations.delete]: t.boolean({
        description: `Deletes a ${typeName} with its relationships, and gives whether there was one.`,
        args: { id: id() },
        resolve: (_, args, { session }) => session.write((writer) => deleteOfLabel(writer, label, args.id)),
      }),
      [deleteMany]: t.int({
        description: `Deletes every ${typeName} that matches, and gives how many did.`,
        args: matching(),
        resolve: (_, args, { session }, info) => {
          const { where } = translateSearch(typed, args, session.project.limits, info);
          return session.write((writer) => deleteManyOfLabel(writer, label, { where, max: args.max }));
        },
      }),
    };
  });
}

function addKeyEnum(
  builder: TypedBuilder,
  { model, laterTypes }: TypedModel,
): PothosSchemaTypes.EnumRef<Types, string> {
  const names = enumValueNames();
  const values = [
    ['id', { value: '__id', description: "The record's id." }],
    ...model.fields.map(({ apiName, name }) => [
      names.take(apiName),
      { value: name, description: `The property ${preview(name)}.` },
    ]),
  ];
  return builder.enumType(laterTypes.field, {
    description: `A field of ${model.typeName}.`,
    values: Object.fromEntries(values),
  }) as never;
}
