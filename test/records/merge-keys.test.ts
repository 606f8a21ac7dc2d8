import { describe, expect, test } from 'vitest';
import { workspace } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT } from '../support/graph.js';
import { batch, begin, behindTheGateway } from '../transactions/support.js';

const BY_EMAIL = { mergeBy: ['email'] };
const BY_NAME = { mergeBy: ['first', 'last'] };
const importCsv = (db, data: string, options: object) =>
  db.mutate('importCsv', 'ImportCsvInput', { label: 'P', data, options }, '{ created updated }');

describe('an upsert that waits while its match is deleted and made again', () => {
  const data = { email: 'old', seen: true };
  test.each([
    ['upsertRecord', (db) => db.upsert({ label: 'P', data, options: BY_EMAIL })],
    ['an import', (db) => db.importJson('P', [data], BY_EMAIL)],
  ])('%s creates a record, and leaves the other whole', async (_, upsert) => {
    const db = await startGateway(PATIENT);
    await db.create('P', { __id: 'x', email: 'old' });
    const tx = await begin(db);
    await tx.delete({ ids: ['x'] });
    await tx.create('P', { __id: 'x', email: 'new', balance: 100 });
    const waiting = upsert(db);
    await behindTheGateway(db).untilWaiting(1);
    await tx.commit();
    await waiting;
    expect(await db.data({ where: { balance: 100 } })).toEqual([{ email: 'new', balance: 100 }]);
    expect(await db.data({ where: { seen: true } })).toEqual([data]);
    expect(await db.count()).toBe(2);
  });

  test('merges into the new record if that has the key too', async () => {
    const db = await startGateway(PATIENT);
    await db.create('P', { __id: 'x', email: 'old', gone: 1 });
    const tx = await begin(db);
    await tx.delete({ ids: ['x'] });
    await tx.create('P', { __id: 'x', email: 'old', balance: 100 });
    const waiting = db.upsert({ label: 'P', data, options: BY_EMAIL });
    await behindTheGateway(db).untilWaiting(1);
    await tx.commit();
    await waiting;
    expect(await db.data()).toEqual([{ ...data, balance: 100 }]);
  });
});

describe('a merge key', () => {
  test('whose parts are all null is missing, on every path', async () => {
    const db = await startGateway();
    await db.create('P', { name: 'Ann', role: 'admin' });
    const data = { email: null, name: 'Bob' };
    const input = { label: 'P', data, options: BY_EMAIL };
    for (const [path, write] of [
      ['data.email', () => db.upsert(input)],
      ['data.email', () => batch(db, [{ upsert: input }])],
      ['data[0].email', () => db.createMany('P', [data], BY_EMAIL)],
      ['data[0].email', () => db.importJson('P', [data], BY_EMAIL)],
      ['data[0].first', () => db.importJson('P', [{ first: null, last: null }], BY_NAME)],
    ] as const)
      await expect(write()).rejects.toMatchObject({ code: 'BAD_INPUT', path });
    await expect(importCsv(db, 'first,last,age\n,,3\n', BY_NAME)).rejects.toMatchObject({
      code: 'BAD_INPUT',
      line: 2,
    });
    expect(await db.data()).toEqual([{ name: 'Ann', role: 'admin' }]);
  });

  test('that is null does not keep a child from being matched by its id', async () => {
    const db = await startGateway();
    await db.create('pet', { __id: 'stray', name: 'Tom' });
    await db.create('pet', { __id: 'own', name: 'Rex', email: 'rex' });
    await db.importJson('P', { email: 'a', pet: { __id: 'own', email: null } }, BY_EMAIL);
    expect((await db.record('own')).data).toEqual({ name: 'Rex', email: null });
    expect((await db.record('stray')).data).toEqual({ name: 'Tom' });
  });

  test('matches an absent part by a null or a blank cell, beside a filled part', async () => {
    const db = await startGateway();
    await db.createMany('P', [{ first: 'Cher' }, { first: 'Cher', last: 'Lloyd' }]);
    expect(await importCsv(db, 'first,last,a\nCher,,1\n', BY_NAME)).toEqual({ created: 0, updated: 1 });
    const { recordgate } = workspace(db, { 'P.csv': 'first,last,b\nCher,,2\nCher,Lloyd,3\n' });
    const run = await recordgate(
      'import',
      'P.csv',
      '--merge-by',
      'first',
      '--merge-by',
      'last',
      '--batch-size',
      '1',
    );
    expect(run).toMatchObject({ code: 0 });
    expect(await db.data()).toEqual([
      { first: 'Cher', a: 1, b: 2 },
      { first: 'Cher', last: 'Lloyd', b: 3 },
    ]);
    const upserted = await db.upsert({ label: 'P', data: { first: 'Cher', last: null }, options: BY_NAME });
    expect(upserted.data).toMatchObject({ a: 1 });

    // A part that is not there at all is more likely misspelt.
    await expect(importCsv(db, 'first,lats\nCher,x\n', BY_NAME)).rejects.toMatchObject({ code: 'BAD_INPUT' });
    await expect(db.createMany('P', [{ first: 'Cher' }], BY_NAME)).rejects.toMatchObject({
      path: 'data[0].last',
    });
  });
});
