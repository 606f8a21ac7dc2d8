import { createRequire } from 'node:module';
import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { DEFAULT_TYPE } from '../support/graph.js';
import { define, field, infer, modelsOf } from './support.js';

const typesOf = ({ fields }) =>
  Object.fromEntries(fields.map(({ name, type, multiple }) => [name, multiple ? [type] : type]));

/** Reads every record through its type, and holds each field to the stored value. Gives how many. */
async function readAllTyped(db, models) {
  const selections = models.map(({ typeName, fields, relations }) => {
    const members = [
      ...fields.map(({ apiName }) => apiName),
      ...relations.map(({ apiName }) => `${apiName} { id }`),
    ];
    return `${typeName}: search${typeName}(limit: 10000) { records { _record { data } ${members.join(' ')} } }`;
  });
  const data = await db.gql(`{ ${selections.join('\n')} }`);
  let count = 0;
  for (const { typeName, fields } of models) {
    for (const record of data[typeName].records) {
      const stored = new Map(Object.entries(record._record.data));
      expect(fields.map(({ apiName }) => record[apiName])).toEqual(
        fields.map(({ name }) => stored.get(name) ?? null),
      );
      count++;
    }
  }
  return count;
}

test('a field gets the one type that its values have, and otherwise JSON', async () => {
  const db = await startGateway();
  const columns = {
    text: ['a', null, 'STRING'],
    flag: [true, undefined, 'BOOLEAN'],
    day: ['2024-01-01', null, 'DATETIME'],
    numbers: [[], [1], ['NUMBER']],
    empty: [[], null, ['STRING']],
    nothing: [null, null, 'JSON'],
    mixed: [1, 'a', 'JSON'],
    dayOrText: ['2024-01-01', 'a', 'JSON'],
    oneOrMany: ['a', ['a'], 'JSON'],
    oneOrNone: [1, [], 'JSON'],
    grid: [[[1]], [], 'JSON'],
  };
  const column = (i) =>
    Object.fromEntries(Object.entries(columns).map(([name, values]) => [name, values[i]]));
  await db.createMany('Row', [column(0), column(1)]);
  await db.create('Row', { point: [1, 2] }, { options: { castNumberArraysToVectors: true } });

  const proposed = await infer(db, {});
  expect(typesOf(proposed[0])).toEqual({ ...column(2), point: 'VECTOR' });
  expect(proposed[0].fields.filter(({ required, unique, indexed }) => required || unique || indexed)).toEqual(
    [],
  );
  expect(await modelsOf(db)).toEqual([]);
  expect(await infer(db)).toEqual(proposed);
  expect(await readAllTyped(db, proposed)).toBe(3);
  await expect(infer(db, { labels: ['Row', 'Rwo'] })).rejects.toMatchObject({
    code: 'NOT_FOUND',
    path: 'labels[1]',
  });
});

test('relations take the keys of an import, and the types of attachments', async () => {
  const db = await startGateway();
  const posts = [
    {
      __id: 'p1',
      author: { name: 'Ann' },
      tags: [{ t: 1 }],
      cover: { w: 1 },
      media: [{ __label: 'A' }, { __label: 'B' }],
    },
    {
      __id: 'p2',
      author: 'Bob',
      tags: [],
      cover: null,
      from: { __label: 'Place' },
      to: { __label: 'Place' },
    },
  ];
  await db.importJson('Post', posts);
  await db.importJson('Post', { tags: { t: 2 } }, { relationshipType: 'TAGGED' });
  await db.attach({ source: 'p1', targets: ['p2'], type: 'CITES' });
  await db.attach({ source: 'p2', targets: ['p1'] });

  const [post] = await infer(db, { labels: ['Post'], apply: true });
  expect(typesOf(post)).toEqual({ author: 'STRING' });
  expect(
    post.relations.map(({ apiName, label, type, multiple }) => [apiName, label, type, multiple]),
  ).toEqual([
    ['media', 'A', DEFAULT_TYPE, true],
    ['media_B', 'B', DEFAULT_TYPE, true],
    ['Place', 'Place', DEFAULT_TYPE, true],
    ['CITES', 'Post', 'CITES', true],
    ['Post', 'Post', DEFAULT_TYPE, true],
    ['author_', 'author', DEFAULT_TYPE, false],
    ['cover', 'cover', DEFAULT_TYPE, false],
    ['tags', 'tags', null, true],
  ]);
  const models = await infer(db);
  expect(await readAllTyped(db, models)).toBe(await db.count());
  expect(await db.gql('{ post(id: "p1") { author author_ { name } tags { t } CITES { author } } }')).toEqual({
    post: { author: null, author_: { name: 'Ann' }, tags: [{ t: 1 }], CITES: [{ author: 'Bob' }] },
  });
  expect(
    await db.importJson(
      'Post',
      posts.map(({ __id, ...rest }) => rest),
    ),
  ).toMatchObject({ created: 9 });
});

