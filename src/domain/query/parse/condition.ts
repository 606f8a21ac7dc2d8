import { isPresent } from '../../../common/collections.js';
import { badInput, preview } from '../../../common/errors.js';
import { expectChoice, expectText, isOneOf } from '../../../common/expect.js';
import { parseInstant, parseSpacedInstant } from '../../../common/instant.js';
import { asList, isList, isObject, type Json } from '../../../common/json.js';
import { suggestion } from '../../../common/suggest.js';
import { PROPERTY_TYPES } from '../../../store/document.js';
import {
  ALWAYS,
  allOf,
  anyOf,
  type Filter,
  hasWords,
  NEVER,
  not,
  type Operand,
  oneOf,
  type Subject,
} from '../plan/filter.js';
import { hasDateParts, parseDateParts } from './date-parts.js';
import { COMPARISONS, DATE_PARTS, isTextKey, LOGICAL, whereKey } from './keys.js';
import { alongPath, hasValue } from './paths.js';
import { parseTerms } from './terms.js';

/** Tells the condition on a property from a label block, which is any other object. */
export function isCondition(value: Json): boolean {
  return hasComparison(value) || isOnlyText(value);
}

/** Beside any other key, `$text` is about all the text of a label block's record. */
function isOnlyText(value: Json): boolean {
  const entries = isObject(value) ? Object.entries(value) : [];
  const isLogicOfText = (key: string, operand: Json): boolean =>
    isOneOf(whereKey(key, operand), LOGICAL) &&
    asList(operand).length > 0 &&
    asList(operand).every(isOnlyText);
  return (
    entries.length > 0 &&
    entries.every(([key, operand]) => isTextKey(key, operand) || isLogicOfText(key, operand))
  );
}

function hasComparison(value: Json): boolean {
  if (!isObject(value)) return true;
  return Object.entries(value).some(([written, operand]) => {
    const key = whereKey(written, operand);
    if (!isOneOf(key, LOGICAL)) return isOneOf(key, COMPARISONS) || isOneOf(key, DATE_PARTS);
    return asList(operand).some(hasComparison);
  });
}

/** What a condition is about. */
export interface Topic {
  readonly subject: Subject;
  /** How many levels of children a dotted name may lead through. Missing where there are no children. */
  readonly levels?: number;
}

export function parseCondition(topic: Topic, value: Json, path: string): Filter {
  if (!isObject(value) || hasDateParts(value)) return equalsAny(topic, [[value, path]]);
  return allOf(
    Object.entries(value).map(([written, operand]) => {
      const key = written === '_type' ? '$type' : whereKey(written, operand);
      const place = `${path}.${written}`;
      if (key === '$text' || key === '_text') {
        const terms = parseTerms(operand, place);
        return about(topic, (subject) => hasWords(subject, terms));
      }
      if (isOneOf(key, COMPARISONS)) return parseComparison(topic, key, operand, place);
      if (isOneOf(key, LOGICAL))
        return parseLogical(key, operand, place, (item, at) => parseCondition(topic, item, at));
      const hint = suggestion(key.replace(/^_?(?=[a-z])/i, '$'), [...COMPARISONS, '$text', ...LOGICAL]);
      throw badInput(place, `${preview(written)} is not an operator.${hint}`);
    }),
  );
}

