import { setImmediate as settle } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { RecordgateError } from '../../src/common/errors.js';
import { Slots } from '../../src/store/slots.js';

function pool(size: number) {
  const slots = new Slots(size);
  const running: { project: string; finish: () => void }[] = [];
  const ask = (project: string, more = {}) =>
    slots.run(
      { project, ms: 60_000, error: () => new RecordgateError('TIMEOUT', ''), ...more },
      () => new Promise<void>((finish) => running.push({ project, finish })),
    );
  const holders = async () => {
    await settle();
    return running.map(({ project }) => project).join('');
  };
  const finishAll = async () => {
    while (await holders()) running.shift().finish();
  };
  return { ask, holders, running, finishAll };
}

test('a busy project leaves slots free, and a freed one goes to the project that holds the fewest', async () => {
  const { ask, holders, running, finishAll } = pool(8);
  const all = [...'aaaaaaaaaabbbc'].map((project) => ask(project));
  expect(await holders()).toBe('aaaaaabb');
  running.shift().finish();
  expect(await holders()).toBe('aaaaabbc');
  await finishAll();
  expect(await Promise.all(all)).toHaveLength(14);
});

test('a wait ends at its deadline, at a hang-up or at once behind too many, and takes no slot', async () => {
  const { ask, holders, finishAll } = pool(1);
  void ask('a');
  await expect(ask('a', { ms: 5 })).rejects.toMatchObject({ code: 'TIMEOUT' });
  const controllers = Array.from({ length: 10_000 }, () => new AbortController());
  const waiting = Promise.allSettled(controllers.map(({ signal }) => ask('a', { signal })));
  await expect(ask('a')).rejects.toMatchObject({
    code: 'LIMIT_EXCEEDED',
    details: { limit: 'waiting requests' },
  });
  for (const controller of controllers) controller.abort('gone');
  expect(new Set((await waiting).map((outcome: any) => outcome.reason))).toEqual(new Set(['gone']));
  await finishAll();
  void ask('b');
  expect(await holders()).toBe('b');
  await finishAll();
});
