import { mkdtemp, readFile, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { soak } from '../soak/soak.js';
import { withSystem } from '../soak/system/system.js';
import { Tally } from '../soak/tally.js';

/** Two rounds: the first kills a gateway, and the second Neo4j. */
const OPERATIONS = 600;

test('a short soak meets every kind of fault, and every promise holds', async () => {
  const folder = await mkdtemp(join(tmpdir(), 'recordgate-soak-'));
  onTestFinished(async ({ task }) => {
    // Only the gateways' logs have the cause of an INTERNAL.
    if (task.result?.state === 'fail')
      for (const name of ['a', 'b'])
        console.error(await readFile(join(folder, `gateway-${name}.log`), 'utf8'));
    await rm(folder, { recursive: true, force: true });
  });
  const tally = new Tally();
  const options = { operations: OPERATIONS, minutes: Infinity, seed: '1', report: () => {} };
  await withSystem(folder, 'short', (system) => soak(system, tally, options));

  expect(tally.operations).toBe(OPERATIONS);
  expect(tally.faults).toMatchObject({ 'gateways killed': 1, 'Neo4j killed': 1 });
  expect(tally.faults['commit replies dropped']).toBeGreaterThan(0);
  const counts = [...tally.kinds.values()];
  expect(counts.map(({ acknowledged }) => acknowledged > 0)).toEqual(Array(8).fill(true));
  expect(counts.some((kind) => kind['in doubt'] > 0)).toBe(true);
}, 600_000);
