import { type Cypher, commas, cypher, integer, join, NOTHING, variable } from '../../../store/cypher.js';
import { keys, positionUnder, property } from '../../../store/layout.js';
import { nativeText } from '../../../store/projection.js';
import { hasDirection } from '../../values/vectors.js';
import {
  type ArithmeticOperator,
  type Binding,
  type Closeness,
  type Expression,
  type Guarded,
  isSystem,
  type Path,
  type Readable,
  type Similarity,
  signature,
} from '../plan/expression.js';
import { NEVER } from '../plan/filter.js';
import { HAS_DIRECTION, IN_RANGE, ofVector, subjectValue } from './comparison.js';
import { documentOf } from './compiled.js';
import { compileFilter, compileStep } from './filter.js';
import { compileRelevance } from './relevance.js';
import { compileTimeBucket } from './time-bucket.js';

/** An expression in Cypher, in each of the forms that its uses need. Every number is a float. */
export interface Value {
  /** To compute and sort with. Null for json. */
  readonly native: Cypher;
  /** To group and count by: the native value, `{json: text}`, or `{id, document}` for a record. */
  readonly identity: Cypher;
  /** Where it can be a stored datetime: how that was written. */
  readonly spelling?: Cypher;
  /** Known without looking at the data. Neo4j would refuse arithmetic on what it knows to be text. */
  readonly isNumber: boolean | 'maybe';
}

export interface Environment {
  readonly records: ReadonlyMap<Binding, Cypher>;
  /** The aggregates and dimensions that earlier clauses have computed, by signature. */
  readonly computed?: ReadonlyMap<string, Value>;
}

const NULL = cypher`null`;

export function plainValue(native: Cypher, isNumber: Value['isNumber']): Value {
  return { native, identity: native, isNumber };
}

/** The form that `readShown` turns back into the value as it was written. */
export function shown({ identity, spelling }: Value): Cypher {
  return spelling ? cypher`coalesce(${spelling}, ${identity})` : identity;
}

export function asNumber({ native, isNumber }: Value): Cypher {
  if (isNumber === 'maybe') return cypher`CASE WHEN ${native} IS :: FLOAT THEN ${native} END`;
  return isNumber ? native : NULL;
}

export function recordIn({ records }: Environment, binding: Binding): Cypher {
  const record = records.get(binding);
  if (!record) throw new Error(`Binding ${binding.id} is not in scope.`);
  return record;
}

export function compileValue(expression: Expression, environment: Environment): Value {
  const known = environment.computed?.get(signature(expression));
  if (known) return known;
  const compile = (part: Expression): Value => compileValue(part, environment);

  switch (expression.kind) {
    case 'constant': {
      const { value } = expression;
      return plainValue(
        cypher`${typeof value === 'string' ? nativeText(value) : value}`,
        typeof value === 'number',
      );
    }
    case 'field':
      return compileField(recordIn(environment, expression.of), expression.subject);
    case 'record': {
      const record = recordIn(environment, expression.of);
      const identity = cypher`CASE WHEN ${record} IS NOT NULL THEN {id: ${record}.__id, document: ${documentOf(record)}} END`;
      return { native: cypher`${record}.__id`, identity, isNumber: false };
    }
    case 'arithmetic':
      return numberValue(
        compileArithmetic(expression.operator, expression.operands.map(compile).map(asNumber)),
      );
    case 'round':
      return compileRound(compile(expression.operand), expression.digits);
    case 'timeBucket': {
      const { native, spelling } = compile(expression.field);
      return plainValue(spelling ? compileTimeBucket(native, spelling, expression) : NULL, false);
    }
    case 'similarity':
      return plainValue(compileSimilarity(compile(expression.field).native, expression), true);
    case 'aggregate':
    case 'position':
      throw new Error('A value of many rows was used before it was computed.');
  }
}

export function compileField(record: Cypher, subject: Readable): Value {
  if (subject.kind === 'path') return compilePath(record, subject);
  if (subject.kind === 'guarded') return compileGuarded(record, subject);
  if (subject.kind === 'relevance')
    return plainValue(
      compileRelevance(record, subject, (filter) => compileFilter(record, filter)),
      true,
    );
  if (subject.kind === 'closeness') return plainValue(compileCloseness(record, subject), true);
  const native = subjectValue(record, subject);
  if (isSystem(subject)) return plainValue(native, false);
  const json = property(record, keys.json(subject.name));
  return {
    native,
    identity: cypher`coalesce(${native}, CASE WHEN ${json} IS NOT NULL THEN {json: ${json}} END)`,
    spelling: property(record, keys.spelling(subject.name)),
    isNumber: 'maybe',
  };
}

