import { expect, test } from 'vitest';
import { Pipeline } from '../../src/domain/write/pipeline.js';

const explained = () => new Pipeline((error, changes) => ({ error, changes }));
const sent = (answer: Promise<unknown>, ...run: any[]) => ({ answer, run });

test("a statement that fails for the next one's fault is explained with the changes of both", async () => {
  const pipeline = explained();
  await pipeline.add(sent(Promise.reject('taken'), 'a'));
  await expect(pipeline.add(sent(Promise.reject('taken'), 'b'))).rejects.toEqual({
    error: 'taken',
    changes: ['a', 'b'],
  });
});

test('the last failure comes out when it is drained, with only its own changes', async () => {
  const pipeline = explained();
  await pipeline.add(sent(Promise.resolve(), 'a'));
  await pipeline.add(sent(Promise.reject('taken'), 'b'));
  await expect(pipeline.drain()).rejects.toEqual({ error: 'taken', changes: ['b'] });
});
