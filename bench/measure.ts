import { deepStrictEqual } from 'node:assert';
import { times } from './data.js';
import { call, encode, post } from './support/http.js';
import { elapsedMs, median, percentile } from './support/statistics.js';
import type { System } from './systems/system.js';
import type { Workload } from './workloads.js';

export const CLIENTS = 16;

export type SystemName = 'recordgate' | 'library' | 'floor';

export interface Contender {
  readonly name: SystemName;
  readonly system: System;
  readonly url: string;
}

export interface Figures {
  readonly medianMs: number;
  readonly p99Ms: number;
  readonly perSecond: number;
}

export interface Measurement {
  readonly workload: string;
  readonly figures: Partial<Record<SystemName, Figures>>;
}

/** Checks that the systems agree, warms them up, and then has them take turns. */
export async function measure(
  workload: Workload,
  all: readonly Contender[],
  rounds: number,
): Promise<Measurement> {
  const contenders = all.filter(({ system }) => workload.exchange(system, 0));
  await checkAnswers(workload, contenders);
  const runs = contenders.map((contender) => new Run(workload, contender));

  // Both JIT compilers need many requests; a slow workload does as much work in a few.
  for (const run of runs) await run.concurrently(workload.requests * (workload.requests > CLIENTS ? 4 : 1));
  for (const run of runs) await run.alone();
  for (const run of runs) run.reset();

  for (let round = 0; round < rounds; round++) {
    const turns = [...runs.slice(round % runs.length), ...runs.slice(0, round % runs.length)];
    for (const run of turns) await run.alone();
    // A workload too heavy to give every client a request in each round gets fewer rounds of this.
    if (workload.requests >= CLIENTS || round % 3 === 0) {
      for (const run of turns) await run.concurrently(Math.max(workload.requests, CLIENTS));
    }
  }
  return {
    workload: workload.name,
    figures: Object.fromEntries(runs.map((run) => [run.contender.name, run.figures()])),
  };
}

async function checkAnswers(workload: Workload, contenders: readonly Contender[]): Promise<void> {
  let expected: unknown;
  for (const { name, system, url } of contenders) {
    const exchange = workload.exchange(system, 0);
    const answer = exchange?.answer(await call<never>(url, exchange.body));
    expected ??= answer;
    deepStrictEqual(answer, expected, `${name} answers "${workload.name}" differently.`);
  }
}

/** One system's requests for one workload. Bodies are made before the clock starts. */
class Run {
  #serial = 1;
  #latencies: number[] = [];
  #rates: number[] = [];

  constructor(
    readonly workload: Workload,
    readonly contender: Contender,
  ) {}

  async alone(): Promise<void> {
    for (const body of this.#bodies(this.workload.requests)) {
      this.#latencies.push(await elapsedMs(() => post(this.contender.url, body)));
    }
  }

  async concurrently(count: number): Promise<void> {
    const queue = this.#bodies(count).values();
    const client = async (): Promise<void> => {
      for (const body of queue) await post(this.contender.url, body);
    };
    this.#rates.push((count * 1000) / (await elapsedMs(() => Promise.all(times(CLIENTS, client)))));
  }

  reset(): void {
    this.#latencies = [];
    this.#rates = [];
  }

  figures(): Figures {
    return {
      medianMs: median(this.#latencies),
      p99Ms: percentile(this.#latencies, 0.99),
      perSecond: median(this.#rates),
    };
  }

  #bodies(count: number): Buffer[] {
    return times(count, () => encode(this.workload.exchange(this.contender.system, this.#serial++)?.body));
  }
}
