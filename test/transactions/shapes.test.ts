import {
  assertInputObjectType,
  type GraphQLInputType,
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isRequiredInputField,
} from 'graphql';
import { expect, test } from 'vitest';
import { mapValues } from '../../src/common/json.js';
import { SHAPES, type Shape } from '../../src/domain/batch/shapes.js';
import { schema } from '../../src/graphql/schema.js';

const SCALARS: Record<string, Shape> = {
  String: 'text',
  ID: 'text',
  Int: 'integer',
  Boolean: 'boolean',
  JSON: 'json',
  File: 'bytes',
};

function shapeOf(wrapped: GraphQLInputType): Shape {
  const type = getNullableType(wrapped);
  // A vector is checked where the search is parsed.
  if (String(type) === '[Float!]') return 'json';
  if (isListType(type)) return { listOf: shapeOf(type.ofType) };
  if (isEnumType(type)) {
    // A procedure writes the name, and `checkInput` lower-cases it to get the value.
    for (const { name, value } of type.getValues()) expect(value).toBe(name.toLowerCase());
    return { oneOf: type.getValues().map(({ value }) => value) };
  }
  if (!isInputObjectType(type)) return SCALARS[type.name];
  const required = Object.values(type.getFields()).filter(isRequiredInputField);
  return {
    fields: mapValues(type.getFields(), (field) => shapeOf(field.type)),
    required: required.map(({ name }) => name),
  };
}

function sorted(shape: Shape): Shape {
  if (typeof shape === 'string') return shape === 'switch' ? 'boolean' : shape;
  if ('oneOf' in shape) return { oneOf: shape.oneOf.toSorted() };
  if ('listOf' in shape) return { listOf: sorted(shape.listOf) };
  return { fields: mapValues(shape.fields, sorted), required: (shape.required ?? []).toSorted() };
}

test('procedures check their operations exactly as the schema’s Operation does', () => {
  const { id: _, ...actions } = assertInputObjectType(schema.getType('Operation')).getFields();
  expect(mapValues(SHAPES, sorted)).toEqual(mapValues(actions, ({ type }) => sorted(shapeOf(type))));
});