function parseComparison(
  topic: Topic,
  operator: (typeof COMPARISONS)[number],
  operand: Json,
  path: string,
): Filter {
  switch (operator) {
    case '$eq':
      return equalsAny(topic, [[operand, path]]);
    case '$ne':
      return not(parseComparison(topic, '$eq', operand, path));
    case '$in':
      if (!isList(operand)) throw badInput(path, `takes a list of values, not ${preview(operand)}.`);
      return equalsAny(
        topic,
        operand.map((item, i) => [item, `${path}[${i}]`]),
      );
    case '$nin':
      return not(parseComparison(topic, '$in', operand, path));
    case '$gt':
    case '$gte':
    case '$lt':
    case '$lte': {
      const bounds = rangeOperands(topic.subject, operand, path).filter((bound) => canHold(topic, bound));
      return about(topic, (subject) =>
        anyOf(bounds.map((bound) => ({ kind: 'range', subject, operator, operand: bound }))),
      );
    }
    case '$contains':
    case '$startsWith':
    case '$endsWith': {
      const text = expectText(operand, path);
      return about(topic, (subject) => ({ kind: 'text', subject, operator, text }));
    }
    case '$exists':
      if (typeof operand !== 'boolean') throw badInput(path, `takes true or false, not ${preview(operand)}.`);
      return operand ? exists(topic) : not(exists(topic));
    case '$type': {
      const type = expectChoice(operand, path, PROPERTY_TYPES);
      if (topic.subject.kind !== 'property') return type === 'string' ? ALWAYS : NEVER;
      return alongPath(topic.subject.name, (name) => ({ kind: 'type', name, type }), topic.levels ?? 0);
    }
  }
}

function about({ subject, levels = 0 }: Topic, test: (subject: Subject) => Filter): Filter {
  if (subject.kind !== 'property') return test(subject);
  return alongPath(subject.name, (name) => test({ kind: 'property', name }), levels);
}

function exists({ subject, levels }: Topic): Filter {
  if (subject.kind !== 'property') return ALWAYS;
  return levels === undefined
    ? { kind: 'exists', name: subject.name }
    : alongPath(subject.name, hasValue, levels);
}

function equalsAny(topic: Topic, values: readonly (readonly [value: Json, path: string])[]): Filter {
  const operands = values
    .flatMap(([value, path]) => equalityOperands(value, path))
    .filter((operand) => canHold(topic, operand));
  return anyOf([
    operands.length > 0 ? about(topic, (subject) => ({ kind: 'in', subject, operands })) : NEVER,
    values.some(([value]) => value === null) ? not(exists(topic)) : NEVER,
  ]);
}

function equalityOperands(value: Json, path: string): Operand[] {
  if (value === null) return [];
  if (isList(value))
    throw badInput(path, 'a list cannot be compared whole. To match any of its values, use $in.');
  if (hasDateParts(value)) return [parseDateParts(value, path)];
  if (isObject(value)) throw badInput(path, `takes a value or the parts of a date, not ${preview(value)}.`);
  const instant = typeof value === 'string' ? (parseInstant(value) ?? parseSpacedInstant(value)) : undefined;
  return instant ? [value, instant] : [value];
}

function rangeOperands(subject: Subject, value: Json, path: string): Operand[] {
  if (typeof value === 'number') return [value];
  if (hasDateParts(value)) return [parseDateParts(value, path)];
  if (typeof value !== 'string')
    throw badInput(path, `takes a number, text or a date, not ${preview(value)}.`);
  const instant = subject.kind === 'property' && parseInstant(value);
  // A table stores the spelling with a space as a datetime, and JSON stores it as text.
  return instant ? [instant] : [value, parseSpacedInstant(value)].filter(isPresent);
}

/** An id or a label is always text. */
function canHold({ subject }: Topic, operand: Operand): boolean {
  return subject.kind === 'property' || typeof operand === 'string';
}

type LogicalOperator = (typeof LOGICAL)[number];

const COMBINE: Readonly<Record<Exclude<LogicalOperator, '$not'>, (filters: Filter[]) => Filter>> = {
  $and: allOf,
  $or: anyOf,
  $xor: oneOf,
  $nor: (filters) => not(anyOf(filters)),
};

/** The logical operators work the same over a record's conditions and over one property's. */
export function parseLogical(
  operator: LogicalOperator,
  value: Json,
  path: string,
  parseItem: (item: Json, path: string) => Filter,
): Filter {
  if (operator === '$not') {
    return not(isList(value) ? parseLogical('$and', value, path, parseItem) : parseItem(value, path));
  }
  if (isList(value)) return COMBINE[operator](value.map((item, i) => parseItem(item, `${path}[${i}]`)));
  if (!isObject(value))
    throw badInput(path, `takes a list or an object of conditions, not ${preview(value)}.`);
  return COMBINE[operator](
    Object.entries(value).map((entry) => parseItem(Object.fromEntries([entry]), path)),
  );
}
