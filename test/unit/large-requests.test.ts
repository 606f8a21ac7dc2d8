import { EventEmitter } from 'node:events';
import type { ServerResponse } from 'node:http';
import { setImmediate as settle } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { LargeRequests } from '../../src/server/large-requests.js';
import { times } from '../support/graph.js';

const KIB = 1024;

function arrive(requests: LargeRequests, count: number, bytes: number) {
  const responses = times(count, () => new EventEmitter() as ServerResponse);
  const running = new Set<ServerResponse>();
  for (const response of responses)
    void Promise.resolve(requests.admit(bytes, response)).then(() => running.add(response));
  const answerAll = async () => {
    for (const response of running) response.emit('close');
    running.clear();
    await settle();
  };
  return { running, answerAll };
}

test.each([
  [32 * KIB - 1, [8]],
  [32 * KIB, [6, 2]],
  [128 * KIB - 1, [6, 2]],
  [128 * KIB, [3, 3, 2]],
])('eight requests of %i bytes run in turns of %j', async (bytes, expected) => {
  const { running, answerAll } = arrive(new LargeRequests(), 8, bytes);
  const turns = [];
  for (await settle(); running.size > 0; await answerAll()) turns.push(running.size);
  expect(turns).toEqual(expected);
});

test('a request of 32 KiB does not wait behind those of 128', async () => {
  const requests = new LargeRequests();
  const [larger, smaller] = [arrive(requests, 4, 128 * KIB), arrive(requests, 1, 32 * KIB)];
  await settle();
  expect([larger.running.size, smaller.running.size]).toEqual([3, 1]);
  await larger.answerAll();
});
