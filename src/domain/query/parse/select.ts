import { badInput, errorAt, preview } from '../../../common/errors.js';
import { expectBoolean, expectInteger, expectObject, expectText } from '../../../common/expect.js';
import { getOwn, isList, isObject, type Json, type JsonObject } from '../../../common/json.js';
import { type Limits, limitExceeded } from '../../../common/limits.js';
import { suggestion } from '../../../common/suggest.js';
import { checkName } from '../../values/names.js';
import {
  type AggregateFunction,
  type ArithmeticOperator,
  aggregatesIn,
  type Binding,
  type Collect,
  type Entry,
  type Expression,
  type Paging,
  ROOT,
} from '../plan/expression.js';
import { ALWAYS } from '../plan/filter.js';
import { type Names, parseReference, parseSimilarity, parseTimeBucket } from './functions.js';
import { expectOptions, optionPath } from './keys.js';
import { byId, parseLimit, parseOrder, parseSkip } from './paging.js';
import { parseRelation } from './relation.js';
import { parseCollectWhere } from './where.js';

const OPERATORS = [
  '$ref',
  '$add',
  '$subtract',
  '$multiply',
  '$divide',
  '$count',
  '$sum',
  '$avg',
  '$min',
  '$max',
  '$collect',
  '$timeBucket',
  '$similarity',
] as const;
const MAX_PRECISION = 15;
/** `$ref` repeats the entry it names, so a short select can spell an enormous expression. */
const MAX_EXPRESSIONS = 10_000;

export interface SelectContext extends Names {
  readonly limits: Limits;
  readonly ignoresCase: boolean;
  readonly tally: { expressions: number };
}

interface Expansion extends SelectContext {
  /** The select that `$ref` looks into, and its path. */
  readonly select: JsonObject;
  readonly selectPath: string;
  /** The entries being expanded, outermost first. */
  readonly chain: readonly string[];
  readonly depth: number;
}

export function parseSelect(value: Json, path: string, context: SelectContext): Entry[] {
  const select = expectObject(value, path);
  // Most searches select nothing, and so need no copy of the context.
  if (Object.keys(select).length === 0) return [];
  const expansion: Expansion = { ...context, select, selectPath: path, chain: [], depth: 0 };
  return Object.keys(select).map((key) => ({ key, value: parseEntry(key, path, expansion) }));
}

function parseEntry(key: string, referredFrom: string, expansion: Expansion): Expression | Collect {
  const value = getOwn(expansion.select, key);
  if (value === undefined) {
    throw badInput(
      referredFrom,
      `select has no entry ${preview(key)}.${suggestion(key, Object.keys(expansion.select))}`,
    );
  }
  const chain = [...expansion.chain, key];
  if (expansion.chain.includes(key))
    throw badInput(referredFrom, `entries refer to each other in a cycle: ${chain.join(' → ')}.`);
  return parseValue(value, `${expansion.selectPath}.${key}`, { ...expansion, chain });
}

function parseValue(value: Json, path: string, outer: Expansion): Expression | Collect {
  const expansion = { ...outer, depth: outer.depth + 1 };
  if (expansion.depth > expansion.limits.nesting)
    throw limitExceeded(expansion.limits, 'nesting', 'Use fewer steps of $ref.', path);
  if (++expansion.tally.expressions > MAX_EXPRESSIONS) {
    const problem = `select spells more than ${MAX_EXPRESSIONS} expressions. Simplify it.`;
    throw errorAt('LIMIT_EXCEEDED', path, problem).withDetails({ limit: 'select expressions' });
  }
  if (typeof value === 'string' && value.startsWith('$')) return parseReference(value, path, expansion);
  if (isList(value)) throw badInput(path, 'a list is not an expression. To list records, use $collect.');
  if (!isObject(value)) return { kind: 'constant', value };

  const { $precision, ...operators } = expectOptions(value, path, [...OPERATORS, '$precision']);
  const [only, ...others] = Object.entries(operators);
  if (!only || others.length > 0) throw badInput(path, `must hold exactly one of ${OPERATORS.join(', ')}.`);
  const [operator, operand] = only as [(typeof OPERATORS)[number], Json];
  const parsed = parseOperator(operator, operand, optionPath(value, path, operator), expansion);
  return withPrecision(parsed, $precision, optionPath(value, path, '$precision'));
}

