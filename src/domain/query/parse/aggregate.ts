import { badInput, preview } from '../../../common/errors.js';
import { expectBoolean, expectChoice, expectObject, expectText } from '../../../common/expect.js';
import { isObject, type Json, type JsonObject } from '../../../common/json.js';
import { type Collect, type Entry, type Expression, type Reference, ROOT } from '../plan/expression.js';
import { ALWAYS } from '../plan/filter.js';
import { parseField, parseReference, parseSimilarity, parseTimeBucket } from './functions.js';
import { expectOptions } from './keys.js';
import { parseCollectPaging, type SelectContext, withPrecision } from './select.js';

/** Each function's options beside `fn`, `alias` and `field`. */
const OPTIONS = {
  count: ['uniq', 'unique'],
  sum: ['precision'],
  avg: ['precision'],
  min: ['precision'],
  max: ['precision'],
  collect: ['uniq', 'unique', 'orderBy', 'skip', 'limit', 'aggregate'],
  timeBucket: ['granularity', 'size', 'timeZone'],
  'vector.similarity.cosine': ['query', 'precision'],
  'vector.similarity.euclidean': ['query', 'precision'],
} as const;

/** Reads `aggregate`, the older spelling of `select`, into the same entries. */
export function parseAggregateEntries(value: Json, path: string, context: SelectContext): Entry[] {
  return Object.entries(expectObject(value, path)).map(([key, entry]) => {
    const place = `${path}.${key}`;
    if (isObject(entry)) return { key, value: parseFunction(entry, place, context) };
    if (typeof entry === 'string' && entry.startsWith('$'))
      return { key, value: parseReference(entry, place, context) };
    throw badInput(place, `must be a reference such as "$record.name", or {fn, …}, not ${preview(entry)}.`);
  });
}

function parseFunction(entry: JsonObject, path: string, context: SelectContext): Expression | Collect {
  const fn = expectChoice(entry.fn, `${path}.fn`, Object.keys(OPTIONS) as (keyof typeof OPTIONS)[]);
  const options = expectOptions(entry, path, ['fn', 'alias', 'field', ...OPTIONS[fn]]);
  const alias = expectText(options.alias ?? '$record', `${path}.alias`);
  const of = context.aliases.resolve(alias, ROOT, `${path}.alias`);
  const field = options.field === undefined ? null : `${alias}.${expectText(options.field, `${path}.field`)}`;
  if (field === null && fn !== 'count' && fn !== 'collect')
    throw badInput(`${path}.field`, `${fn} needs a field.`);
  const operand: Reference =
    field === null ? { kind: 'record', of, path } : parseField(field, `${path}.field`, context);
  const uniqueKey = options.uniq === undefined ? 'unique' : 'uniq';
  const unique = expectBoolean(options[uniqueKey] ?? fn === 'collect', `${path}.${uniqueKey}`);
  const rounded = (value: Expression): Expression | Collect =>
    withPrecision(value, options.precision, `${path}.precision`);

  switch (fn) {
    case 'collect': {
      const entries = parseAggregateEntries(options.aggregate ?? {}, `${path}.aggregate`, {
        ...context,
        self: of,
      });
      if (operand.kind === 'field' && entries.length > 0)
        throw badInput(
          `${path}.aggregate`,
          'adds to whole records, but field collects one property. Keep one.',
        );
      const whole: Collect['item'] =
        entries.length > 0 ? { kind: 'entries', entries, besideRecord: true } : { kind: 'record' };
      const item: Collect['item'] =
        operand.kind === 'field' ? { kind: 'value', field: operand, distinct: unique } : whole;
      return {
        kind: 'collect',
        of,
        filter: ALWAYS,
        item,
        ...parseCollectPaging(options, path, of, entries, context),
      };
    }
    case 'timeBucket': {
      const { granularity: unit = null, size = null, timeZone = null } = options;
      return parseTimeBucket({ field, unit, size, timeZone }, path, context, 'granularity');
    }
    case 'vector.similarity.cosine':
    case 'vector.similarity.euclidean': {
      const metric = fn.slice('vector.similarity.'.length);
      return rounded(parseSimilarity({ field, to: options.query ?? null, metric }, path, context, 'query'));
    }
    default:
      return rounded({ kind: 'aggregate', fn: `$${fn}`, operand, distinctValues: unique });
  }
}
