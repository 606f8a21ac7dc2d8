import type { InputRef, Scalar, TypedBuilder } from './typed-builder.js';

export type Filters = Readonly<Record<Scalar, InputRef>>;

const RANGES = { _gt: 'Greater than', _gte: 'At least', _lt: 'Less than', _lte: 'At most' };
const TEXT_TESTS = { _contains: 'Holds', _startsWith: 'Begins with', _endsWith: 'Ends with' };

/** The conditions on one value, for each scalar. All models share them. */
export function addFilters(builder: TypedBuilder): Filters {
  const filter = (name: string, type: Scalar): InputRef =>
    builder.inputType(name, {
      description: `Conditions on a value of type ${type}, all of which must hold. A list matches if any item does.`,
      fields: (t) => {
        const each = (operators: Record<string, string>, operand: Scalar, object: string) =>
          Object.fromEntries(
            Object.entries(operators).map(([operator, verb]) => [
              operator,
              t.field({ type: operand, description: `${verb} ${object}.` }),
            ]),
          );
        const isText = type !== 'Boolean' && type !== 'Float';
        return {
          _eq: t.field({ type, description: 'Equal to this. Null matches null or absent.' }),
          _ne: t.field({ type, description: 'Anything but this, absent too.' }),
          _in: t.field({ type: [type], description: 'Equal to any of these.' }),
          _nin: t.field({ type: [type], description: 'Equal to none of these.' }),
          ...(type !== 'Boolean' && each(RANGES, type, 'this')),
          ...(isText && each(TEXT_TESTS, 'String', 'this text, in any case')),
          ...(type !== 'ID' && {
            _exists: t.boolean({ description: 'Has a value other than null, or not.' }),
          }),
          ...(type === 'JSON' && {
            _type: t.field({ type: 'PropertyType' as never, description: 'Is stored as this type.' }),
          }),
        };
      },
    });

  return {
    ID: filter('IdFilter', 'ID'),
    String: filter('StringFilter', 'String'),
    Float: filter('NumberFilter', 'Float'),
    Boolean: filter('BooleanFilter', 'Boolean'),
    DateTime: filter('DateTimeFilter', 'DateTime'),
    JSON: filter('JsonFilter', 'JSON'),
  };
}
