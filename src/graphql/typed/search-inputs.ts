import { preview } from '../../common/errors.js';
import { IGNORE_CASE } from '../entities/search.js';
import { type Filters, WORDS } from './filters.js';
import { type ArgumentBuilder, byApiName, type TypedBuilder, type Types } from './typed-builder.js';
import type { TypedModel } from './typed-model.js';

export type SortDirection = PothosSchemaTypes.EnumRef<Types, 'asc' | 'desc'>;

export function addSortDirection(builder: TypedBuilder): SortDirection {
  return builder.enumType('SortDirection', {
    description: 'Which way to sort. Null and absent values come last in both.',
    values: {
      asc: { description: 'Smallest first.' },
      desc: { description: 'Largest first.' },
    },
  });
}

export function ignoreCaseArgument(arg: ArgumentBuilder) {
  return arg.boolean({ defaultValue: false, description: IGNORE_CASE });
}

export function addWhere(typed: TypedModel, filters: Filters): void {
  const { model, where } = typed;
  where.implement({
    description: `Conditions on ${model.typeName} records, all of which must hold.`,
    fields: (t) => ({
      id: t.field({ type: filters.ID, description: "On the record's id." }),
      ...byApiName(model.fields, (field) =>
        t.field({
          type: typed.filterOf(field, filters),
          description: `On the property ${preview(field.name)}.`,
        }),
      ),
      ...byApiName(model.relations, (relation) =>
        t.field({
          type: typed.targetOf(relation)?.where ?? 'JSON',
          description: `A related ${preview(relation.label)} record exists and matches; \`{}\` means any, and null none.`,
        }),
      ),
      [typed.searchKeys.text]: t.string({ description: `All its text together has ${WORDS}` }),
      _and: t.field({ type: [where], description: 'All of these hold.' }),
      _or: t.field({ type: [where], description: 'At least one of these holds.' }),
      _not: t.field({ type: where, description: 'This does not hold.' }),
    }),
  });
}

export function addOrder(typed: TypedModel, direction: SortDirection): void {
  const { model, order } = typed;
  const singles = model.relations.filter((relation) => !relation.multiple && typed.targetOf(relation));
  order.implement({
    description: `One key to sort ${model.typeName} records by.`,
    fields: (t) => ({
      id: t.field({
        type: direction,
        description: "By the record's id, which is by age unless it was supplied.",
      }),
      ...byApiName(model.fields, ({ name }) =>
        t.field({ type: direction, description: `By the property ${preview(name)}.` }),
      ),
      [typed.searchKeys.score]: t.field({
        type: direction,
        description: 'By how well the record fits the words of `_text`; `desc` puts the best first.',
      }),
      ...byApiName(singles, (relation) =>
        t.field({
          type: (typed.targetOf(relation) as TypedModel).order,
          description: `By a value of the related ${preview(relation.label)} record.`,
        }),
      ),
    }),
  });
}
