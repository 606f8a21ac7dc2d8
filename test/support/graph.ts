import { expect } from 'vitest';
import type { Client } from './client.js';

export const DEFAULT_TYPE = '__RUSHDB__RELATION__DEFAULT__';

/** For tests of writers that queue, where a busy machine must not turn the wait into a time-out. */
export const PATIENT = { limits: { lockWaitMs: 100_000 } };

export const badInputAt = (path: string) => ({ code: 'BAD_INPUT', path });

export const times = <T>(count: number, make: (i: number) => T): T[] =>
  Array.from({ length: count }, (_, i) => make(i));

/** Makes empty records with these ids, so that a test can name them. */
export const createNodes = (db: Client, ...ids: string[]) =>
  db.createMany(
    'NODE',
    ids.map((__id) => ({ __id })),
  );

export const idsOf = (records: any[]) => records.map(({ id }) => id);

export const allIds = async (db: Client) =>
  idsOf((await db.search({ orderBy: 'asc', limit: 1000 }, '{ records { id } }')).records);

export const relationships = async (db: Client, query: unknown = {}) =>
  (
    await db.gql(
      `query ($query: RelationshipQuery) {
        relationships(query: $query) { total relationships { type data source { id } target { id } } }
      }`,
      { query },
    )
  ).relationships;

/** A relationship as `source -TYPE-> target`, or `source -> target` for the default type. */
export const arrow = ({ source, type, target }: any) =>
  `${source.id} ${type === DEFAULT_TYPE ? '' : `-${type}`}-> ${target.id}`;

export const arrows = async (db: Client, query?: unknown) =>
  (await relationships(db, query)).relationships.map(arrow);

/** Checks that a write is refused, and that the project is then as it was. */
export async function expectRefusal(db: Client, write: () => Promise<unknown>, error: object) {
  const everything = () =>
    db.gql(`{
      search { records { id label version data propTypes } }
      relationships { relationships { type data source { id } target { id } } }
    }`);
  const before = await everything();
  await expect(write()).rejects.toMatchObject(error);
  expect(await everything()).toEqual(before);
}

/** Opens an interactive transaction, to hold locks while another write arrives. */
export async function begin(db: Client) {
  const { id } = (await db.gql('mutation { beginTransaction(timeout: 60) { id } }')).beginTransaction;
  const commit = () => db.gql('mutation ($id: ID!) { commitTransaction(id: $id) { status } }', { id });
  return { inside: db.with({ 'x-transaction-id': id }), commit };
}
