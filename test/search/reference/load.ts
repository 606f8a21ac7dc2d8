import { groupsOf } from './lists.js';
import { flatRecord, type Graph } from './model.js';

/** Runs a GraphQL operation and resolves to its `data`; rejects on errors. */
export type Gql = (document: string, variables: Record<string, unknown>) => Promise<unknown>;

/** Writes the graph into an empty project, in two requests. */
export async function loadGraph(gql: Gql, { records, relationships }: Graph): Promise<void> {
  await gql('mutation ($data: JSON) { importJson(input: { data: $data }) { created } }', {
    data: records.map(flatRecord),
  });

  const inputs = groupsOf(relationships, ({ source, type }) => JSON.stringify([source, type])).map(
    (group) => ({
      source: group[0].source,
      type: group[0].type,
      targets: group.map(({ target }) => target),
    }),
  );
  if (inputs.length === 0) return;
  const declarations = inputs.map((_, index) => `$a${index}: AttachInput!`).join(', ');
  const fields = inputs.map((_, index) => `a${index}: attach(input: $a${index}) { type }`).join(' ');
  await gql(
    `mutation (${declarations}) { ${fields} }`,
    Object.fromEntries(inputs.map((input, index) => [`a${index}`, input])),
  );
}
