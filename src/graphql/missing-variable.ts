import { Kind, type ValueNode } from 'graphql';

/** The path, such as `.price._gte`, to the first variable inside an argument that was not supplied. */
export function findMissingVariable(
  argument: ValueNode,
  variables: Readonly<Record<string, unknown>>,
): string | undefined {
  for (const [step, part] of partsOf(argument)) {
    if (part.kind === Kind.VARIABLE && !Object.hasOwn(variables, part.name.value)) return step;
    const rest = findMissingVariable(part, variables);
    if (rest) return step + rest;
  }
  return undefined;
}

function partsOf(node: ValueNode): [step: string, part: ValueNode][] {
  if (node.kind === Kind.OBJECT) return node.fields.map(({ name, value }) => [`.${name.value}`, value]);
  return node.kind === Kind.LIST ? node.values.map((value, i) => [`[${i}]`, value]) : [];
}
