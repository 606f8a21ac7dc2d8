import { badInput, preview } from '../../../common/errors.js';
import { expectChoice, expectInteger, expectText } from '../../../common/expect.js';
import type { Json } from '../../../common/json.js';
import { suggestion } from '../../../common/suggest.js';
import { checkName } from '../../values/names.js';
import { isVector, VECTOR_ITEMS } from '../../values/vectors.js';
import {
  type Binding,
  type Field,
  fieldOf,
  isScore,
  type Reference,
  ROOT,
  SCORE,
  type Score,
  type Similarity,
  TIME_UNITS,
  type TimeBucket,
  type TimeUnit,
} from '../plan/expression.js';
import { expectOptions, systemSubject } from './keys.js';

/** The records that a reference can name. */
export interface Names {
  readonly aliases: Aliases;
  readonly self: Binding;
  /** What `$score` stands for, if the search has one. */
  readonly score: Score | undefined;
}

export function scoreField(score: Score | undefined, path: string): Field {
  if (score) return fieldOf(ROOT, score, path);
  throw badInput(path, `only a search with $text or nearest has a ${SCORE}, and only for its own records.`);
}

/** Reads `$alias` or `$alias.name`. All after the first dot is the name. */
export function parseReference(text: string, path: string, { aliases, self, score }: Names): Reference {
  // An alias could have this name before there were scores.
  if (text === SCORE && !aliases.has(text)) return scoreField(score, path);
  const dot = text.indexOf('.');
  const of = aliases.resolve(dot < 0 ? text : text.slice(0, dot), self, path);
  if (dot < 0) return { kind: 'record', of, path };
  const name = text.slice(dot + 1);
  return fieldOf(of, systemSubject(name) ?? { kind: 'property', name: checkName(name, path) }, path);
}

export function parseField(value: Json | undefined, path: string, names: Names): Field {
  const reference =
    typeof value === 'string' && value.startsWith('$') ? parseReference(value, path, names) : undefined;
  if (reference?.kind !== 'field' || isScore(reference.subject))
    throw badInput(path, `must name a property, as in "$record.price", not ${preview(value)}.`);
  return reference;
}

const MAX_BUCKET_SIZE = 10_000;

export function parseTimeBucket(value: Json, path: string, names: Names, unitKey = 'unit'): TimeBucket {
  const options = expectOptions(value, path, ['field', 'unit', 'size', 'timeZone']);
  const written = expectChoice(options.unit, `${path}.${unitKey}`, [
    ...TIME_UNITS,
    ...TIME_UNITS.map((unit) => `${unit}s`),
  ]);
  const size = expectInteger(options.size ?? 1, `${path}.size`, 1, MAX_BUCKET_SIZE);
  if (size > 1 && !written.endsWith('s'))
    throw badInput(`${path}.size`, `needs a plural unit. Write "${written}s".`);
  return {
    kind: 'timeBucket',
    field: parseField(options.field, `${path}.field`, names),
    unit: written.replace(/s$/, '') as TimeUnit,
    size,
    timeZone: options.timeZone === undefined ? 'Z' : parseTimeZone(options.timeZone, `${path}.timeZone`),
  };
}

function parseTimeZone(value: Json, path: string): string {
  const name = expectText(value, path);
  if (/^(Z|[+-](0\d|1[0-7]):[0-5]\d)$/.test(name)) return name;
  try {
    // Java knows a zone only by its exact name; Intl finds it in any letter case.
    return new Intl.DateTimeFormat('en', { timeZone: name }).resolvedOptions().timeZone;
  } catch {
    throw badInput(
      path,
      `${preview(name)} is not a time zone. Write a name such as "Europe/Berlin", or "+05:45".`,
    );
  }
}

export function parseSimilarity(value: Json, path: string, names: Names, toKey = 'to'): Similarity {
  const { field, to, metric: written } = expectOptions(value, path, ['field', 'to', 'metric']);
  const metric = expectChoice(written ?? 'cosine', `${path}.metric`, ['cosine', 'euclidean']);
  const vector = parseVector(to, `${path}.${toKey}`);
  return { kind: 'similarity', field: parseField(field, `${path}.field`, names), to: vector, metric };
}

export function parseVector(to: Json | undefined, path: string): readonly number[] {
  if (!isVector(to)) throw badInput(path, `must be a list of ${VECTOR_ITEMS}.`);
  return to;
}

/** The names that a query's `where` gives to related records, for its `select` to use. */
export class Aliases {
  readonly #named = new Map<string, Binding>([['$record', ROOT]]);
  #lastId: number = ROOT.id;

  nextId(): number {
    return ++this.#lastId;
  }

  declare(name: Json, binding: Binding, path: string): void {
    if (typeof name !== 'string' || !/^\$[^.]+$/.test(name)) {
      throw badInput(path, `an alias is a $ and a name without dots, such as "$size", not ${preview(name)}.`);
    }
    if (name === '$self' || this.#named.has(name))
      throw badInput(path, `${name} is taken. Choose another alias.`);
    this.#named.set(name, binding);
  }

  has(name: string): boolean {
    return this.#named.has(name);
  }

  resolve(name: string, self: Binding, path: string): Binding {
    const binding = name === '$self' ? self : this.#named.get(name);
    if (binding) return binding;
    const hint = suggestion(name, ['$self', ...this.#named.keys()]);
    throw badInput(path, `${preview(name)} is not declared by any $alias in where.${hint}`);
  }
}
