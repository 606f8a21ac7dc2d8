import { describe, expect, test } from 'vitest';
import { startGateway } from '../support/gateway.js';
import { arrows, badInputAt, createNodes, expectRefusal, PATIENT, times } from '../support/graph.js';

describe('updateRecord', () => {
  test('changes only what it names, and the type follows the value', async () => {
    const db = await startGateway();
    const { id } = await db.create('ITEM', { kept: 1, at: '2024-09-02', gone: 'x', stock: 5, sold: 1, n: 1 });
    const updated = await db.update({
      id,
      data: { at: 'soon', n: null, price: '9.5' },
      properties: [{ name: 'zip', type: 'STRING', value: 2134 }],
      increment: { sold: 2, views: 1 },
      decrement: { stock: 2, debt: 0.5 },
      unset: ['gone', 'never there', 'gone'],
      options: { convertNumericValuesToNumbers: true },
    });
    const numbers = { kept: 1, stock: 3, sold: 3, price: 9.5, views: 1, debt: -0.5 };
    expect(updated.data).toEqual({ ...numbers, at: 'soon', n: null, zip: '2134' });
    expect(updated).toMatchObject({ version: 2, propTypes: { at: 'string', n: 'null', views: 'number' } });
    expect(await db.record(id)).toEqual(updated);
    expect(await db.count({ where: { at: 'soon', stock: 3, gone: { $exists: false } } })).toBe(1);
  });

  test('refuses bad changes whole', async () => {
    const db = await startGateway();
    const { id } = await db.create('ITEM', { n: 1, text: '5', none: null, list: [1], edge: 2 ** 53 });
    for (const [change, path] of [
      [{ increment: { n: 1, text: 1 } }, 'increment.text'],
      [{ decrement: { none: 1 } }, 'decrement.none'],
      [{ increment: { list: 1 } }, 'increment.list'],
      [{ increment: { n: '1' } }, 'increment.n'],
      [{ increment: { edge: 1 } }, 'increment.edge'],
      [{ increment: { edge: 0.5 } }, 'increment.edge'],
      [{ increment: [1] }, 'increment'],
      [{ data: { n: 2 }, increment: { n: 1 } }, 'increment.n'],
      [{ increment: { n: 1 }, decrement: { n: 1 } }, 'decrement.n'],
      [{ data: { n: 2 }, unset: ['text', 'n'] }, 'unset[1]'],
      [{ unset: ['__id'] }, 'unset[0]'],
    ] as const)
      await expect(db.update({ id, ...change }), JSON.stringify(change)).rejects.toMatchObject(
        badInputAt(path),
      );
    expect(await db.record(id)).toMatchObject({ version: 1, data: { n: 1 } });
  });
});

describe('setRecord', () => {
  test('replaces all properties', async () => {
    const db = await startGateway();
    const { id } = await db.create('ITEM', { at: '2024-09-02', old: 1 });
    const { data, propTypes, version } = await db.set({ id, data: { at: 7 } });
    expect([data, propTypes, version]).toEqual([{ at: 7 }, { at: 'number' }, 2]);
    expect(await db.count({ where: { old: 1 } })).toBe(0);
  });

  test('empties a record only when told to', async () => {
    const db = await startGateway();
    const { id } = await db.create('ITEM', { a: 1 });
    await expectRefusal(db, () => db.set({ id, data: undefined }), badInputAt('data'));
    expect((await db.set({ id, data: {} })).data).toEqual({});
  });
});

describe.each(['update', 'set'] as const)('%s', (write) => {
  test('relabels, and keeps relationships', async () => {
    const db = await startGateway();
    await createNodes(db, 'a', 'b');
    await db.attach({ source: 'a', targets: ['b'] });
    expect(await db[write]({ id: 'a', label: 'NEW', data: {} })).toMatchObject({ label: 'NEW', version: 2 });
    expect(await db[write]({ id: 'b', data: { __label: 'NEW' } })).toMatchObject({ label: 'NEW' });
    expect([await db.count({ labels: ['NODE'] }), await db.count({ labels: ['NEW'] })]).toEqual([0, 2]);
    expect(await arrows(db)).toEqual(['a -> b']);
  });

  test('raises the version only when a value or a type changes', async () => {
    const db = await startGateway();
    const { id } = await db.create('ITEM', { at: '2024-09-02', n: 1 });
    const versionAfter = async (data: object) => (await db[write]({ id, data })).version;
    expect(await versionAfter({ n: 1, at: '2024-09-02', __id: id })).toBe(1);
    expect(await versionAfter({ n: 1, at: '2024-09-02T00:00Z' })).toBe(2);
    expect(await versionAfter({ n: 1, at: '2024-09-02T00:00Z', __proptypes: { at: 'string' } })).toBe(3);
  });

  test('refuses a missing record, a stale version, another id and an empty label', async () => {
    const db = await startGateway();
    const { id } = await db.create('ITEM');
    await db[write]({ id, data: { n: 1 }, ifVersion: 1 });
    for (const [input, error] of [
      [{ id: 'nobody' }, { code: 'NOT_FOUND', path: 'id' }],
      [{ ifVersion: 1 }, { code: 'VERSION_CONFLICT', path: 'ifVersion' }],
      [{ ifVersion: 0 }, { code: 'VERSION_CONFLICT' }],
      [{ data: { __id: 'other' } }, badInputAt('data.__id')],
      [{ label: '' }, badInputAt('label')],
    ] as const)
      await expectRefusal(db, () => db[write]({ id, data: { n: 2 }, ...input }), error);
  });
});

describe('concurrent writers', () => {
  test('8 clients making 50 increments each lose none', async () => {
    const db = await startGateway(PATIENT);
    const { id } = await db.create('COUNTER');
    const seen: number[] = [];
    await Promise.all(
      times(8, async () => {
        for (let i = 0; i < 50; i++) seen.push((await db.update({ id, increment: { n: 1 } })).data.n);
      }),
    );
    expect(await db.record(id)).toMatchObject({ version: 401, data: { n: 400 } });
    expect(seen.sort((a, b) => a - b)).toEqual(times(400, (i) => i + 1));
  });

  test('of 10 updates with one ifVersion, one succeeds', async () => {
    const db = await startGateway(PATIENT);
    const { id } = await db.create('DOC');
    const outcomes = await Promise.all(
      times(10, (author) => db.update({ id, data: { author }, ifVersion: 1 }).catch((error) => error)),
    );
    expect(outcomes.filter(({ code }) => code !== 'VERSION_CONFLICT')).toEqual([await db.record(id)]);
  });
});
