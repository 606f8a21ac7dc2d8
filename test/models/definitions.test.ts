import fc from 'fast-check';
import { validateSchema } from 'graphql';
import { beforeAll, expect, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { Catalog } from '../../src/domain/catalog/catalog.js';
import { checkModels } from '../../src/domain/models/check.js';
import { nameModels } from '../../src/domain/models/naming.js';
import { reservedNames } from '../../src/graphql/base-schema.js';
import { schemaOf } from '../../src/graphql/typed/project-schema.js';
import { startGateway, startSharedGateway, type TestGateway } from '../support/gateway.js';
import { define, dropModel, field, infer, modelsOf, runCypher } from './support.js';

let empty: TestGateway;
beforeAll(async () => {
  const [gateway, stop] = await startSharedGateway();
  empty = gateway;
  return stop;
});

const withFields = (...fields) => [{ label: 'A', fields }];
const relation = { name: 'r', label: 'B' };

test.each([
  ['models[0].label', [{ label: '', fields: [] }]],
  ['models[1].label', [...withFields(), ...withFields()]],
  ['models[0].fields[1].name', withFields(field('a', 'STRING'), field('a', 'NUMBER'))],
  ['models[0].fields[0].name', withFields(field('__id', 'STRING'))],
  ['models[0].fields[0].name', withFields(field('a\0', 'STRING'))],
  ['models[0].fields[0].type', withFields(field('a', 'NULL'))],
  ['models[0].fields[0].unique', withFields(field('a', 'JSON', { unique: true }))],
  ['models[0].fields[0].multiple', withFields(field('a', 'JSON', { multiple: true }))],
  ['models[0].fields[0].multiple', withFields(field('a', 'VECTOR', { multiple: true }))],
  ...[
    field('a', 'NUMBER', { default: '1' }),
    field('a', 'NUMBER', { default: '$now' }),
    field('a', 'DATETIME', { default: '$uuid' }),
    field('a', 'STRING', { default: ['x'] }),
    field('a', 'STRING', { default: 'x', multiple: true }),
    field('a', 'STRING', { default: ['x', 1], multiple: true }),
    field('a', 'STRING', { default: 'x'.repeat(9000), indexed: true }),
  ].map((each) => ['models[0].fields[0].default', withFields(each)]),
  ['models[0].relations[1].name', [{ label: 'A', fields: [], relations: [relation, relation] }]],
  ['models[0].relations[0].type', [{ label: 'A', fields: [], relations: [{ ...relation, type: '' }] }]],
  ...[
    'two words',
    '_A',
    'Record',
    'Transaction',
    'String',
    'StringFilter',
    'Search',
    'Labels',
    'Records',
  ].map((typeName) => ['models[0].typeName', [{ label: 'A', typeName, fields: [] }]]),
  [
    'models[1].typeName',
    [
      { label: 'A', typeName: 'T', fields: [] },
      { label: 'B', typeName: 'TWhere', fields: [] },
    ],
  ],
] as [string, unknown[]][])('refuses a model with a bad %s (%#)', async (path, models) => {
  await expect(define(empty, ...models)).rejects.toMatchObject({ code: 'BAD_INPUT', path });
  expect(await modelsOf(empty)).toEqual([]);
});

test.each([
  'defineModels(models: []) { label }',
  'inferModels { label }',
  'dropModel(label: "A")',
  'createIndex(label: "A", property: "a") { label }',
  'dropIndex(label: "A", property: "a")',
])('%s is for admins, outside transactions', async (call) => {
  await expect(empty.as('write').gql(`mutation { ${call} }`)).rejects.toMatchObject({ code: 'FORBIDDEN' });
  const { id } = (await empty.gql('mutation { beginTransaction { id } }')).beginTransaction;
  await expect(empty.with({ 'x-transaction-id': id }).gql(`mutation { ${call} }`)).rejects.toMatchObject({
    code: 'BAD_INPUT',
  });
});

test('a model is replaced, outlives its gateway, and leaves its records when dropped', async () => {
  const db = await startGateway();
  await define(db, ...withFields(field('old', 'STRING')));
  const defined = await define(db, {
    label: 'A',
    fields: [field('n', 'NUMBER', { default: 0 })],
    relations: [relation],
  });
  const flags = { required: false, unique: false, indexed: false, multiple: false };
  expect(defined).toEqual([
    {
      label: 'A',
      typeName: 'A',
      strict: false,
      fields: [{ name: 'n', apiName: 'n', type: 'NUMBER', ...flags, default: 0 }],
      relations: [{ ...relation, apiName: 'r', type: null, direction: null, multiple: true }],
    },
  ]);
  const restarted = await startGateway({ project: db.project });
  expect(await restarted.gql('mutation { createA(data: {}) { n } }')).toEqual({ createA: { n: 0 } });
  expect(await modelsOf(restarted.as('read'))).toEqual(defined);

  expect([await dropModel(db, 'A'), await dropModel(db, 'A')]).toEqual([true, false]);
  expect([await modelsOf(db), await db.data()]).toEqual([[], [{ n: 0 }]]);
});

test('a definition that changes nothing makes no new version for gateways to load', async () => {
  const db = await startGateway();
  for (const type of ['NUMBER', 'NUMBER', 'STRING']) await define(db, ...withFields(field('n', type)));
  for (const [name, order] of [
    ['p', 'a: asc, b: asc'],
    ['q', 'a: asc'],
    ['p', 'a: asc, b: asc'],
    ['p', 'b: asc, a: asc'],
  ])
    await db.gql(
      `mutation { defineProcedure(input: {name: "${name}", operations: [{find: {orderBy: {${order}}}}]}) { name } }`,
    );
  for (const records of [[], [{ label: 'A', allow: ['READ'] }], [{ allow: ['READ'], label: 'A' }]])
    await db.gql('mutation ($rules: RulesInput!) { defineRules(input: $rules) }', {
      rules: { records },
    });
  await db.gql('mutation { dropProcedure(name: "none") }');
  const text = 'MATCH (c:`rg-catalog` {project: $project}) RETURN toFloat(c.version) AS version';
  expect(await runCypher(text, { project: db.project })).toEqual([{ version: 6 }]);
});

test('models defined at once on two gateways all stay, under names of their own', async () => {
  const db = await startGateway();
  const other = await startGateway({ project: db.project });
  const labels = ['item', 'ITEM', 'Item', 'item!'];
  await Promise.all(labels.map((label, i) => define(i % 2 ? db : other, { label, fields: [] })));
  const typeNames = (await modelsOf(db)).map(({ typeName }) => typeName);
  expect(typeNames.sort()).toEqual(['Item', 'ItemModel', 'ItemModel2', 'ItemModel3']);
});

test('generated names never move', async () => {
  const db = await startGateway();
  const names = ({ typeName, fields }) => [typeName, ...fields.map(({ apiName }) => apiName)];
  const spaced = field('first name', 'STRING');
  await define(db, { label: 'ITEM', fields: [spaced] }, { label: 'Item', fields: [] });
  await dropModel(db, 'Item');
  const [again] = await define(db, { label: 'ITEM', fields: [field('first_name', 'STRING'), spaced] });
  expect(names(again)).toEqual(['ItemModel', 'first_name_', 'first_name']);

  await db.create('ITEM', { 'first-name': 'x' });
  expect((await infer(db)).map(names)).toEqual([['ItemModel', 'first_name_', 'first_name', 'first_name_2']]);
  const [renamed] = await define(db, { label: 'ITEM', typeName: 'Thing', fields: [] });
  expect(renamed.typeName).toBe('Thing');
  await expect(define(db, { label: 'B', typeName: 'Thing', fields: [] })).rejects.toMatchObject({
    path: 'models[0].typeName',
  });
});

const named = (inputs) => nameModels(checkModels(inputs, DEFAULT_LIMITS), [], reservedNames());

test.each(
  Object.entries({
    SIZE: 'Size',
    order_item: 'OrderItem',
    orderItem: 'OrderItem',
    'café au lait': 'CafeAuLait',
    2024: 'Model2024',
    商品: 'U5546U54c1',
    '': 'Unnamed',
    Transaction: 'TransactionModel',
    records: 'RecordsModel',
  }),
)('the label %j gives the type %s', (label, typeName) => {
  expect(named([{ label, fields: [] }])[0].typeName).toBe(typeName);
});

test.each([
  ['first name', 'first_name'],
  ['id', 'id_'],
  ['_and', '_and_'],
  ['constructor', 'constructor_'],
  ['2fa', '_2fa'],
  ['$schema', '_schema'],
  ['__typename', '_typename'],
  ['größe', 'gro_e'],
  ['名前', 'u540d_u524d'],
  ['', 'unnamed'],
])('the property %j gives the field %s', (name, apiName) => {
  expect(named(withFields(field(name, 'string')))[0].fields[0].apiName).toBe(apiName);
});

test('any labels and names give a valid schema', () => {
  const parts = [
    'a',
    'A',
    'id',
    '_',
    ' ',
    '1',
    'é',
    '😀',
    'search',
    'Where',
    'Result',
    'Record',
    'Model',
    'toString',
  ];
  const name = fc.array(fc.constantFrom(...parts), { maxLength: 3 }).map((some) => some.join(''));
  const names = fc.uniqueArray(
    name.filter((each) => each !== '__id'),
    { maxLength: 12, size: 'max' },
  );
  fc.assert(
    fc.property(names, names, (labels, members) => {
      const models = named(
        labels.map((label) => ({
          label,
          fields: members.map((each) => field(each, 'string')),
          relations: members.map((each) => ({ name: each, label: each })),
        })),
      );
      const schema = schemaOf(new Catalog(1, { models, indexes: [], procedures: [] }));
      expect(validateSchema(schema)).toEqual([]);
      expect(Object.keys(schema.getTypeMap()).filter((each) => /^_[^_]/.test(each))).toEqual([]);
      for (const { typeName, fields, relations } of models) {
        const served = Object.keys((schema.getType(typeName) as any).getFields());
        const own = [...fields, ...relations].map(({ apiName }) => apiName);
        expect(new Set(own).size).toBe(2 * members.length);
        expect(served.filter((name) => own.includes(name))).toEqual(own);
      }
    }),
    { seed: 1, numRuns: 20 },
  );
});
