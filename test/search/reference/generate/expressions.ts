import type { Input } from '../model.js';
import type { Context } from './context.js';
import { NUMBERS, TIME_ZONES, VECTORS } from './vocabulary.js';

export interface Entry {
  expression: unknown;
  /** Every correct implementation gives the very same value, so rows may be ordered and grouped by it. */
  stable: boolean;
}

/** A property name: mostly one of the suitable ones, but any may turn up. */
export function generateName({ random, names }: Context, ...suitable: string[]): string {
  return random.pick(suitable.length > 0 && random.chance(0.8) ? suitable : names);
}

function reference(context: Context, aliases: string[], ...suitable: string[]): string {
  return `${context.random.pick(aliases)}.${generateName(context, ...suitable)}`;
}

/** Arithmetic whose results still sum exactly: it divides only by powers of two, or by zero. */
function exactNumber(context: Context, aliases: string[], depth: number): unknown {
  const { random, operator } = context;
  if (depth === 0) return reference(context, aliases, 'price', 'size');
  const first = exactNumber(context, aliases, random.int(0, depth - 1));
  const other = () => (random.chance(0.3) ? random.pick(NUMBERS) : exactNumber(context, aliases, 0));
  return random.oneOf<Input>(
    [2, () => ({ [operator('add')]: [first, ...random.list(1, 2, other)] })],
    [2, () => ({ [operator('subtract')]: [first, other()] })],
    [2, () => ({ [operator('multiply')]: [first, other()] })],
    [1, () => ({ [operator('divide')]: [first, random.pick([2, 2, -4, 0.5, 0])] })],
  );
}

const SIZES: Record<string, number[]> = {
  second: [10, 45],
  minute: [5, 15, 90],
  hour: [2, 5, 6],
  day: [2, 10],
  week: [2, 3],
  month: [2, 5, 6],
  quarter: [2, 3],
  year: [2, 10],
};

export function generateUnit({ random }: Context): { unit: string; size?: number } {
  const [unit, sizes] = random.pick(Object.entries(SIZES));
  if (random.chance(0.6)) return { unit };
  return { unit: `${unit}s`, ...random.maybe(0.9, () => ({ size: random.pick(sizes) })) };
}

/** Parallel vectors give nearly tied cosines; the distances between these vectors tie exactly or not at all. */
export function generateMetric({ random }: Context): { metric: string; to: number[]; stable: boolean } {
  const metric = random.pick(['cosine', 'euclidean']);
  const to = random.pick(VECTORS.filter((vector) => vector.some((each) => each !== 0)));
  return { metric, to, stable: metric === 'euclidean' };
}

function similarity(context: Context, aliases: string[]): Entry {
  const { metric, to, stable } = generateMetric(context);
  const named = metric === 'cosine' && context.random.chance(0.5) ? {} : { metric };
  const field = reference(context, aliases, 'embedding');
  return { expression: { [context.operator('similarity')]: { field, to, ...named } }, stable };
}

/** An expression that reads these aliases without aggregating. */
export function generatePlain(context: Context, aliases: string[]): Entry {
  const { random, operator, idKey } = context;
  const stable = (expression: unknown): Entry => ({ expression, stable: true });
  const bucket = () => ({
    field: reference(context, aliases, 'at'),
    ...generateUnit(context),
    ...random.maybe(0.6, () => ({ timeZone: random.pick(TIME_ZONES) })),
  });
  return random.oneOf(
    [9, () => stable(reference(context, aliases))],
    [2, () => stable(`${random.pick(aliases)}.${random.pick([idKey, '__label'])}`)],
    [2, () => stable(exactNumber(context, aliases, 2))],
    [1, () => stable({ [operator('divide')]: random.list(2, 2, () => exactNumber(context, aliases, 0)) })],
    [3, () => stable({ [operator('timeBucket')]: bucket() })],
    [2, () => similarity(context, aliases)],
  );
}

/** An aggregate over some of these aliases. `countsRoots` allows `$count: "*"`. */
export function generateAggregate(context: Context, aliases: string[], countsRoots = true): Entry {
  const { random, operator } = context;
  const number = () => exactNumber(context, aliases, random.pick([0, 0, 1]));
  const over = (name: string, operand: unknown, stable = true): Entry => ({
    expression: { [operator(name)]: operand },
    stable,
  });
  const overPlain = (name: string) => {
    const { expression, stable } = generatePlain(context, aliases);
    return over(name, expression, stable);
  };
  const rounded = (): Entry => ({
    expression: {
      [operator(random.pick(['sum', 'avg', 'avg', 'min', 'max']))]: number(),
      [operator('precision')]: random.int(0, 3),
    },
    stable: true,
  });
  return random.oneOf(
    [countsRoots ? 2 : 0, () => over('count', '*')],
    [2, () => over('count', random.pick(aliases))],
    [2, () => overPlain('count')],
    [5, () => over('sum', number())],
    // A running mean and a sum divided by a count differ in the last bit.
    [2, () => over('avg', number(), false)],
    [4, () => overPlain(random.pick(['min', 'max']))],
    [2, rounded],
  );
}

/** Arithmetic on a stable entry, by `$ref` or written out again. */
export function generateDerived({ random, operator }: Context, stable: [key: string, Entry][]): Entry {
  const operand = () => {
    const [key, { expression }] = random.pick(stable);
    return random.chance(0.8) ? { [operator('ref')]: key } : expression;
  };
  const name = operator(random.pick(['add', 'subtract', 'multiply', 'divide']));
  return {
    expression: { [name]: [operand(), random.chance(0.5) ? operand() : random.pick(NUMBERS)] },
    stable: false,
  };
}
