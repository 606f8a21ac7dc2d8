import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { indexName } from '../../src/store/property-indexes.js';
import type { Client } from '../support/client.js';
import { dumpOf, restore } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { begin } from '../transactions/support.js';
import { builtIndexes, createIndex, dropIndex, runCypher } from './support.js';

const having = ($text: string) => ({ labels: ['Note'], where: { title: { $text } } });
const find = async (db: Client, $text: string) =>
  (await db.rows(having($text))).map(({ __id }: any) => __id).sort();
const listed = async (db: Client) =>
  (await db.gql('{ indexes { property kind dimensions automatic } }')).indexes;
const usesIndex = async (db: Client, query: object) =>
  (await db.gql('query ($query: SearchQuery!) { explain(query: $query) { usesPropertyIndex } }', { query }))
    .explain.usesPropertyIndex;
const withWords = async ({ project }: { project: string }) =>
  (
    await runCypher('MATCH (n:rg {__project: $project}) WHERE n.`__w.title` IS NOT NULL RETURN n.__id', {
      project,
    })
  ).length;

test('a text index follows every kind of write, in a transaction too, and leaves nothing when it is dropped', async () => {
  const db = await startGateway(PATIENT);
  const long = `${'Lorem ipsum. '.repeat(4000)}Red`;
  await db.createMany('Note', [
    { __id: 'old', title: long },
    { __id: 'edited', title: 'red' },
    { __id: 'emptied', title: 'red' },
  ]);
  await db.create('Draft', { __id: 'moved', title: 'red' });
  expect([await withWords(db), await usesIndex(db, having('red'))]).toEqual([0, false]);
  await createIndex(db, 'Note', 'title', 'TEXT');
  expect(await usesIndex(db, having('red'))).toBe(true);
  expect(await db.record('old', '{ version }')).toEqual({ version: 1 });

  const tx = await begin(db);
  await tx.create('Note', { __id: 'new', title: [long, 'wine'] });
  await tx.update({ id: 'edited', data: { title: 'green' } });
  await tx.update({ id: 'emptied', unset: ['title'] });
  await tx.update({ id: 'moved', label: 'Note' });
  const seenBy = async (client: Client) => [
    await find(client, 'red'),
    await find(client, 'gre*'),
    await find(client, '"ipsum red" wine'),
  ];
  const written = [['moved', 'new', 'old'], ['edited'], ['new']];
  expect(await seenBy(tx)).toEqual(written);
  expect(await seenBy(db)).toEqual([['edited', 'emptied', 'old'], [], []]);
  await tx.commit();
  expect(await seenBy(db)).toEqual(written);

  // Under the other label nothing keeps its words up to date.
  await db.update({ id: 'moved', label: 'Draft' });
  await db.update({ id: 'moved', unset: ['title'] });
  await db.update({ id: 'moved', label: 'Note' });
  expect(await find(db, 'red')).toEqual(['new', 'old']);

  expect([await dropIndex(db, 'Note', 'title'), await dropIndex(db, 'Note', 'title', 'TEXT')]).toEqual([
    false,
    true,
  ]);
  expect([await builtIndexes(db), await withWords(db), await find(db, 'red')]).toEqual([
    [],
    0,
    ['new', 'old'],
  ]);
});

test('a text index misses nothing that another gateway writes while it is being made', async () => {
  const db = await startGateway(PATIENT);
  const other = await startGateway({ ...PATIENT, project: db.project });
  await db.createMany(
    'Note',
    times(1100, (n) => ({ __id: `n${n}`, title: 'before' })),
  );
  const open = await begin(other);
  await open.create('Note', { title: 'during' });

  let isBuilt = false;
  const building = createIndex(db, 'Note', 'title', 'TEXT').finally(() => {
    isBuilt = true;
  });
  let edits = 0;
  const edit = () => other.update({ id: `n${edits++}`, data: { title: 'during' } });
  // The write that began earlier has stored no words, so the index must wait for it.
  await sleep(500);
  await open.commit();
  while (!isBuilt) await edit();
  await building;
  expect([await db.count(having('during')), await db.count(having('before'))]).toEqual([
    edits + 1,
    1100 - edits,
  ]);
});

