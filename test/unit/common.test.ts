import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { chunks, compareText, getOrAdd, groupBy } from '../../src/common/collections.js';
import { preview, RecordgateError } from '../../src/common/errors.js';
import { parseInstant } from '../../src/common/instant.js';
import { canonicalJson, getOwn, jsonEqual, mapValues, setOwn } from '../../src/common/json.js';
import { DEFAULT_LIMITS, limitExceeded } from '../../src/common/limits.js';
import { isLongInteger, parseLosslessJson } from '../../src/common/lossless-json.js';
import { Semaphore } from '../../src/common/semaphore.js';
import { suggestion } from '../../src/common/suggest.js';

const seeded = { seed: 1 };

describe('collections', () => {
  test('chunks are full but for the last, and join up again', () => {
    const cutsWell = fc.property(fc.array(fc.nat()), fc.integer({ min: 1, max: 5 }), (items, size) => {
      const pieces = [...chunks(items, size)];
      expect(pieces.flat()).toEqual(items);
      expect(pieces.length).toBe(Math.ceil(items.length / size));
      expect(pieces.slice(0, -1).every(({ length }) => length === size)).toBe(true);
    });
    fc.assert(cutsWell, seeded);
  });

  test('groupBy keeps the order of keys and items', () => {
    expect([...groupBy([3, 2, 1, 4], (n) => n % 2)]).toEqual([
      [1, [3, 1]],
      [0, [2, 4]],
    ]);
  });

  test('getOrAdd keeps a falsy value', () => {
    expect(getOrAdd(new Map([['a', 0]]), 'a', () => 1)).toBe(0);
  });

  test('compareText sorts by code unit, not by locale', () => {
    expect(['b', 'ä', 'B', 'a', 'a'].sort(compareText)).toEqual(['B', 'a', 'a', 'b', 'ä']);
  });
});

