import { stringify } from 'csv-stringify/sync';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { streamCsv } from '../../src/domain/files/csv/read-csv.js';
import { csvSpellings } from '../support/spellings.js';
import { collect, inPieces, read, SEEDED } from './helpers.js';

const open = (source, size = 4096) => streamCsv(() => inPieces(Buffer.from(source), size), { path: 'file' });

async function streamed(source, size) {
  const { types, warnings, batches } = await open(source, size);
  const all = await collect(batches());
  return { types, warnings, rows: all.flatMap(({ rows }) => rows), lines: all.flatMap(({ lines }) => lines) };
}

test('every spelling reads the same as a stream', async () => {
  for (const { bytes } of csvSpellings()) expect(await streamed(bytes, 5)).toEqual(read(bytes));
});

test('cells and lines are right wherever the stream is cut', async () => {
  const cell = fc.string({ unit: fc.constantFrom(...'x😀",; \r\n') }).map((text) => `${text}x`);
  const table = fc.array(fc.record({ a: cell, b: cell }), { minLength: 1 });
  // Long enough that the rows under test come after the bytes held back to find the encoding.
  const first = { a: 'x'.repeat(4096), b: 'x' };
  await fc.assert(
    fc.asyncProperty(
      table,
      fc.constantFrom('\n', '\r', '\r\n'),
      fc.integer({ min: 3, max: 30 }),
      fc.boolean(),
      async (rest, end, size, eof) => {
        const rows = [first, ...rest];
        const text = stringify(rows, { header: true, record_delimiter: end, quoted_match: /[\r\n]/, eof });
        const result = await streamed(text, size);
        expect(result.rows).toEqual(rows);
        expect(result).toEqual(read(text));
      },
    ),
    { ...SEEDED, numRuns: 100 },
  );
});

test('the last row of a long file still decides a type', async () => {
  const { types, rowCount, batches } = await open(
    `zip,day\n${'10001,03/04/2024\n'.repeat(9999)}02134,04/13/2024`,
  );
  const all = await collect(batches());
  expect({ types, rowCount }).toEqual({ types: { zip: 'string', day: 'datetime' }, rowCount: 10_000 });
  expect(all.length).toBeGreaterThan(10);
  expect(all[0].rows[0]).toEqual({ zip: '10001', day: '2024-03-04' });
});

test.each(['1,2,3\n', '1,"2\n'])('a late %j is refused before any row is given out', async (row) => {
  const rows = '1,2\n'.repeat(20_000);
  await expect(open(`a,b\n${rows}${row}${rows}`)).rejects.toMatchObject({ details: { line: 20_002 } });
});

test('a file that changes between the passes is refused', async () => {
  let text = 'a\n1';
  const { batches } = await streamCsv(() => inPieces(Buffer.from(text), 10), { path: 'file' });
  text = 'a\nx';
  await expect(collect(batches())).rejects.toThrow('changed while');
});
