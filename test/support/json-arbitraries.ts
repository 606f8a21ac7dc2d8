import fc from 'fast-check';

/** Names that mean something to Cypher, JavaScript, the driver, the search language or our own layout. */
export const AWKWARD_NAMES = [
  'two words',
  'a.b',
  `it's "quoted"`,
  'back`tick',
  '\\u0060',
  'back\\slash',
  'line\nbreak',
  'constructor',
  'toString',
  '__proto__',
  '__typename',
  '__v',
  '__doc',
  '__project',
  '__position',
  '__u.x',
  '__isInteger__',
  '$schema',
  '$id',
  '=x',
  '🦆',
  'ﬁ',
];

const name = fc.constantFrom('', 'name', 'Name', '0', ...AWKWARD_NAMES);
const text = fc.oneof(
  name,
  fc.string({ unit: 'binary', maxLength: 8 }),
  fc.constantFrom('\0', '\ud83d', '007'),
);
const number = fc
  .oneof(fc.maxSafeInteger(), fc.double({ noNaN: true, noDefaultInfinity: true }))
  // JSON has no negative zero, and spells these as integers too long to be taken for numbers.
  .filter((n) => !Object.is(n, -0) && (Math.abs(n) <= 2 ** 53 || Math.abs(n) >= 1e21));
const date = fc
  .tuple(
    fc.date({ min: new Date('0001-01-02'), max: new Date('9999-12-30'), noInvalidDate: true }),
    fc.constantFrom(
      '',
      'T19:22',
      'T19:22:21+0000',
      'T19:22:21.120Z',
      'T00:00:00+05:45',
      'T23:59:59.123456789',
    ),
  )
  .map(([day, time]) => day.toISOString().slice(0, 10) + time);
const some = <T>(item: fc.Arbitrary<T>) => fc.array(item, { minLength: 1, maxLength: 3 });

/** A value as the JSON text that is sent, with what must come back and the row of the table that says so. */
export interface Sample {
  readonly json: string;
  readonly readBack: any;
  readonly row: string;
  readonly type?: string;
}

const row = <T>(
  row: string,
  type: string,
  values: fc.Arbitrary<T>,
  readBack = (value: T): unknown => value,
) => values.map((value): Sample => ({ json: JSON.stringify(value), readBack: readBack(value), row, type }));

const VALUE_ROWS = [
  row('text', 'string', text),
  row('number', 'number', number),
  row('boolean', 'boolean', fc.boolean()),
  row('null', 'null', fc.constant(null)),
  row('datetime', 'datetime', date),
  row('empty list', 'string', fc.constant([])),
  row('list of text', 'string', some(text)),
  row('list of numbers', 'number', some(number)),
  row('list of booleans', 'boolean', some(fc.boolean())),
  row('list of dates', 'datetime', some(date)),
  row('dates and text', 'string', fc.tuple(date, text)),
  row('mixed list', 'string', fc.tuple(number, text, fc.constant(null), fc.boolean()), (list) =>
    list.map(String),
  ),
  row('list with nulls', 'json', fc.tuple(fc.oneof(number, text), fc.constant(null))),
  row('list of lists', 'json', some(some(number))),
  row('objects and primitives', 'json', fc.tuple(fc.constant({ a: { b: 1 } }), text)),
  fc
    .tuple(fc.constantFrom('', '-'), fc.bigInt({ min: 2n ** 53n + 1n, max: 10n ** 30n }))
    .map(
      ([sign, n]): Sample => ({ json: sign + n, readBack: sign + n, row: 'long integer', type: 'string' }),
    ),
];

export const ROW_COUNT = VALUE_ROWS.length + 2;

export interface ObjectSample extends Sample {
  readonly propTypes: Record<string, string>;
  /** The rows that it and all inside it stand for. */
  readonly rows: readonly string[];
}

export function objectSample(depth: number): fc.Arbitrary<ObjectSample> {
  const values: fc.Arbitrary<Sample & { rows?: readonly string[] }>[] = [...VALUE_ROWS];
  if (depth > 0) {
    const child = objectSample(depth - 1);
    const children = some(child).map((items) => ({
      json: `[${items.map(({ json }) => json)}]`,
      readBack: items.map(({ readBack }) => readBack),
      row: 'list of objects',
      rows: items.flatMap(({ rows }) => rows),
    }));
    values.push(child, child, children, children);
  }
  return fc
    .uniqueArray(fc.tuple(name, fc.oneof(...values)), { selector: ([key]) => key, maxLength: 8 })
    .map((entries) => ({
      json: `{${entries.map(([key, { json }]) => `${JSON.stringify(key)}:${json}`)}}`,
      readBack: Object.fromEntries(entries.map(([key, { readBack }]) => [key, readBack])),
      propTypes: Object.fromEntries(entries.flatMap(([key, { type }]) => (type ? [[key, type]] : []))),
      row: 'object',
      rows: entries.flatMap(([, { row, rows = [] }]) => [row, ...rows]),
    }));
}