describe('errors', () => {
  test('withDetails gives a copy of the same class, and leaves the original', () => {
    class Special extends RecordgateError {}
    const error = new Special('NOT_FOUND', 'gone', { path: 'id' });
    const copy = error.withDetails({ operationIndex: 2 });
    expect(copy).toBeInstanceOf(Special);
    expect(copy).toMatchObject({
      code: 'NOT_FOUND',
      message: 'gone',
      details: { path: 'id', operationIndex: 2 },
    });
    expect(error.details).toEqual({ path: 'id' });
  });

  test('a long preview is visibly cut, and stays valid text', () => {
    expect(preview({ a: 'b' })).toBe('{"a":"b"}');
    expect(preview('🦆'.repeat(100))).toMatch(/^"🦆{39}\ufffd?…$/u);
  });

  test('a limit names its value and its setting', () => {
    expect(limitExceeded({ ...DEFAULT_LIMITS, hops: 3 }, 'hops', 'Stay near.', 'where')).toMatchObject({
      message: 'where: Past the limit of 3 hops in a traversal (RECORDGATE_MAX_HOPS). Stay near.',
      details: { limit: 'RECORDGATE_MAX_HOPS', path: 'where' },
    });
  });

  test.each([
    ['$gtee', ' Did you mean "$gte"?'],
    ['$CONTAINS', ' Did you mean "$contains"?'],
    ['$regularExpression', ''],
  ])('the suggestion for %s', (given, hint) => {
    expect(suggestion(given, ['$gte', '$contains'])).toBe(hint);
  });
});

describe('instants', () => {
  test('agree with Date, for any time and offset', () => {
    const dates = fc.date({ min: new Date('0000-01-01'), max: new Date('9999-12-31'), noInvalidDate: true });
    const agrees = fc.property(dates, fc.constantFrom('Z', '+05:45', '-23:59', '+00:00'), (date, offset) => {
      const text = date.toISOString().replace('Z', offset);
      const instant = parseInstant(text);
      expect(instant && instant.epochSeconds * 1000 + instant.nanoseconds / 1e6).toBe(Date.parse(text));
    });
    fc.assert(agrees, seeded);
  });

  test.each([
    ['1970-01-02', 86_400, 0],
    ['1970-01-01T00:01', 60, 0],
    ['1970-01-01T01:00:00+01', 0, 0],
    ['1970-01-01T00:00:00,000000001-0001', 60, 1],
  ])('%s is read', (text, epochSeconds, nanoseconds) => {
    expect(parseInstant(text)).toEqual({ epochSeconds, nanoseconds });
  });

  test.each([
    '1900-02-29',
    '2024-13-01',
    '2024-04-31',
    '2024-01-00',
    '2024-01-01T24:00',
    '2024-01-01T10:60',
    '2024-01-01T10:00+24:00',
    '2024-01-01 10:00',
    '2024-01-01Z',
    '2024-01-01\n',
  ])('%j is not one', (text) => {
    expect(parseInstant(text)).toBeUndefined();
  });
});

describe('JSON', () => {
  test("a user's key never meets the prototype", () => {
    const object = {};
    expect(getOwn(object, 'constructor')).toBeUndefined();
    setOwn(object, '__proto__', { a: 1 });
    expect(Object.getPrototypeOf(object)).toBe(Object.prototype);
    expect(JSON.stringify(mapValues(object, (value) => [value]))).toBe('{"__proto__":[{"a":1}]}');
  });

  test('values are equal just when their canonical text is', () => {
    // Drawn from so few values that equal pairs, in either order of keys, are common.
    const leaf = fc.constantFrom<any>(null, 0, '0', [], {}, [0], { 0: 0 });
    const value = fc.dictionary(fc.constantFrom('a', '__proto__'), leaf, { maxKeys: 2 });
    const agree = fc.property(
      value,
      value,
      (a, b) => jsonEqual(a, b) === (canonicalJson(a) === canonicalJson(b)),
    );
    fc.assert(agree, { ...seeded, numRuns: 1000 });
    expect(canonicalJson({ b: [{ d: 1, c: 2 }], a: 0 })).toBe('{"a":0,"b":[{"c":2,"d":1}]}');
  });

  test.each([
    ['9007199254740992', false],
    ['-9007199254740992', false],
    ['9007199254740993', true],
    ['-9007199254740993', true],
    ['10000000000000000', true],
    ['9007199254740993.5', false],
    ['1e100', false],
  ])('%s is a long integer: %s', (literal, isLong) => {
    expect(isLongInteger(literal)).toBe(isLong);
  });

  test('the lossless parser quotes long integers, and nothing inside text or a fraction', () => {
    const long = '12345678901234567890';
    const text = `{"${long}": "\\" ${long} \\\\", "a": [-${long}, 0.${long}, ${long}e-19]}`;
    const found = new Set<string>();
    expect(parseLosslessJson(text, found)).toEqual({
      [long]: `" ${long} \\`,
      a: [`-${long}`, Number(`0.${long}`), Number(`${long}e-19`)],
    });
    expect([...found]).toEqual([`-${long}`]);
    expect(() => parseLosslessJson(`{${long}: 1}`)).toThrow(SyntaxError);
  });

  test('the lossless parser changes nothing else', () => {
    const keeps = fc.property(fc.json({ maxDepth: 2 }), fc.bigInt({ min: 2n ** 53n + 1n }), (json, long) => {
      fc.pre(!/\d{16}/.test(json.replace(/\.\d+/g, '')));
      expect(parseLosslessJson(`[${json},${long}]`)).toEqual([JSON.parse(json), String(long)]);
    });
    fc.assert(keeps, seeded);
  });
});

test('a semaphore runs no more than its slots, in order, and a failure frees its slot', async () => {
  const semaphore = new Semaphore(2);
  const started: number[] = [];
  let running = 0;
  let most = 0;
  const task = async (n: number) => {
    started.push(n);
    most = Math.max(most, ++running);
    await new Promise(setImmediate);
    running--;
    if (n < 2) throw new Error('failed');
  };
  const results = await Promise.allSettled([0, 1, 2, 3, 4].map((n) => semaphore.run(() => task(n))));
  expect([most, started]).toEqual([2, [0, 1, 2, 3, 4]]);
  expect(results.filter(({ status }) => status === 'rejected')).toHaveLength(2);
});
