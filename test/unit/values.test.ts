import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { checkJson } from '../../src/domain/values/check-json.js';
import { convertValue, isOfType } from '../../src/domain/values/convert.js';
import { inferValue } from '../../src/domain/values/infer.js';
import { checkId, nameProblem } from '../../src/domain/values/names.js';
import { checkedSum, exactNumber } from '../../src/domain/values/numbers.js';
import { mergeProperties, PropertiesBuilder, typedValue } from '../../src/domain/values/properties.js';

const seeded = { seed: 1, numRuns: 500 };
const finite = fc.double({ noNaN: true, noDefaultInfinity: true }).map((n) => n + 0);
const primitive = fc.oneof(
  finite,
  fc.string(),
  fc.boolean(),
  fc.constantFrom(null, '30', '007', '2024-09-02'),
);
const values = fc.oneof(
  primitive,
  fc.array(primitive, { maxLength: 3 }),
  fc.array(fc.array(primitive), { maxLength: 2 }),
);
const options = fc.record({
  suggestTypes: fc.boolean(),
  convertNumericValuesToNumbers: fc.boolean(),
  castNumberArraysToVectors: fc.boolean(),
});

describe('typing', () => {
  test('a stored value, declared as its stored type, is itself: so rows import again', () => {
    const isStable = fc.property(values, options, (value, options) => {
      const typed = inferValue(value, options);
      expect(convertValue(typed.value, typed.type, 'x')).toEqual(typed);
    });
    fc.assert(isStable, seeded);
  });

  test('by default, only a list of mixed primitives changes', () => {
    const keeps = fc.property(values, (value) => {
      const kinds = new Set([value].flat().flatMap((item) => (item === null ? [] : [typeof item])));
      const isMixed = kinds.size > 1 && !kinds.has('object');
      expect(inferValue(value, {}).value).toEqual(isMixed ? (value as unknown[]).map(String) : value);
    });
    fc.assert(keeps, seeded);
  });

  test.each([
    [[1, 2], 'vector', true],
    [1, 'vector', false],
    ['1', 'number', false],
    ['2024-09-02', 'string', true],
    [['2024-09-02', 'x'], 'datetime', false],
    [[], 'boolean', true],
    [null, 'string', false],
  ] as const)('%j is a %s as it stands: %s', (value, type, is) => {
    expect(isOfType(value, type)).toBe(is);
  });

  test('properties give back any typed value, and keep no type of what they replace or remove', () => {
    const holds = fc.property(values, values, options, (before, after, options) => {
      const [base, changes] = [new PropertiesBuilder(), new PropertiesBuilder()];
      base.set('__proto__', inferValue(before, options));
      changes.set('__proto__', inferValue(after, options));
      const merged = mergeProperties(base, changes);
      expect(typedValue(merged, '__proto__')).toEqual(inferValue(after, options));
      expect(typedValue(base, '__proto__')).toEqual(inferValue(before, options));
      merged.remove('__proto__');
      expect(JSON.stringify(merged)).toBe('{"data":{},"types":{}}');
    });
    fc.assert(holds, seeded);
  });
});

describe('numbers', () => {
  test('every number is exact as JavaScript spells it', () => {
    fc.assert(
      fc.property(finite, (n) => exactNumber(String(n)) === n),
      seeded,
    );
  });

  test.each([
    ['+007.50', 7.5],
    ['.5e1', 5],
    ['100000000000000000000', 1e20],
    ['9007199254740993', undefined],
    ['0.10000000000000001', undefined],
    ['1e400', undefined],
    ['1e-400', undefined],
    ['0x1F', undefined],
    ['Infinity', undefined],
    ['', undefined],
  ])('the exact number of %j is %s', (text, number) => {
    expect(exactNumber(text)).toBe(number);
  });

  test.each([
    [2 ** 53 - 1, 1, 2 ** 53],
    [1.5, -0.25, 1.25],
    [1e300, 0, 1e300],
    [2 ** 53, 3, undefined],
    [1, 1e-20, undefined],
    [1e308, 1e308, undefined],
  ])('the checked sum of %d and %d is %s', (number, amount, sum) => {
    expect(checkedSum(number, amount)).toBe(sum);
  });
});

describe('checks', () => {
  test('lengths count characters, not code units', () => {
    expect(nameProblem('🦆'.repeat(1000))).toBeUndefined();
    expect(nameProblem(`${'🦆'.repeat(999)}ab`)).toMatch('1000 characters');
    expect(checkId('🦆'.repeat(128), 'id')).toHaveLength(256);
    for (const id of ['🦆'.repeat(129), 'a\0', '\ud83d'])
      expect(() => checkId(id, 'id')).toThrow('id: an id is');
  });

  test.each([
    [{ a: [0, { b: undefined }] }, 'BAD_INPUT', 'data.a[1].b'],
    [[Infinity], 'BAD_INPUT', 'data[0]'],
    [{ file: new Uint8Array(1) }, 'BAD_INPUT', 'data.file'],
    [[[[[]]]], 'LIMIT_EXCEEDED', 'data[0][0][0]'],
  ])('%j is not sound JSON', (value, code, path) => {
    expect(() => checkJson(value, 'data', { ...DEFAULT_LIMITS, nesting: 3 })).toThrow(
      expect.objectContaining({ code, details: expect.objectContaining({ path }) }),
    );
  });
});