function parseOperator(
  operator: (typeof OPERATORS)[number],
  operand: Json,
  path: string,
  expansion: Expansion,
): Expression | Collect {
  switch (operator) {
    case '$ref':
      return parseEntry(expectText(operand, path), path, expansion);
    case '$add':
    case '$subtract':
    case '$multiply':
    case '$divide':
      return parseArithmetic(operator, operand, path, expansion);
    case '$collect':
      return parseCollect(operand, path, expansion);
    case '$timeBucket':
      return parseTimeBucket(operand, path, expansion);
    case '$similarity':
      return parseSimilarity(operand, path, expansion);
    default:
      return parseAggregate(operator, operand, path, expansion);
  }
}

function parseOperand(value: Json, path: string, expansion: Expansion): Expression {
  const parsed = parseValue(value, path, expansion);
  if (parsed.kind === 'collect') throw badInput(path, 'a $collect can only be a whole entry of select.');
  return parsed;
}

function parseArithmetic(
  operator: ArithmeticOperator,
  operands: Json,
  path: string,
  expansion: Expansion,
): Expression {
  const isBinary = operator === '$subtract' || operator === '$divide';
  if (!isList(operands) || operands.length < 2 || (isBinary && operands.length > 2)) {
    throw badInput(path, `takes a list of two ${isBinary ? '' : 'or more '}expressions.`);
  }
  return {
    kind: 'arithmetic',
    operator,
    operands: operands.map((item, i) => parseOperand(item, `${path}[${i}]`, expansion)),
  };
}

function parseAggregate(fn: AggregateFunction, value: Json, path: string, expansion: Expansion): Expression {
  const operand: Expression =
    fn === '$count' && value === '*'
      ? { kind: 'record', of: ROOT, path }
      : parseOperand(value, path, expansion);
  if (aggregatesIn(operand).length > 0) throw badInput(path, 'an aggregate cannot hold another.');
  if (operand.kind === 'constant' && typeof value === 'string') {
    throw badInput(path, `${preview(value)} is plain text. To read a property, write "$record.${value}".`);
  }
  if (operand.kind === 'record' && fn !== '$count')
    throw badInput(path, 'needs a property of the record, as in "$record.price".');
  return { kind: 'aggregate', fn, operand, distinctValues: false };
}

export function withPrecision(
  operand: Expression | Collect,
  digits: Json | undefined,
  path: string,
): Expression | Collect {
  if (digits === undefined) return operand;
  if (operand.kind === 'collect' || operand.kind === 'timeBucket')
    throw badInput(path, 'only a number can be rounded.');
  return { kind: 'round', operand, digits: expectInteger(digits, path, 0, MAX_PRECISION) };
}

function parseCollect(value: Json, path: string, context: SelectContext): Collect {
  const options = expectOptions(value, path, [
    'label',
    '$relation',
    'from',
    'where',
    'select',
    'orderBy',
    'skip',
    'limit',
    'unique',
  ]);
  const distinct = expectBoolean(options.unique ?? false, `${path}.unique`);
  const of = collected(options, path, optionPath(value, path, '$relation'), context);
  const entries = parseSelect(options.select ?? {}, `${path}.select`, { ...context, self: of });
  return {
    kind: 'collect',
    of,
    filter: parseCollectWhere(options.where, `${path}.where`, context.limits),
    item: entries.length > 0 ? { kind: 'entries', entries, distinct } : { kind: 'record' },
    ...parseCollectPaging(options, path, of, entries, context),
  };
}

function collected(
  { label, from, $relation }: Partial<Record<'label' | 'from' | '$relation', Json>>,
  path: string,
  relationPath: string,
  { aliases, self, limits }: SelectContext,
): Binding {
  if ((label === undefined) === (from === undefined)) throw badInput(path, 'takes either label or from.');
  if (from !== undefined) {
    if ($relation !== undefined)
      throw badInput(relationPath, "goes with label. With from, put it in the alias's block.");
    return aliases.resolve(expectText(from, `${path}.from`), self, `${path}.from`);
  }
  const via = {
    parent: self,
    label: checkName(expectText(label, `${path}.label`), `${path}.label`),
    relation: parseRelation($relation, relationPath, limits),
    filter: ALWAYS,
  };
  return { id: aliases.nextId(), via };
}

export function parseCollectPaging(
  { orderBy, skip, limit }: Partial<Record<'orderBy' | 'skip' | 'limit', Json>>,
  path: string,
  record: Binding,
  entries: readonly Entry[],
  { limits, ignoresCase }: SelectContext,
): Paging {
  return {
    order: [
      ...parseOrder(orderBy ?? null, `${path}.orderBy`, { record, entries, limits, ignoresCase }),
      byId(record, false),
    ],
    skip: parseSkip(skip, `${path}.skip`),
    limit: parseLimit(limit, `${path}.limit`),
  };
}
