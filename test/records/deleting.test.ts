import { expect, inject, test } from 'vitest';
import { createIndex, define, field } from '../models/support.js';
import { askNeo4j } from '../service/neo4j.js';
import type { Client } from '../support/client.js';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { allIds, arrows, PATIENT, times } from '../support/graph.js';
import { begin } from '../transactions/support.js';

/** By no label, so that it also finds a node that no search would. */
const nodesOf = async ({ project }: TestGateway) => {
  const statement = 'MATCH (n) WHERE n.__project = $project RETURN count(n) AS nodes';
  return (await askNeo4j(inject('neo4j'), statement, { project }))[0].nodes;
};

test('a delete of more than one statement leaves nothing behind', async () => {
  const db = await startGateway();
  await db.importJson('Box', { items: times(1100, (n) => ({ n })) });
  await db.create('Kept');
  expect(await nodesOf(db)).toBe(1102);

  expect((await db.delete({ query: { labels: ['Box'] }, all: true, cascade: true })).count).toBe(1101);
  expect(await nodesOf(db)).toBe(1);
});

test('what a transaction has deleted is gone for it at once, and for others at the commit', async () => {
  const db = await startGateway(PATIENT);
  await define(db, { label: 'Note', fields: [field('slug', 'STRING', { unique: true })] });
  await createIndex(db, 'Note', 'title', 'TEXT');
  await db.createMany(
    'Note',
    ['a', 'b', 'c'].map((id) => ({ __id: id, slug: id, title: 'red' })),
  );
  await db.attach({ source: 'a', targets: ['a', 'b', 'c'] });
  const seenBy = async (client: Client) => ({
    ids: await allIds(client),
    red: await client.count({ labels: ['Note'], where: { title: { $text: 'red' } } }),
    slugs: await client.count({ labels: ['Note'], where: { slug: { $in: ['a', 'b'] } } }),
    arrows: await arrows(client),
  });
  const before = await seenBy(db);
  const after = { ids: ['a', 'c'], red: 1, slugs: 1, arrows: [] };

  for (const ending of ['rollback', 'commit'] as const) {
    const tx = await begin(db);
    await tx.delete({ ids: ['a', 'b'] });
    expect(await seenBy(tx)).toEqual({ ids: ['c'], red: 1, slugs: 0, arrows: [] });
    // It takes the id of one, and the unique value of the other.
    await tx.create('Note', { __id: 'a', slug: 'b', title: 'green' });
    await tx.create('Note', { __id: 'brief', slug: 'a', title: 'red' });
    await tx.delete({ ids: ['brief'] });
    expect([await seenBy(tx), await seenBy(db)]).toEqual([after, before]);
    await tx[ending]();
    expect([await seenBy(db), await nodesOf(db)]).toEqual(ending === 'commit' ? [after, 2] : [before, 3]);
  }
});
