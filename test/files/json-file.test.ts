import fc from 'fast-check';
import { expect, test } from 'vitest';
import { findJsonFault } from '../../src/domain/files/json-fault.js';
import { readJsonFile, streamJsonLines } from '../../src/domain/files/json-file.js';
import { jsonSpellings, PEOPLE } from '../support/spellings.js';
import { collect, inPieces, refusal, SEEDED } from './helpers.js';

const read = (text, longIntegers = new Set<string>()) =>
  readJsonFile(Buffer.from(text), 'file', longIntegers);

test.each(jsonSpellings())('$name', ({ bytes, warning }) => {
  const warnings = warning ? [expect.stringMatching(warning)] : [];
  expect(readJsonFile(bytes, 'file', new Set())).toEqual({ data: PEOPLE, warnings });
});

test('long integers keep their digits and are reported', () => {
  const longIntegers = new Set<string>();
  const { data } = read('{"id":12345678901234567890}\n\n{"id":1}', longIntegers);
  expect(data).toEqual([{ id: '12345678901234567890' }, { id: 1 }]);
  expect([...longIntegers]).toEqual(['12345678901234567890']);
});

test.each([
  ['[\n  {"a": NaN}\n]', 2, '9', 'a value'],
  ['{\r\n"a": 1,\r\n}', 3, '1', 'a name in double quotes'],
  ['[1,\n2', 2, '2', '"," or "]"'],
  ['{"a":"b\n"}', 1, '8', 'a closing quote'],
  ['{"a":"C:\\dir"}', 1, '9', 'a valid escape'],
  ['{"a":1}\n\n{"a" 2}\n', 3, '6', '":"'],
  ['{"a":1e999}', 1, '6', 'a number within'],
])('refuses %j with its place', (text, line, column, expected) => {
  const message = expect.stringContaining(
    `line ${line}, column ${column}: Not valid JSON. Expected ${expected}`,
  );
  expect(refusal(() => read(text))).toEqual({ code: 'BAD_INPUT', path: 'file', line, column, message });
});

test('refuses an empty file', () => {
  expect(refusal(() => read(' \n')).message).toBe('file: The file is empty.');
});

test('finds a fault in just those texts that JSON.parse refuses or overflows on', () => {
  const isRefused = (text) => {
    try {
      JSON.parse(text, (_key, value) =>
        Math.abs(Number(typeof value === 'number' && value)) === Infinity ? JSON.parse('') : value,
      );
      return false;
    } catch {
      return true;
    }
  };
  const edit = fc.constantFrom('', ...'{}[]",:\\ 0-.\n');
  fc.assert(
    fc.property(fc.json(), fc.nat(), fc.nat(1), edit, (json, place, removed, inserted) => {
      const at = place % json.length;
      const text = json.slice(0, at) + inserted + json.slice(at + removed);
      expect(findJsonFault(text) !== undefined).toBe(isRefused(text));
    }),
    { ...SEEDED, numRuns: 2000 },
  );
});

test('a stream of JSON Lines gives each value with its line, and a fault with its own', async () => {
  const values = Array.from({ length: 1000 }, (_item, n) => ({ n, text: 'é' }));
  const text = values.map((value) => `${JSON.stringify(value)}\r\n\r\n`).join('');
  const stream = (source) => collect(streamJsonLines(inPieces(Buffer.from(source), 61), 'file', new Set()));
  const batches = await stream(text);
  expect(batches.flatMap((batch) => batch.values)).toEqual(values);
  expect(batches.flatMap((batch) => batch.lines)).toEqual(values.map(({ n }) => 2 * n + 1));
  await expect(stream(`${text}{]`)).rejects.toMatchObject({ details: { line: 2001, column: '2' } });
});
