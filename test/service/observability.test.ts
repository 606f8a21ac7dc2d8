import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { withoutValues } from '../../src/server/log.js';
import { startGateway } from '../support/gateway.js';
import { PING, send } from './http.js';
import { recordingLog } from './log.js';

test("the metrics count what happened, and show nobody's names", async () => {
  const db = await startGateway();
  await db.create('Invoice');
  await db.gql('mutation OpenOne { beginTransaction { id } }');
  await db.as('read').request('mutation { beginTransaction { id } }');
  await db.with({ 'x-api-key': 'wrong' }).request('{ __typename }');

  const { headers, text } = await send(db.stranger, { path: '/metrics' });
  expect(headers['content-type']).toBe('text/plain; version=0.0.4; charset=utf-8');
  const samples = text.split('\n').filter((line: string) => line && !line.startsWith('# '));
  for (const line of samples) expect(line).toMatch(/^[a-z_\d]+(\{.+\})? \S+$/);
  expect(samples).toEqual(
    expect.arrayContaining([
      'recordgate_requests_total{status="200"} 3',
      'recordgate_requests_total{status="401"} 1',
      'recordgate_request_duration_seconds_count 4',
      'recordgate_errors_total{code="FORBIDDEN"} 1',
      'recordgate_errors_total{code="UNAUTHENTICATED"} 1',
      'recordgate_errors_total{code="INTERNAL"} 0',
      'recordgate_statements_total{kind="write"} 1',
      'recordgate_open_transactions 1',
      'recordgate_running_requests 0',
      expect.stringMatching(/^process_resident_memory_bytes \d+$/),
    ]),
  );
  expect(text).not.toMatch(new RegExp(`${db.project}|Invoice|OpenOne|-key`));
});

test('onBody gets the true size of a body that comes in chunks or compressed', async () => {
  const sizes: number[] = [];
  const db = await startGateway({ onBody: (bytes) => sizes.push(bytes) });
  await send(db, { body: PING.padEnd(100_000) });
  await send(db, { body: gzipSync(PING.padEnd(200_000)), headers: { 'content-encoding': 'gzip' } });
  expect(sizes).toEqual([100_000, 200_000]);
});

test('an unexpected error is masked, and logged without the data that it quotes', async () => {
  const { log, entries } = recordingLog();
  const failures: unknown[] = [];
  const db = await startGateway({
    log,
    onFailure: (error) => failures.push(error),
    procedures: [
      { name: 'parse', params: ['text'], scope: 'read', run: ({ text }) => JSON.parse(`${text}`) },
    ],
  });
  await db.create('Item', { name: 'private' });
  await db.request('{ private');
  const { errors } = await db.request(
    'mutation { callProcedure(input: {name: "parse", params: {text: "private"}}) }',
  );

  expect(errors).toMatchObject([
    { message: expect.stringContaining('Its log has'), extensions: { code: 'INTERNAL' } },
  ]);
  expect(entries).toContainEqual({
    level: 'debug',
    message: 'request',
    project: db.project,
    status: 200,
    ms: expect.any(Number),
  });
  expect(entries.filter(({ level }) => level !== 'debug')).toMatchObject([
    {
      level: 'error',
      error: {
        type: 'SyntaxError',
        stack: expect.arrayContaining([expect.stringContaining('observability')]),
      },
    },
  ]);
  expect(JSON.stringify([errors, entries])).not.toMatch(/private|admin-key/);
  expect(String(failures)).toContain('private');
});

test.each([
  new Error('private\n    at private (private.js:1:1)'),
  new Error('outer', { cause: new Error('private') }),
  Object.assign(new Error('private'), { detail: 'private' }),
  'private',
  { message: 'private' },
])('nothing that an error quotes is logged (%#)', (error) => {
  expect(JSON.stringify(withoutValues(error))).not.toContain('private');
});
