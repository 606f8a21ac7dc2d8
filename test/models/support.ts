import neo4j from 'neo4j-driver';
import { inject } from 'vitest';
import type { Client } from '../support/client.js';

export const MODEL = `{
  label typeName strict
  fields { name apiName type required unique indexed multiple default }
  relations { name apiName label type direction multiple }
}`;

export async function define(db: Client, ...models: unknown[]) {
  const text = `mutation ($models: [ModelInput!]!) { defineModels(models: $models) ${MODEL} }`;
  return (await db.gql(text, { models })).defineModels;
}

export async function infer(db: Client, input: { labels?: string[]; apply?: boolean } = { apply: true }) {
  const text = `mutation ($labels: [String!], $apply: Boolean) { inferModels(labels: $labels, apply: $apply) ${MODEL} }`;
  return (await db.gql(text, input)).inferModels;
}

export async function dropModel(db: Client, label: string) {
  return (await db.gql('mutation ($label: String!) { dropModel(label: $label) }', { label })).dropModel;
}

export async function createIndex(
  db: Client,
  label: string,
  property: string,
  kind?: string,
  dimensions?: number,
) {
  const text = `mutation ($label: String!, $property: String!, $kind: IndexKind, $dimensions: Int) {
    createIndex(label: $label, property: $property, kind: $kind, dimensions: $dimensions) { label property unique } }`;
  return (await db.gql(text, { label, property, kind, dimensions })).createIndex;
}

export async function dropIndex(db: Client, label: string, property: string, kind?: string) {
  const text = `mutation ($label: String!, $property: String!, $kind: IndexKind) {
    dropIndex(label: $label, property: $property, kind: $kind) }`;
  return (await db.gql(text, { label, property, kind })).dropIndex;
}

export const modelsOf = async (db: Client) => (await db.gql(`{ models ${MODEL} }`)).models;
export const indexesOf = async (db: Client) =>
  (await db.gql('{ indexes { label property unique } }')).indexes;

/** Goes past the gateway, to see what Neo4j really has or to leave what a crash would. */
export async function runCypher(text: string, parameters = {}) {
  const { uri, username = 'neo4j', password } = inject('neo4j');
  const driver = neo4j.driver(uri, password ? neo4j.auth.basic(username, password) : undefined);
  try {
    return (await driver.executeQuery(text, parameters)).records.map((record) => record.toObject());
  } finally {
    await driver.close();
  }
}

/** A project's indexes in Neo4j, as lines such as `User.email unique ONLINE`. */
export async function builtIndexes({ project }: { project: string }) {
  const prefix = `rg.${project}.`;
  const rows = await runCypher(
    `SHOW INDEXES YIELD labelsOrTypes AS labels, properties, state, owningConstraint AS owner
     WHERE labels[0] STARTS WITH $prefix RETURN labels, properties, state, owner`,
    { prefix },
  );
  return rows
    .map(
      ({ labels, properties, state, owner }) =>
        `${labels[0].slice(prefix.length)}.${properties[0]} ${owner ? 'unique' : 'plain'} ${state}`,
    )
    .sort();
}

/** A field as `defineModels` takes it. */
export const field = (name: string, type: string, more = {}) => ({ name, type, ...more });
