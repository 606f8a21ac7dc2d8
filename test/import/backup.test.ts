import { expect, test } from 'vitest';
import { defineModels, dumpOf, dumpPages, restore } from '../support/files.js';
import { startGateway } from '../support/gateway.js';

const header = (more = {}) => ({
  kind: 'header',
  format: 1,
  models: [],
  indexes: [],
  procedures: [],
  ...more,
});
const record = (id, more = {}) => ({
  kind: 'record',
  id,
  label: 'Row',
  version: 1,
  data: {},
  types: {},
  ...more,
});
const link = (more = {}) => ({
  kind: 'relationship',
  source: 'a',
  type: 'T',
  target: 'a',
  places: [],
  data: {},
  types: {},
  ...more,
});
const end = (entries) => ({ kind: 'end', entries });
const EMPTY = [header(), end(1)];

const EVERYTHING = `{
  search { records { id label version data propTypes tree } }
  relationships { relationships { type data source { id } target { id } } }
  procedures { name description params operations }
  models { label typeName strict fields { name type unique default } }
  indexes { label property unique }
}`;

test('a project restored page by page, on two gateways, is the same project', async () => {
  const db = await startGateway();
  await defineModels(db, [{ label: 'Item', fields: [{ name: 'sku', type: 'STRING', unique: true }] }]);
  await db.gql('mutation { createIndex(label: "size", property: "uk") { label } }');
  await db.mutate(
    'defineProcedure',
    'ProcedureInput',
    { name: 'all', description: 'All.', operations: [{ find: { labels: ['Item'] } }] },
    '{ name }',
  );
  const size = [{ sku: 's', uk: 9 }, { uk: 8 }, { sku: 's' }];
  const [item] = (await db.importJson('Item', { sku: 'a', size, '': { x: 1 } }, { mergeBy: ['sku'] }))
    .rootIds;
  const types = { day: 'string', vector: 'vector', json: 'json', none: 'number' };
  const data = {
    when: '2024-09-02T19:22+05:45',
    day: '2024-09-02',
    vector: [1],
    json: { a: 1 },
    none: [],
    gap: null,
    holes: [1, null],
  };
  await db.update({ id: item, data: { ...data, ...JSON.parse('{"__proto__": 1}'), __proptypes: types } });
  await db.gql(
    'mutation { createRecord(input: {label: "Big", data: {n: 1e20, in: [[1e19]], text: 100000000000000000000}}) { id } }',
  );
  // Neo4j and JavaScript disagree on the order of these.
  const odd = ['\uFFFD', '😀', '\uE000x'];
  await db.createMany(
    'Odd',
    odd.map((__id) => ({ __id })),
  );
  for (const name of odd) {
    await db.attach({ source: name, targets: odd, type: 'T' });
    await db.attach({ source: odd[0], targets: [item], type: name, data: { since: '2020-01-01' } });
  }

  const target = await startGateway();
  const beside = await startGateway({ project: target.project });
  const whole = (await dumpPages(db)).flat();
  expect(whole.filter(({ kind }) => kind === 'relationship')).toHaveLength(15);
  expect(whole[0]).toMatchObject({ kind: 'header', format: 1 });
  expect((await dumpPages(db, 1)).flat()).toEqual(whole);
  for (const [i, page] of (await dumpPages(db, 5)).entries())
    expect(await restore(i % 2 ? beside : target, page)).toBe(page.length);

  expect(await target.gql(EVERYTHING)).toEqual(await db.gql(EVERYTHING));
  expect(await dumpOf(target)).toEqual(await dumpOf(db));
  await expect(beside.create('Item', { sku: 'a' })).rejects.toMatchObject({ code: 'UNIQUENESS_ERROR' });
  expect(await dumpOf(db.stranger)).toEqual(EMPTY);
});

test("pages fit the gateway's limits when they are sent back", async () => {
  const db = await startGateway({ limits: { bodyBytes: 4000, importRecords: 4 } });
  for (const length of [1, 1, 1, 1, 1, 300, 300, 1500, 300])
    await db.create('Row', { text: 'é'.repeat(length) });
  for (const page of await dumpPages(db, 10_000)) await restore(db.stranger, page);
  expect(await dumpOf(db.stranger)).toEqual(await dumpOf(db));
  expect(await db.stranger.count()).toBe(9);
});

test('a record that is made too late for a dump leaves no loose relationship in it', async () => {
  const db = await startGateway();
  const { id } = await db.create('Row');
  await db.attach({ source: id, targets: [id] });
  const page = 'query ($after: String) { dump(after: $after, limit: 3) { entries pageInfo { endCursor } } }';
  const first = (await db.gql(page)).dump;
  await db.create('Late', {}, { parentId: id });
  expect((await db.gql(page, { after: first.pageInfo.endCursor })).dump.entries).toEqual([end(3)]);
});

