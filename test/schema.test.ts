import { readFileSync } from 'node:fs';
import {
  isEnumType,
  isInputObjectType,
  isInterfaceType,
  isIntrospectionType,
  isObjectType,
  printSchema,
} from 'graphql';
import { expect, test } from 'vitest';
import { schema } from '../src/graphql/schema.js';

test('schema.graphql is current; `npm run schema` prints it again', () => {
  expect(readFileSync(new URL('../schema.graphql', import.meta.url), 'utf8')).toBe(
    `${printSchema(schema)}\n`,
  );
});

function partsOf(element: any): readonly any[] {
  if (isEnumType(element)) return element.getValues();
  const hasFields = isObjectType(element) || isInterfaceType(element) || isInputObjectType(element);
  return hasFields ? Object.values(element.getFields()) : (element.args ?? []);
}

function descriptions(element: any, path: string = element.name): [string, string | undefined][] {
  const inside = partsOf(element).flatMap((part) => descriptions(part, `${path}.${part.name}`));
  return [[path, element.description], ...inside];
}

test('every type, field, argument and enum value has a description', () => {
  const types = Object.values(schema.getTypeMap()).filter((type) => !isIntrospectionType(type));
  const all = types.flatMap((type) => descriptions(type));
  expect(all.map(([path]) => path)).toEqual(
    expect.arrayContaining(['JSON', 'Record.tree.depth', 'CreateInput.label', 'Direction.OUT']),
  );
  expect(all.filter(([, description]) => !description?.trim()).map(([path]) => path)).toEqual([]);
});
