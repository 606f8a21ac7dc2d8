import { expect, test } from 'vitest';
import { startGateway, type TestGateway } from '../support/gateway.js';
import { times } from '../support/graph.js';
import { batch, behindTheGateway } from '../transactions/support.js';

const TOO_MANY_NAMES = { code: 'LIMIT_EXCEEDED', limit: 'RECORDGATE_MAX_NEW_NAMES' };

/** An object with keys that no other test has used. */
const keyed = ({ project }: TestGateway, from: number, count: number, value: unknown = 1) =>
  Object.fromEntries(times(count, (i) => [`${project}_${from + i}`, value]));

async function keysInNeo4j(db: TestGateway) {
  const text =
    'CALL db.propertyKeys() YIELD propertyKey WHERE propertyKey CONTAINS $project RETURN propertyKey';
  return (await behindTheGateway(db).run(text, { project: db.project })).length;
}

test('one object with 20,000 new keys is refused before Neo4j has made any', async () => {
  const db = await startGateway();
  await expect(db.importJson('Scores', keyed(db, 0, 20_000))).rejects.toMatchObject(TOO_MANY_NAMES);
  await expect(db.importJson('Users', keyed(db, 0, 20_000, {}))).rejects.toMatchObject(TOO_MANY_NAMES);
  expect([await keysInNeo4j(db), await db.count()]).toEqual([0, 0]);
});

test('so are 3,000 records that each bring names, though a large import is stored as it is read', async () => {
  const db = await startGateway({ limits: { newNames: 2000 } });
  const rows = times(3000, (i) => keyed(db, i, 1));
  await expect(db.createMany('Score', rows)).rejects.toMatchObject(TOO_MANY_NAMES);
  expect([await keysInNeo4j(db), await db.count()]).toEqual([0, 0]);
});

test('only new names count, on every path and across the writes of a request', async () => {
  const db = await startGateway({ limits: { newNames: 4 } });
  const { id } = await db.create('Wide', keyed(db, 0, 3));
  await db.create('Wide', keyed(db, 0, 7));
  const data = keyed(db, 100, 5);
  const apart = times(3, (i) => [
    { create: { label: 'Wide', data: keyed(db, 200 + 3 * i, 3) } },
    { find: {} },
  ]);
  for (const write of [
    () => db.create('Wide', data),
    () => db.update({ id, data }),
    () => db.attach({ source: id, targets: [id], data }),
    () => db.createMany('Wide', [data], { dryRun: true }),
    () => batch(db, apart.flat()),
  ])
    await expect(write()).rejects.toMatchObject(TOO_MANY_NAMES);
  expect(await db.count()).toBe(2);
});

test('a project may bring only so many relationship types, through any gateway', async () => {
  const options = { limits: { relationshipTypes: 2 } };
  const db = await startGateway(options);
  const other = await startGateway({ ...options, project: db.project });
  const loop = (client, n: number) =>
    client.attach({ source: 'a', targets: ['a'], type: `${db.project}_${n}` });
  const under = (n: number) => ({ relationshipType: `${db.project}_${n}`, dryRun: true });
  for (const client of [db, db.stranger]) await client.create('Item', { __id: 'a' });
  await db.importJson('Item', { child: {} }, under(9));
  await loop(db, 1);
  await loop(other, 2);

  const tooMany = { code: 'LIMIT_EXCEEDED', limit: 'RECORDGATE_MAX_RELATIONSHIP_TYPES' };
  await expect(loop(db, 3)).rejects.toMatchObject(tooMany);
  await expect(db.importJson('Item', { child: {} }, under(3))).rejects.toMatchObject(tooMany);
  expect(await loop(db, 2)).toHaveLength(1);
  expect(await loop(db.stranger, 3)).toHaveLength(1);
});

test('a dry run gives whole trees, and leaves no name behind', async () => {
  const db = await startGateway();
  const data = { ...keyed(db, 0, 2), [`${db.project}_child`]: [{ ...keyed(db, 2, 1, null), part: {} }] };
  const options = { dryRun: true, returnResult: true, relationshipType: `${db.project}_HAS` };
  const selection = '{ relationships records { tree relatedCount } }';
  const { records } = await db.mutate(
    'importJson',
    'ImportJsonInput',
    { label: 'Root', data, options },
    selection,
  );
  expect(records[0]).toEqual({ tree: data, relatedCount: 1 });
  expect([await keysInNeo4j(db), await db.count()]).toEqual([0, 0]);

  // Neo4j lists only the labels and types in use, but its planner warns of one that it has never seen.
  const unknown = await behindTheGateway(db).notices(
    `EXPLAIN MATCH (:\`rg.${db.project}.Root\`)-[:\`${db.project}_HAS\`]->() RETURN 1`,
  );
  expect(unknown.join()).toMatch(
    /UnknownLabel.*UnknownRelationshipType|UnknownRelationshipType.*UnknownLabel/,
  );
});

test("a dry run's records have the neighbours that they would have, and the next field does not", async () => {
  const db = await startGateway();
  await db.importJson('Order', { no: 1, line: [{ n: 1 }] });
  const input = {
    label: 'Order',
    data: { no: 1, line: [{ n: 2 }, { n: 3 }] },
    options: { mergeBy: ['no'], dryRun: true, returnResult: true },
  };
  const { tried, next } = await db.gql(
    `mutation ($input: ImportJsonInput!, $where: JSON) {
      tried: importJson(input: $input) { records { related(label: "line", where: $where) { data } } }
      next: upsertRecord(input: { label: "Order", data: { no: 1 } }) { tree }
    }`,
    { input, where: { n: { $lt: 3 } } },
  );
  expect(tried.records[0].related).toEqual([{ data: { n: 2 } }, { data: { n: 1 } }]);
  expect(next.tree).toEqual({ no: 1, line: [{ n: 1 }] });
});
