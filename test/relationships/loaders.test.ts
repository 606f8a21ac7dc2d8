import { beforeAll, describe, expect, test } from 'vitest';
import { ROWS_WORTH_A_PLAN } from '../../src/store/plan-tally.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { begin, createNodes, idsOf, times } from '../support/graph.js';
import { AWKWARD_NAMES } from '../support/json-arbitraries.js';

describe('a four-level tree', () => {
  let db: TestGateway;
  let rootIds: string[];
  beforeAll(async () => {
    const [gateway, stop] = await startSharedGateway();
    db = gateway;
    const roots = times(100, () => ({ b: [{ c: { d: [{}, {}] } }, {}] }));
    ({ rootIds } = await db.importJson('a', roots));
    return stop;
  });

  const down = (inner: string) => `related(direction: OUT) { ${inner} }`;

  test.each([
    down(down(down('id'))),
    'tree',
    'tree(depth: 3)',
    `relatedCount ${down('relatedCount')}`,
    'relationships { source { id } target { relationships { target { id } } } }',
    `x: ${down('id')} y: ${down('label')} z: related(direction: IN) { id }`,
  ])('costs one statement, for 100 roots as for 1: %s', async (fields) => {
    const cost = (ids: string[]) =>
      db.statementsOf(() =>
        db.gql(`query ($ids: [ID!]!) { recordsByIds(ids: $ids) { ${fields} } }`, { ids }),
      );
    expect([await cost(rootIds.slice(0, 1)), await cost(rootIds)]).toEqual([1, 1]);
  });
});

test('a project that has fetched enough for plans of its own gets the same neighbours', async () => {
  const db = await startGateway();
  const labels = ['item', 'Item', ...AWKWARD_NAMES.slice(0, 6)];
  await db.importJson('Hub', { __id: 'hub', spoke: times(3200, () => ({})) });
  await createNodes(db, 'root');
  for (const [i, label] of labels.entries()) await db.create(label, { __id: `n${i}` }, { parentId: 'root' });
  await db.update({ id: 'n0', label: 'Item' });

  const sought = [...labels, 'unknown'];
  const fields = sought.map((label, i) => `l${i}: related(label: ${JSON.stringify(label)}) { id }`);
  const neighbours = async () =>
    Object.values((await db.gql(`{ record(id: "root") { ${fields} } }`)).record).map(idsOf as never);
  const expected = [[], ['n0', 'n1'], ...labels.slice(2).map((_, i) => [`n${i + 2}`]), []];
  expect(await neighbours()).toEqual(expected);
  for (let rows = 0; rows < ROWS_WORTH_A_PLAN; rows += 100)
    await db.gql('{ record(id: "hub") { related { version } } }');
  expect(await neighbours()).toEqual(expected);
});

test("a mutation's reply shows nothing that was loaded before its write", async () => {
  const db = await startGateway();
  await db.importJson('A', { __id: 'a', kid: { __id: 'b', n: 1 } });
  const look = (name: string) => `${name}: updateRecord(input: {id: "a"}) { ...Surroundings }`;
  const { first, second, third } = await db.gql(`
    mutation {
      ${look('first')}
      updateRecord(input: {id: "b", increment: {n: 1}}) { id }
      ${look('second')}
      deleteRecords(input: {ids: ["b"]}) { count }
      ${look('third')}
    }
    fragment Surroundings on Record { tree relatedCount related { data } relationships { target { data } } }`);
  const withKid = (data: object) => ({
    tree: { kid: data },
    relatedCount: 1,
    related: [{ data }],
    relationships: [{ target: { data } }],
  });
  expect([first, second]).toEqual([withKid({ n: 1 }), withKid({ n: 2 })]);
  expect(third).toEqual({ tree: {}, relatedCount: 0, related: [], relationships: [] });
});

test("nested reads run in the request's transaction, and are not kept for the next request", async () => {
  const db = await startGateway();
  await createNodes(db, 'a');
  const { inside, commit } = await begin(db);
  await inside.create('KID', { n: 1 }, { parentId: 'a' });
  const fields = '{ tree related { data } }';
  const withKid = { tree: { KID: [{ n: 1 }] }, related: [{ data: { n: 1 } }] };
  expect(await inside.record('a', fields)).toEqual(withKid);
  expect(await db.record('a', fields)).toEqual({ tree: {}, related: [] });
  await commit();
  expect(await db.record('a', fields)).toEqual(withKid);
});
