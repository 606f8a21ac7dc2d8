import { expect, test } from 'vitest';
import { Sharing } from '../../src/common/sharing.js';

function start(
  together: (jobs: readonly number[]) => Promise<number[] | undefined>,
  most = 10,
  sizeOf?: (job: number) => number,
) {
  const calls: unknown[] = [];
  const sharing = new Sharing<number, number>({
    most,
    sizeOf,
    together: (jobs) => (calls.push(jobs) && together(jobs)) || undefined,
  });
  const run = (job: number, alone = async () => -job) =>
    sharing.run(job, () => (calls.push(job) && alone()) || undefined);
  return { calls, run };
}

const doubled = async (jobs: readonly number[]) => jobs.map((job) => 2 * job);

test('a lone job starts at once, and those that come meanwhile go together, up to a bound', async () => {
  const { calls, run } = start(doubled, 3);
  const first = run(1);
  expect(calls).toEqual([1]);
  expect(await Promise.all([first, ...[2, 3, 4, 5, 6].map((job) => run(job))])).toEqual([
    -1, 4, 6, 8, 10, 12,
  ]);
  expect(calls).toEqual([1, [2, 3, 4], [5, 6]]);
});

test('jobs that have sizes go as soon as those reach the bound', async () => {
  const { calls, run } = start(doubled, 10, (job) => job);
  await Promise.all([1, 4, 7, 2, 3, 4, 5].map((job) => run(job)));
  expect(calls).toEqual([1, [4, 7], [2, 3, 4, 5]]);
});

test('when the group gives up, each meets only its own fate', async () => {
  const { run } = start(async () => undefined);
  const settled = await Promise.allSettled([run(1), run(2, () => Promise.reject('own')), run(3)]);
  expect(settled).toMatchObject([{ value: -1 }, { reason: 'own' }, { value: -3 }]);
});

test('a job that hangs holds nobody up', async () => {
  const { run } = start(doubled);
  void run(1, () => new Promise(() => {}));
  expect(await Promise.all([run(2), run(3)])).toEqual([4, 6]);
});
