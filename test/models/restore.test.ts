import { expect, test } from 'vitest';
import { dumpOf, restore } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { define, dropModel, field, modelsOf } from './support.js';

const flags = { required: false, unique: false, indexed: false, multiple: false };
const storedField = (more = {}) => ({ name: 'n', apiName: 'n', type: 'number', ...flags, ...more });
const storedModel = (more = {}) => ({
  label: 'A',
  typeName: 'A',
  strict: false,
  fields: [storedField()],
  relations: [],
  ...more,
});
const dumpWith = (definitions) => [
  { kind: 'header', format: 1, models: [], indexes: [], procedures: [], ...definitions },
  { kind: 'end', entries: 1 },
];

test('a restored model has the names it had, though better ones are free', async () => {
  const db = await startGateway();
  const spaced = field('first name', 'STRING', { default: 'x' });
  const relations = [{ name: 'id', label: 'ITEM', type: 'T', direction: 'IN' }];
  await define(
    db,
    { label: 'Item', fields: [] },
    { label: 'ITEM', fields: [field('first_name', 'STRING'), spaced] },
  );
  await define(db, { label: 'ITEM', fields: [spaced], relations });
  await dropModel(db, 'Item');

  await restore(db.stranger, await dumpOf(db));
  expect(await modelsOf(db.stranger)).toEqual(await modelsOf(db));
  expect(await db.stranger.gql('mutation { createItemModel(data: {}) { first_name_ id_ { id } } }')).toEqual({
    createItemModel: { first_name_: 'x', id_: [] },
  });
});

test('a model that is older than a name of the base keeps it', async () => {
  const db = await startGateway();
  await restore(db, dumpWith({ models: [storedModel({ typeName: 'Transaction' })] }));
  const { createTransaction, beginTransaction } = await db.gql(
    'mutation { createTransaction(data: {n: 1}) { id } beginTransaction { __typename id } }',
  );
  expect(beginTransaction.__typename).toBe('_Transaction');
  expect(
    await db.gql(
      `{ transaction(id: "${createTransaction.id}") { n } _transaction(id: "${beginTransaction.id}") { status } }`,
    ),
  ).toEqual({ transaction: { n: 1 }, _transaction: { status: 'ACTIVE' } });

  expect(await define(db, { label: 'A', fields: [] })).toMatchObject([{ typeName: 'Transaction' }]);
  await define(db, { label: 'A', typeName: 'Payment', fields: [] });
  await db.gql(`{ transaction(id: "${beginTransaction.id}") { status } }`);
});

test('damaged definitions are refused with their place', async () => {
  const db = await startGateway();
  const withFields = (...fields) => ({ models: [storedModel({ fields })] });
  for (const [path, definitions] of [
    ['models[0].typeName', { models: [storedModel({ typeName: 'Query' })] }],
    ['models[1].typeName', { models: [storedModel(), storedModel({ label: 'B' })] }],
    ['models[0].fields[0].type', withFields(storedField({ type: 'NUMBER' }))],
    ['models[0].fields[0].default', withFields(storedField({ default: 'x' }))],
    ['models[0].fields[0].apiName', withFields(storedField({ apiName: 'two words' }))],
    ['models[0].fields[0].apiName', withFields(storedField({ apiName: 'id' }))],
    ['models[0].fields[1].apiName', withFields(storedField(), storedField({ name: 'm' }))],
    ['indexes[0].property', { indexes: [{ label: 'A', property: 'a\0' }] }],
  ]) {
    await expect(restore(db, dumpWith(definitions))).rejects.toMatchObject({
      code: 'BAD_INPUT',
      path: `entries[0].${path}`,
    });
  }
  expect(await modelsOf(db)).toEqual([]);
});
