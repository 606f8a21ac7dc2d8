import { Random } from '../search/reference/generate/random.js';
import { runClients } from './clients.js';
import { planFaults } from './faults.js';
import { drawOperation, type Operation } from './operation.js';
import { checkMarks, checkProgress } from './outcomes.js';
import { Snapshot } from './snapshot.js';
import type { System } from './system/system.js';
import type { Tally } from './tally.js';
import { setUp, sweep } from './upkeep.js';
import { requireNone } from './violation.js';
import { startWatchers } from './watchers/watchers.js';
import { bank } from './workloads/bank.js';
import { churn } from './workloads/churn.js';
import { imports } from './workloads/imports.js';
import { moves } from './workloads/moves.js';
import { upserts } from './workloads/upserts.js';

/** Rounds start small, so that a short run meets every fault, and grow, so that a long one seldom waits. */
const ROUND_SIZE = { least: 300, most: 10_000 };

export interface SoakOptions {
  readonly operations: number;
  /** No operation begins after this long. */
  readonly minutes: number;
  /** Fixes the operations and where the faults fall among them. Timing still decides who wins a race. */
  readonly seed: string;
  readonly report: (line: string) => void;
}

/** Runs rounds of operations with faults, and audits the project after each. Throws at the first that fails. */
export async function soak(system: System, tally: Tally, options: SoakOptions): Promise<void> {
  const { gateways } = system;
  const deadline = Date.now() + options.minutes * 60_000;
  const randomFor = (purpose: string) => new Random(`${options.seed} ${purpose}`);
  const workloads = [bank(), upserts(), imports(), moves(), churn()];
  const kinds = workloads.flatMap((workload) => workload.kinds);
  function* draw(first: number, count: number): Generator<Operation> {
    for (let number = first; number < first + count && Date.now() < deadline; number++)
      yield drawOperation(number, kinds, randomFor(`operation ${number}`));
  }

  const watchers = startWatchers(gateways, await setUp(gateways[0], workloads), randomFor('watchers'));
  try {
    for (let number = 1; tally.operations < options.operations && Date.now() < deadline; number++) {
      const began = performance.now();
      if (number > 1) await sweep(gateways[1], workloads);
      const done = tally.operations;
      const grown = Math.max(ROUND_SIZE.least, done);
      const size = Math.min(grown, ROUND_SIZE.most, options.operations - done);
      const faults = planFaults(system, tally, randomFor(`round ${number}`), { number, size });
      const finished = await runClients(gateways, draw(done + 1, size), faults);

      const snapshot = await Snapshot.take(system);
      const findings = [
        checkMarks(finished, snapshot.marks),
        ...workloads.map((workload) => workload.audit?.(snapshot) ?? {}),
        { 'projections equal documents': snapshot.wrongProjections },
        ...(await watchers.audit(snapshot)),
      ];
      tally.add(finished, snapshot.marks);
      Object.assign(tally.watched, watchers.counts());
      requireNone(Object.assign({}, ...findings, checkProgress(finished)));
      const rate = Math.round((1000 * finished.length) / (performance.now() - began));
      options.report(`Round ${number} holds: ${tally.operations} operations so far, ${rate} a second.`);
    }
  } finally {
    watchers.stop();
  }
}