test('a restore needs an empty project, and every page once and in order', async () => {
  const db = await startGateway();
  const refusal = (entries, code, text) =>
    expect(restore(db, entries)).rejects.toMatchObject({ code, message: expect.stringContaining(text) });
  await refusal([record('a')], 'BAD_INPUT', 'no restore is under way');
  await restore(db, [header(), record('a'), link()]);
  await refusal([header()], 'BAD_INPUT', 'already has records');
  await refusal([record('b'), record('a')], 'UNIQUENESS_ERROR', 'entries[1]');
  await refusal([record('b'), link()], 'UNIQUENESS_ERROR', 'entries[1]');
  await refusal([record('b'), end(5)], 'BAD_INPUT', 'Send every page');
  await restore(db, [record('b'), end(4)]);
  await refusal([record('c')], 'BAD_INPUT', 'no restore is under way');
  expect(await db.count()).toBe(2);

  await defineModels(db.stranger, [{ label: 'Row', fields: [{ name: 'a', type: 'STRING' }] }]);
  await expect(restore(db.stranger, EMPTY)).rejects.toMatchObject({
    message: expect.stringContaining('already has models'),
  });
});

test('a bad entry is refused with its path, and its page leaves nothing behind', async () => {
  const db = await startGateway();
  const procedure = (operations) => ({ name: 'p', params: [], operations });
  const field = {
    name: 'n',
    apiName: 'n',
    type: 'number',
    required: false,
    unique: false,
    indexed: false,
    multiple: false,
  };
  const model = { label: 'Row', typeName: 'Row', strict: false, fields: [field], relations: [] };
  const deep = JSON.parse(`${'['.repeat(70)}${']'.repeat(70)}`);
  const headers = [
    [{ format: 2, anything: 'new' }, '.format'],
    [header({ format: '1' }), '.format'],
    [header({ models: [{ label: 5 }] }), '.models[0].label'],
    [header({ procedures: [procedure([{ call: { name: 'p' } }])] }), '.procedures[0].operations'],
    [
      header({ models: [model], procedures: [{ ...procedure([{ find: {} }]), name: 'a b' }] }),
      '.procedures[0].name',
    ],
  ];
  for (const [entry, path] of headers)
    await expect(restore(db, [entry])).rejects.toMatchObject({
      code: 'BAD_INPUT',
      path: `entries[0]${path}`,
    });

  for (const [entry, path, code = 'BAD_INPUT'] of [
    [5, ''],
    [{ kind: 'other' }, '.kind'],
    [{ kind: 'quoted', entry: '{' }, '.entry'],
    [
      { kind: 'quoted', entry: JSON.stringify(record('b', { data: { n: 7 } })).replace('7', '1e999') },
      '.data.n',
    ],
    [header(), ''],
    [record(''), '.id'],
    [record('b', { label: 'a\0' }), '.label'],
    [record('b', { version: 0 }), '.version'],
    [record('b', { version: 2 ** 31 }), '.version'],
    [record('b', { extra: 1 }), ''],
    [record('b', { data: [] }), '.data'],
    [record('b', { data: { __id: 'x' } }), '.data.__id'],
    [record('b', { data: { n: [1, 'x'] } }), '.data.n'],
    [record('b', { data: { n: 'x' }, types: { n: 'datetime' } }), '.data.n'],
    [record('b', { data: { n: 1 }, types: { n: 'constructor' } }), '.data.n'],
    [record('b', { types: { n: 'number' } }), '.types.n'],
    [record('b', { data: { n: deep } }), '.data.n', 'LIMIT_EXCEEDED'],
    [link({ type: '' }), '.type'],
    [link({ places: [{ key: 'k', position: -1, inList: true }] }), '.places[0].position'],
    [link({ target: 'nobody' }), '.target', 'NOT_FOUND'],
  ]) {
    await expect(restore(db, [header(), record('a'), entry]), JSON.stringify(entry)).rejects.toMatchObject({
      code,
      path: expect.stringContaining(`entries[2]${path}`),
    });
  }
  const defined = header({ models: [model], procedures: [procedure([{ find: {} }])] });
  await expect(restore(db, [defined, record('a', { data: { n: 'x' } })])).rejects.toMatchObject({
    path: 'entries[1].data.n',
  });
  await expect(restore(db, [...EMPTY, record('a')])).rejects.toMatchObject({ path: 'entries[2]' });
  expect(await dumpOf(db)).toEqual(EMPTY);
});

test('both need the admin scope, and dump a cursor and limit of its own', async () => {
  const db = await startGateway();
  await expect(dumpOf(db.as('write'))).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(restore(db.as('write'), EMPTY)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  await expect(db.gql('{ dump(after: "x") { entries } }')).rejects.toMatchObject({
    code: 'BAD_INPUT',
    path: 'after',
  });
  await expect(dumpPages(db, 0)).rejects.toMatchObject({ code: 'BAD_INPUT', path: 'limit' });
});
