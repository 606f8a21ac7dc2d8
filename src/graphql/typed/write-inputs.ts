import { preview } from '../../common/errors.js';
import type { ModelField } from '../../domain/catalog/catalog.js';
import type { Names } from './names.js';
import { byApiName, type InputRef, type TypedBuilder, type Types } from './typed-builder.js';
import type { TypedModel } from './typed-model.js';

type InputBuilder = PothosSchemaTypes.InputFieldBuilder<Types, 'InputObject'>;

/** The inputs that change a relation: one for a single relation, and one for a list. */
export type Linking = Pick<TypedModel, 'link' | 'links'>;

/** For the relations to a label without a model, whose records are created from plain JSON. */
export function addRecordLinking(builder: TypedBuilder, names: Names): Linking {
  const link = builder.inputRef<object, false>(names.take('RecordLink'));
  const links = builder.inputRef<object, false>(names.take('RecordLinks'));
  implementLinking({ link, links }, 'record', 'JSON');
  return { link, links };
}

/** @param presets The properties that a rule fills in, which a user therefore need not send. */
export function addInputType(typed: TypedModel, untyped: Linking, presets: readonly string[]): void {
  const { typeName } = typed.model;
  const isRequired = ({ required, default: fallback, name }: ModelField): boolean =>
    required && fallback === undefined && !presets.includes(name);
  typed.input.implement({
    description: `A new ${typeName}. A field that is left out gets its default.`,
    fields: (t) => ({
      id: t.id({ description: 'Its id; by default a new one.' }),
      ...memberInputs(t, typed, untyped, isRequired),
    }),
  });
  implementLinking(typed, typeName, typed.input);
}

export function memberInputs(
  t: InputBuilder,
  typed: TypedModel,
  untyped: Linking,
  isRequired: (field: ModelField) => boolean,
) {
  return {
    ...byApiName(typed.model.fields, (field) =>
      t.field({
        type: typed.valueType(field),
        required: isRequired(field),
        description: `The property ${preview(field.name)}.`,
      }),
    ),
    ...byApiName(typed.model.relations, (relation) =>
      t.field({
        type: (typed.targetOf(relation) ?? untyped)[relation.multiple ? 'links' : 'link'],
        description: `Its related ${preview(relation.label)} records.`,
      }),
    ),
  };
}

function implementLinking({ link, links }: Linking, what: string, input: InputRef | 'JSON'): void {
  link.implement({
    description: `Exactly one change to a single relation. It replaces the ${what} that was there.`,
    fields: (t) => ({
      connect: t.id({ description: `The id of a stored ${what}.` }),
      create: t.field({ type: input, description: `A new ${what}.` }),
      disconnect: t.boolean({ description: 'True leaves it without one.' }),
    }),
  });
  links.implement({
    description: 'Changes to a list of related records.',
    fields: (t) => ({
      before: t.id({
        description:
          'Puts `connect` and `create` before this record or, if null, at the end. It moves those that the list has.',
      }),
      connect: t.idList({ description: 'Stored records to add at its end, unless it has them.' }),
      create: t.field({ type: [input], description: 'New records to add at its end, in this order.' }),
      disconnect: t.idList({ description: 'Records to take out of it. They are not deleted.' }),
      set: t.idList({ description: 'All the stored records that it is to have, in this order.' }),
    }),
  });
}
