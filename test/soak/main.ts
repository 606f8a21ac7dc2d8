import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Command, InvalidArgumentError } from 'commander';
import { soak } from './soak.js';
import { withSystem } from './system/system.js';
import { Tally } from './tally.js';
import { Violation } from './violation.js';

const DEFAULT_OPERATIONS = 5000;
const SHORT_RUN = { operations: DEFAULT_OPERATIONS, minutes: 2 };

const positive = (pattern: RegExp, what: string) => (text: string) => {
  if (pattern.test(text) && Number(text) > 0) return Number(text);
  throw new InvalidArgumentError(`It must be ${what} above 0.`);
};

const { seed, ...limits } = new Command('npm run soak --')
  .description('Writes through two gateways while they and Neo4j are killed, and checks what is stored.')
  .option(
    '--operations <n>',
    `how many to run (default: ${DEFAULT_OPERATIONS})`,
    positive(/^\d+$/, 'a whole number'),
  )
  .option(
    '--minutes <m>',
    'stop after this long; by itself, run until then',
    positive(/^[\d.]+$/, 'a number'),
  )
  .option('--seed <text>', 'chooses the operations and faults', '1')
  .parse()
  .opts<{ operations?: number; minutes?: number; seed: string }>();
const { minutes = Infinity, operations = limits.minutes ? Infinity : DEFAULT_OPERATIONS } = limits;
const length = operations <= SHORT_RUN.operations || minutes <= SHORT_RUN.minutes ? 'short' : 'long';

const folder = await mkdtemp(join(tmpdir(), 'recordgate-soak-'));
const tally = new Tally();
const began = performance.now();
try {
  await withSystem(folder, length, (system) =>
    soak(system, tally, { operations, minutes, seed, report: console.log }),
  );
  const seconds = (performance.now() - began) / 1000;
  const pace = `in ${Math.round(seconds)} seconds, ${Math.round(tally.operations / seconds)} a second`;
  console.log(`\n${tally}\n\nThe soak passed with seed ${seed}: ${tally.operations} operations ${pace}.`);
  await rm(folder, { recursive: true });
} catch (error) {
  console.log(`\n${tally}\n`);
  console.error(error instanceof Violation ? error.message : error);
  console.error(`\nThe soak FAILED with seed ${seed}. Its data and logs are in ${folder}.`);
  // A client that is stuck would keep the process alive.
  process.exit(1);
}