test('inferring again keeps the constraints of a model, and adds what is new', async () => {
  const db = await startGateway();
  await define(db, {
    label: 'Post',
    fields: [field('title', 'STRING', { required: true })],
    relations: [{ name: 'pictures', label: 'cover', multiple: false }],
  });
  await db.importJson('Post', { title: 'a', stars: 1, cover: [{ w: 1 }, { w: 2 }] });
  expect(await infer(db, { labels: ['Post'], apply: true })).toMatchObject([
    {
      fields: [
        { name: 'title', required: true },
        { name: 'stars', type: 'NUMBER' },
      ],
      relations: [{ name: 'pictures', multiple: true }],
    },
  ]);
});

test('awkward names can be read, filtered, sorted and written', async () => {
  const db = await startGateway();
  const names = ['', 'id', 'first name', '__proto__', 'constructor', '$ref', '=x', '_eq', '_or', '😀', 'a`b'];
  const values = (n) => Object.fromEntries(names.map((name) => [name, n]));
  await db.importJson(
    'Transaction',
    Object.fromEntries(names.map((name) => [name, name === '' ? values(1) : {}])),
  );
  const models = await infer(db);
  const [unnamed] = models;
  expect(await readAllTyped(db, [unnamed])).toBe(1);

  const each = (value) => Object.fromEntries(unnamed.fields.map(({ apiName }) => [apiName, value]));
  const created = await db.gql(
    'mutation ($data: UnnamedInput!) { createUnnamed(data: $data) { _record { label data } } }',
    { data: each(2) },
  );
  expect(created.createUnnamed._record).toEqual({ label: '', data: values(2) });
  const found = await db.gql(
    `query ($where: UnnamedWhere) {
      searchTransactionModel(where: {unnamed: $where}) { records { unnamed { first_name } } }
      searchUnnamed(orderBy: [{_proto__: asc}]) { records { id_ } }
    }`,
    { where: each({ _eq: 1 }) },
  );
  expect(found).toEqual({
    searchTransactionModel: { records: [{ unnamed: { first_name: 1 } }] },
    searchUnnamed: { records: [{ id_: 1 }, { id_: 2 }] },
  });
});

test('world-countries, imported and inferred, has a typed API for every record', async () => {
  const db = await startGateway();
  const { created } = await db.importJson('Country', createRequire(import.meta.url)('world-countries'));
  const models = await infer(db);
  expect(models).toHaveLength(324);

  const { searchCountry } = await db.gql(`{
    searchCountry(where: {landlocked: {_eq: true}, currencies: {CHF: {}}}, orderBy: [{area: desc}]) {
      records { cca2 capital name { common native { deu { common } } } currencies { CHF { symbol } } }
    }
  }`);
  expect(searchCountry.records).toMatchObject([
    {
      cca2: 'CH',
      capital: ['Bern'],
      name: { common: 'Switzerland' },
      currencies: { CHF: { symbol: 'Fr.' } },
    },
    { cca2: 'LI', name: { native: { deu: { common: 'Liechtenstein' } } } },
  ]);
  // The models have hundreds of relations, each a statement; the query above follows some.
  const withoutRelations = models.map((model) => ({ ...model, relations: [] }));
  expect(await readAllTyped(db, withoutRelations)).toBe(created);
});