test('a text index that cannot be made leaves no trace', async () => {
  const db = await startGateway({ limits: { lockWaitMs: 200 } });
  const open = await begin(db);
  await open.create('Note', { title: 'red' });
  await expect(createIndex(db, 'Note', 'title', 'TEXT')).rejects.toMatchObject({
    code: 'TRANSACTION_CONFLICT',
  });
  await open.commit();
  await db.create('Note', { title: 'red' });
  expect([await listed(db), await withWords(db), await db.count(having('red'))]).toEqual([[], 0, 2]);
});

test('a vector index refuses other values, stored or written', async () => {
  const db = await startGateway(PATIENT);
  await db.createMany('Note', [{ at: [1, 2] }, { at: [0, 0] }, { at: null }, {}]);
  for (const [kind, dimensions] of [['VECTOR'], ['VECTOR', 0], ['VECTOR', 4097], ['TEXT', 2]] as [
    string,
    number?,
  ][])
    await expect(createIndex(db, 'Note', 'at', kind, dimensions)).rejects.toMatchObject({
      path: 'dimensions',
    });
  await expect(createIndex(db, 'Note', 'at', 'VECTOR', 3)).rejects.toThrow('2 stored records break');

  await createIndex(db, 'Note', 'at', 'VECTOR', 2);
  for (const at of [[1, 2, 3], [], [1, 1e30], ['a', 'b'], 5])
    await expect(db.create('Note', { at })).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'data.at' });
});

test('every kind goes through push, pull, dump and restore, and a search outlives the loss of one', async () => {
  const db = await startGateway(PATIENT);
  await db.createMany('Note', [
    { __id: 'a', title: 'Café', at: [1, 0] },
    { __id: 'b', title: 'Tea', at: [0, 1] },
  ]);
  const vector = { label: 'Note', property: 'at', kind: 'VECTOR', dimensions: 2 };
  const title = { label: 'Note', property: 'title' };
  const indexes = [vector, title, { ...title, kind: 'TEXT' }];
  const push = async (wanted: object[], dryRun = false) =>
    (
      await db.gql(
        'mutation ($file: JSON!, $dryRun: Boolean) { pushDefinitions(definitions: $file, dryRun: $dryRun) { changes refusal } }',
        {
          file: { indexes: wanted },
          dryRun,
        },
      )
    ).pushDefinitions;

  expect((await push(indexes)).changes).toEqual([
    '+ vector index Note.at',
    '+ index Note.title',
    '+ text index Note.title',
  ]);
  expect((await db.gql('{ pullDefinitions }')).pullDefinitions.indexes).toEqual(indexes);
  expect(await push([{ ...vector, dimensions: 3 }, ...indexes.slice(1)], true)).toEqual({
    changes: ['~ vector index Note.at: dimensions 2 → 3'],
    refusal: expect.stringContaining('list of 3 numbers'),
  });

  const copy = await startGateway(PATIENT);
  await restore(copy, await dumpOf(db));
  expect(await listed(copy)).toEqual([
    { property: 'at', kind: 'VECTOR', dimensions: 2, automatic: false },
    { property: 'title', kind: 'VALUE', dimensions: null, automatic: false },
    { property: 'title', kind: 'TEXT', dimensions: null, automatic: false },
  ]);
  const nearest = { labels: ['Note'], nearest: { property: 'at', to: [1, 9] }, limit: 1 };
  const answers = async () => [await find(copy, 'cafe'), (await copy.rows(nearest))[0].__id];
  expect([await usesIndex(copy, having('cafe')), await usesIndex(copy, nearest)]).toEqual([true, true]);
  expect(await answers()).toEqual([['a'], 'b']);

  // To this gateway, it is as if another had just dropped them.
  for (const lost of [
    { ...title, kind: 'text' },
    { ...vector, kind: 'vector' },
  ] as const)
    await runCypher(`DROP INDEX ${indexName(copy.project, lost)}`);
  expect(await answers()).toEqual([['a'], 'b']);
});
