import { expect, inject, onTestFinished, test } from 'vitest';
import { DEFAULT_LIMITS } from '../../src/common/limits.js';
import { purgeReceipts } from '../../src/store/bookkeeping.js';
import { Database } from '../../src/store/database.js';
import { keyDigest } from '../../src/store/locks.js';
import { startGateway } from '../support/gateway.js';
import { PATIENT, times } from '../support/graph.js';
import { BATCH, batch, begin, behindTheGateway, grouped, settled } from './support.js';

const order = (data = {}) => [{ create: { label: 'Order', data } }];
const REUSED = { code: 'BAD_INPUT', path: 'idempotencyKey' };

test('20 parallel batches with one key, on two gateways, write once and give one result', async () => {
  const db = await startGateway(PATIENT);
  const gateways = [db, await startGateway({ ...PATIENT, project: db.project })];
  const results = await Promise.all(times(20, (i) => batch(gateways[i % 2], order(), 'key')));
  expect(results).toEqual(times(20, () => results[0]));
  expect(await db.count()).toBe(1);
});

test('a repeat gives the first result, whatever has happened since; other input is refused', async () => {
  const db = await startGateway();
  const first = await batch(db, order({ a: 1, b: 2 }), 'key');
  await db.delete({ ids: first[0].created });
  expect(await batch(db, order({ b: 2, a: 1 }), 'key')).toEqual(first);
  await expect(batch(db, order({ a: 1, b: 3 }), 'key')).rejects.toMatchObject(REUSED);
  await expect(grouped(db, { create: [order({ a: 1, b: 2 })[0].create], key: 'key' })).rejects.toMatchObject(
    REUSED,
  );
  await expect(batch(db, order(), '')).rejects.toMatchObject(REUSED);
  expect(await db.count()).toBe(0);
  expect(await settled(batch(db.stranger, order(), 'key'))).toBe('ok');
});

test('a grouped transaction takes a key too', async () => {
  const db = await startGateway();
  const send = () => grouped(db, { create: [{ label: 'Order' }], key: 'key' });
  expect(await send()).toEqual(await send());
  expect(await db.count()).toBe(1);
});

test('a key is not used up by a batch that fails or is rolled back', async () => {
  const db = await startGateway();
  expect(await settled(batch(db, [{ update: { id: 'nobody' } }], 'key'))).toBe('NOT_FOUND');
  const tx = await begin(db);
  await batch(tx, order({ n: 1 }), 'key');
  await tx.rollback();
  await batch(db, order({ n: 2 }), 'key');
  expect(await db.data()).toEqual([{ n: 2 }]);
});

test('a key lasts 24 hours, and is then purged', async () => {
  const db = await startGateway();
  const { run } = behindTheGateway(db);
  const age = (hours: number) =>
    run('MATCH (r:`rg-receipt` {key: $key}) SET r.storedAt = r.storedAt - $ms RETURN r', {
      key: keyDigest(db.project, 'key'),
      ms: hours * 3_600_000,
    });
  await batch(db, order({ n: 1 }), 'key');
  await age(23);
  await expect(batch(db, order({ n: 2 }), 'key')).rejects.toMatchObject(REUSED);
  await age(1);
  await batch(db, order({ n: 2 }), 'key');
  await batch(db, order({ n: 2 }), 'key');
  expect(await db.data()).toEqual([{ n: 1 }, { n: 2 }]);

  const database = new Database(inject('neo4j'), DEFAULT_LIMITS);
  onTestFinished(() => database.close());
  await purgeReceipts(database);
  expect(await age(24)).toHaveLength(1);
  await purgeReceipts(database);
  expect(await age(0)).toHaveLength(0);
});

test('an uploaded file is part of the input', async () => {
  const db = await startGateway();
  const upload = async (text: string) => {
    const body = new FormData();
    const variables = { key: 'key', operations: [{ importJson: { label: 'A', file: null } }] };
    body.set('operations', JSON.stringify({ query: BATCH, variables }));
    body.set('map', JSON.stringify({ file: ['variables.operations.0.importJson.file'] }));
    body.set('file', new Blob([text]));
    return (await fetch(db.url, { method: 'POST', headers: db.headers, body })).json();
  };
  expect(await upload('{"n": 1}')).toEqual(await upload('{"n": 1}'));
  expect(await upload('{"n": 2}')).toMatchObject({ errors: [{ extensions: REUSED }] });
  expect(await db.data()).toEqual([{ n: 1 }]);
});
