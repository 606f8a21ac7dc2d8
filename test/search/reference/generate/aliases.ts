import type { GraphRecord, Input } from '../model.js';
import type { Context } from './context.js';
import { generateFilter, generateStep } from './where.js';

/** A `where` that declares each of these aliases, side by side or nested, some under `$or`. */
export function generateAliased(context: Context, records: GraphRecord[], aliases: string[]): Input {
  const { random, operator } = context;
  const split = random.int(1, aliases.length);
  const branches = [aliases.slice(0, split), aliases.slice(split)].filter((branch) => branch.length > 0);
  const clauses = [
    ...branches.map((branch) => generateBlock(context, records, branch)),
    ...(random.chance(0.3) ? [generateFilter(context, records, 0)] : []),
  ];
  const merged = Object.fromEntries(clauses.flatMap((clause) => Object.entries(clause)));
  const mergesWhole = Object.keys(merged).length === clauses.flatMap((clause) => Object.keys(clause)).length;
  return random.oneOf<Input>(
    [mergesWhole ? 4 : 0, () => merged],
    [mergesWhole ? 1 : 0, () => ({ [operator(random.pick(['and', 'or']))]: merged })],
    [1, () => ({ [operator('and')]: clauses })],
    [
      2,
      () => ({
        [operator('or')]: [...clauses, random.chance(0.5) ? {} : generateFilter(context, records, 0)],
      }),
    ],
  );
}

/** A label block that takes the first alias, or none, and holds the others. */
function generateBlock(context: Context, records: GraphRecord[], aliases: string[]): Input {
  const { random, operator, key } = context;
  const { label, relation, reached } = generateStep(context, records, true);
  const named = random.chance(0.88);
  const inner = aliases.slice(named ? 1 : 0);
  const body =
    inner.length > 0
      ? generateAliased(context, reached, inner)
      : random.maybe(0.25, () => generateFilter(context, reached, 0));
  return { [key(label)]: { ...(named && { [operator('alias')]: aliases[0] }), ...relation, ...body } };
}