function compileGuarded(record: Cypher, { name, guard }: Guarded): Value {
  const value = compileField(record, { kind: 'property', name });
  const ifAllowed = (form: Cypher | undefined): Cypher =>
    cypher`CASE WHEN ${compileFilter(record, guard)} THEN ${form} END`;
  return {
    ...value,
    native: ifAllowed(value.native),
    identity: ifAllowed(value.identity),
    spelling: ifAllowed(value.spelling),
  };
}

function compilePath(record: Cypher, { name, hasOwn, toChild, ofChild }: Path): Value {
  const [child, place] = [variable('child'), variable('place')];
  const [own, childs] = [compileField(record, { kind: 'property', name }), compileField(child, ofChild)];
  const { key } = toChild.relation;
  const position = key === undefined ? NOTHING : cypher`${positionUnder(place, key)}, `;
  const either = (form: 'native' | 'spelling'): Cypher => {
    const ofFirstChild = cypher`COLLECT {
  MATCH ${compileStep(record, toChild, child, place)}
  WITH ${child}, ${place} ORDER BY ${position}${child}.__id LIMIT 1 RETURN ${childs[form] ?? NULL} }[0]`;
    return hasOwn === NEVER
      ? ofFirstChild
      : cypher`CASE WHEN ${compileFilter(record, hasOwn)} THEN ${own[form]} ELSE ${ofFirstChild} END`;
  };
  return { ...plainValue(either('native'), 'maybe'), spelling: either('spelling') };
}

/**
 * Null for an overflow or a division by zero, so that it also sorts, groups and counts as null.
 * Adding zero turns a negative zero, which would sort and group apart, into zero.
 */
export function numberValue(number: Cypher): Value {
  if (number === NULL) return plainValue(NULL, true);
  return plainValue(cypher`[number IN [${number}] WHERE abs(number) < Infinity | number + 0.0][0]`, true);
}

/** Neo4j takes minutes to plan a chain of some hundred operators. */
const LONGEST_CHAIN = 8;

function compileArithmetic(operator: ArithmeticOperator, operands: readonly Cypher[]): Cypher {
  if (operands.includes(NULL)) return NULL;
  const isLong = operands.length > LONGEST_CHAIN;
  switch (operator) {
    case '$add':
      return isLong
        ? cypher`reduce(sum = 0.0, term IN [${commas(operands)}] | sum + term)`
        : join(operands, ' + ');
    case '$multiply':
      return isLong
        ? cypher`reduce(product = 1.0, factor IN [${commas(operands)}] | product * factor)`
        : join(operands, ' * ');
    case '$subtract':
      return cypher`${operands[0]} - ${operands[1]}`;
    case '$divide':
      return cypher`${operands[0]} / ${operands[1]}`;
  }
}

/** Whatever is not a number stays as it is. */
function compileRound(operand: Value, digits: number): Value {
  const round = (number: Cypher): Cypher => cypher`(round(${number}, ${integer(digits)}, 'HALF_UP') + 0.0)`;
  if (operand.isNumber === false) return operand;
  if (operand.isNumber === true) return plainValue(round(operand.native), true);
  const native = cypher`[value IN [${operand.native}] | CASE WHEN value IS :: FLOAT THEN ${round(cypher`value`)} ELSE value END][0]`;
  const mayBeJson = operand.identity !== operand.native;
  return {
    ...operand,
    native,
    identity: mayBeJson ? cypher`coalesce(${native}, ${operand.identity})` : native,
  };
}

function compileSimilarity(value: Cypher, { field, to, metric }: Similarity): Cypher {
  if (isSystem(field.subject) || (metric === 'cosine' && !hasDirection(to))) return NULL;
  const score =
    metric === 'cosine'
      ? cypher`CASE WHEN ${IN_RANGE} AND ${HAS_DIRECTION} THEN vector.similarity.cosine(stored, ${to}) END`
      : cypher`CASE WHEN ${IN_RANGE} THEN vector.similarity.euclidean(stored, ${to}) END`;
  return ofVector(value, to.length, score);
}

/** Going through all items is most of a similarity's cost, and the search's filter has done that. */
function compileCloseness(record: Cypher, { property: name, to }: Closeness): Cypher {
  const score = cypher`CASE WHEN ${HAS_DIRECTION} THEN vector.similarity.cosine(stored, ${to}) END`;
  return ofVector(property(record, keys.value(name)), to.length, score);
}
