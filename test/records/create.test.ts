import { expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { allIds, arrows, badInputAt, createNodes, expectRefusal, PATIENT, times } from '../support/graph.js';

test('a record has a rising UUIDv7, a label, version 1 and only its own properties', async () => {
  const db = await startGateway();
  const first = await db.create('BOOK', { title: 'Emma' });
  expect(first).toEqual({
    id: expect.stringMatching(/^[\da-f]{8}-[\da-f]{4}-7[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/),
    label: 'BOOK',
    version: 1,
    data: { title: 'Emma' },
    propTypes: { title: 'string' },
  });
  const { rootIds } = await db.createMany(
    'BOOK',
    times(200, () => ({})),
  );
  expect(await allIds(db)).toEqual([first.id, ...rootIds]);
});

test('__id, __label and __proptypes describe the record, and oldest means by id', async () => {
  const db = await startGateway();
  const longest = 'z'.repeat(128);
  expect(await db.create('A', { __id: longest, __label: 'B', __proptypes: { n: 'number' }, n: '1' })).toEqual(
    {
      id: longest,
      label: 'B',
      version: 1,
      data: { n: 1 },
      propTypes: { n: 'number' },
    },
  );
  await db.create('A', { __id: 'made later' });
  expect(await allIds(db)).toEqual(['made later', longest]);
});

test('a taken id is refused, under any label and within one import', async () => {
  const db = await startGateway();
  const __id = `it's "taken" \\ 🦆`;
  await db.create('A', { __id });
  const taken = (path: string) => ({ code: 'UNIQUENESS_ERROR', path });
  await expectRefusal(db, () => db.create('B', { __id }), taken('data.__id'));
  await expectRefusal(db, () => db.importJson('B', [{}, { kid: { __id } }]), taken('data[1].kid.__id'));
  await expectRefusal(db, () => createNodes(db, 'twin', 'twin'), taken('data[1].__id'));
});

test('of concurrent creates with one id, one succeeds', async () => {
  const db = await startGateway(PATIENT);
  const codes = await Promise.all(
    times(6, () =>
      db.create('A', { __id: 'one' }).then(
        () => 'created',
        ({ code }) => code,
      ),
    ),
  );
  expect(codes.sort()).toEqual([...times(5, () => 'UNIQUENESS_ERROR'), 'created']);
});

test('parentId attaches the record under its parent', async () => {
  const db = await startGateway();
  await createNodes(db, 'p');
  await db.create('KID', { __id: 'a' }, { parentId: 'p' });
  await db.create('KID', { __id: 'b' }, { parentId: 'p', relationshipType: 'HAS' });
  expect(await arrows(db)).toEqual(['p -HAS-> b', 'p -> a']);
  await expectRefusal(db, () => db.create('KID', {}, { parentId: 'nobody' }), {
    code: 'NOT_FOUND',
    path: 'parentId',
  });
});

test('bad input is refused with its path, and nothing is written', async () => {
  const db = await startGateway();
  for (const [input, path] of [
    [{ label: '' }, 'label'],
    [{ data: [{ a: 1 }] }, 'data'],
    [{ data: 'text' }, 'data'],
    [{ data: { __id: '' } }, 'data.__id'],
    [{ data: { __id: 7 } }, 'data.__id'],
    [{ data: { __id: 'x'.repeat(129) } }, 'data.__id'],
    [{ data: { __label: 7 } }, 'data.__label'],
    [{ data: { __proptypes: [] } }, 'data.__proptypes'],
    [{ data: { __proptypes: { a: 'integer' } } }, 'data.__proptypes.a'],
    [{ data: { __proptypes: { a: 'number' }, a: 'x' } }, 'data.a'],
    [{ relationshipType: 'NO_PARENT' }, 'relationshipType'],
  ] as const)
    await expect(db.create('A', {}, input), JSON.stringify(input)).rejects.toMatchObject(badInputAt(path));

  const unsupplied = 'mutation ($a: JSON) { createRecord(input: {label: "A", data: {a: $a}}) { id } }';
  await expect(db.gql(unsupplied)).rejects.toMatchObject(badInputAt('data.a'));
  expect(await db.count()).toBe(0);
});
