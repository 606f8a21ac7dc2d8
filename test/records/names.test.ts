import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { allIds, badInputAt, createNodes, relationships } from '../support/graph.js';
import { AWKWARD_NAMES } from '../support/json-arbitraries.js';

const LONGEST = '🦆'.repeat(1000);

test('any text is a property name, and can be searched and removed', async () => {
  const db = await startGateway();
  const names = ['', 'name', 'Name', LONGEST, ...AWKWARD_NAMES];
  const data = Object.fromEntries(names.map((name, i) => [name, i]));
  const { id } = await db.create('ODD', data);
  await db.create('ODD', { name: 1 });
  expect(Object.entries((await db.record(id)).data)).toEqual(Object.entries(data));

  const where = Object.fromEntries(names.map((name, i) => [`=${name}`, i]));
  const [row, ...others] = await db.rows({ where });
  expect(others).toEqual([]);
  expect(Object.keys(row)).toEqual(['__id', '__label', '__proptypes', ...names]);

  const doubled = await db.update({ id, increment: data });
  expect(Object.entries(doubled.data)).toEqual(names.map((name, i) => [name, 2 * i]));
  expect(Object.keys((await db.update({ id, unset: names })).data)).toEqual([]);
});

test('any text is a label and a relationship type', async () => {
  const db = await startGateway();
  const names = ['item', 'Item', LONGEST, ...AWKWARD_NAMES];
  const ids = names.map((_, i) => `n${String(i).padStart(2, '0')}`);
  await createNodes(db, 'root');
  for (const [i, name] of names.entries())
    await db.create(name, { __id: ids[i] }, { parentId: 'root', relationshipType: name });

  const { related } = await db.record('root', '{ related { label } }');
  expect(related.map(({ label }: any) => label)).toEqual(names);
  expect((await relationships(db)).relationships.map(({ type }: any) => type)).toEqual(names.toSorted());
  expect(await db.count({ labels: ['item', 'ITEM'] })).toBe(1);
});

test('a name that is written into Cypher stays one name', async () => {
  const db = await startGateway();
  const name = AWKWARD_NAMES.join(' ');
  await createNodes(db, 'root');
  const { id } = await db.create('PLAIN', {}, { parentId: 'root', relationshipType: name });
  await db.update({ id, label: name });

  expect(await db.count({ labels: [name] })).toBe(1);
  expect(await db.record('root', `{ related(type: ${JSON.stringify(name)}) { id } }`)).toEqual({
    related: [{ id }],
  });
  await db.update({ id, label: 'PLAIN' });
  expect(await db.count({ labels: [name] })).toBe(0);
});

test('__proto__ is data, also inline and as a child', async () => {
  const db = await startGateway();
  const { importJson } = await db.gql(
    'mutation { importJson(input: {label: "ODD", data: {__proto__: {inherited: true}}}) { rootIds } }',
  );
  expect(JSON.stringify(await db.tree(importJson.rootIds[0]))).toBe('{"__proto__":{"inherited":true}}');
  expect({}).not.toHaveProperty('inherited');
});

test.each([
  ['NUL', 'a\0b'],
  ['1,001 characters', 'x'.repeat(1001)],
  ['half a surrogate pair', '\ud83d'],
])('a name with %s is refused wherever it is written', async (_, name) => {
  const db = await startGateway();
  await createNodes(db, 'a');
  for (const [write, path] of [
    [() => db.create(name), 'label'],
    [() => db.create('OK', { [name]: 1 }), `data.${name}`],
    [() => db.create('OK', { __label: name }), 'data.__label'],
    [() => db.create('OK', {}, { parentId: 'a', relationshipType: name }), 'relationshipType'],
    [() => db.importJson('OK', { [name]: {} }), `data.${name}`],
    [() => db.update({ id: 'a', label: name }), 'label'],
    [() => db.update({ id: 'a', increment: { [name]: 1 } }), `increment.${name}`],
    [() => db.attach({ source: 'a', targets: ['a'], type: name }), 'type'],
  ] as const)
    await expect(write()).rejects.toMatchObject(badInputAt(path));
  expect(await allIds(db)).toEqual(['a']);
});
