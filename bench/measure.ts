import { deepStrictEqual } from 'node:assert';
import { times } from './data.js';
import { call, encode, type HeaderMap, post } from './support/http.js';
import { elapsedMs, median, percentile } from './support/statistics.js';
import type { System } from './systems/system.js';
import type { Workload } from './workloads.js';

const CLIENTS = 16;
const TURN_MS = 500;
const MIN_TURN = 3;
const WARM_UP_MS = 1000;
/** The warm-up ends after this many passes in a row in which no system beat its best rate by `GAIN`. */
const STEADY_PASSES = 3;
const GAIN = 1.1;

export type SystemName = 'recordgate' | 'library' | 'floor';

export interface Contender {
  readonly name: string;
  readonly system: System;
  readonly url: string;
  readonly headers?: HeaderMap;
}

export interface Figures {
  readonly medianMs: number;
  readonly p99Ms: number;
  readonly perSecond: number;
}

export interface Measurement {
  readonly workload: string;
  readonly isAside?: boolean;
  readonly figures: Partial<Record<string, Figures>>;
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

  for (const run of runs) await run.sizeTurns();
  await warmUp(runs);
  for (const run of runs) await run.sizeTurns();

  const isHeavy = runs.some((run) => run.isHeavy);
  for (let round = 0; round < rounds; round++) {
    const turns = [...runs.slice(round % runs.length), ...runs.slice(0, round % runs.length)];
    for (const run of turns) await run.alone();
    // Giving every client a request takes many turns' time here, so it is done less often.
    if (!isHeavy || round % 3 === 0) for (const run of turns) await run.concurrently();
  }
  return {
    workload: workload.name,
    isAside: workload.isAside,
    figures: Object.fromEntries(runs.map((run) => [run.contender.name, run.figures()])),
  };
}

/**
 * Node and Java compile code only once it has run thousands of times, which makes a small request up to
 * ten times as fast. One client would take minutes to get there.
 */
async function warmUp(runs: readonly Run[]): Promise<void> {
  const best = new Map<Run, number>();
  for (let steady = 0; steady < STEADY_PASSES; ) {
    steady++;
    for (const run of runs) {
      const rate = await run.keepBusy(run.isHeavy ? 1 : CLIENTS);
      if (rate <= GAIN * (best.get(run) ?? 0)) continue;
      best.set(run, rate);
      steady = 0;
    }
  }
}

async function checkAnswers(workload: Workload, contenders: readonly Contender[]): Promise<void> {
  let expected: unknown;
  for (const { name, system, url, headers } of contenders) {
    const exchange = workload.exchange(system, 0);
    const answer = exchange?.answer(await call<never>(url, exchange.body, headers));
    expected ??= answer;
    deepStrictEqual(answer, expected, `${name} answers "${workload.name}" differently.`);
  }
}

/** One system's requests for one workload. Bodies are made before the clock starts. */
class Run {
  /** How many requests fit one turn. */
  #turnSize = MIN_TURN;
  #serial = 1;
  readonly #latencies: number[] = [];
  readonly #rates: number[] = [];

  constructor(
    readonly workload: Workload,
    readonly contender: Contender,
  ) {}

  get isHeavy(): boolean {
    return this.#turnSize < CLIENTS / 2;
  }

  /** Sends requests that count in no figure, and gives how many a second were answered. */
  async keepBusy(clients: number): Promise<number> {
    let sent = 0;
    const end = performance.now() + WARM_UP_MS;
    const client = async (): Promise<void> => {
      for (; performance.now() < end; sent++) await this.#post(this.#body());
    };
    const ms = await elapsedMs(() => Promise.all(times(clients, client)));
    return (sent * 1000) / ms;
  }

  async sizeTurns(): Promise<void> {
    this.#turnSize = Math.max(MIN_TURN, Math.round(((await this.keepBusy(1)) * TURN_MS) / 1000));
  }

  async alone(): Promise<void> {
    for (const body of times(this.#turnSize, () => this.#body())) {
      this.#latencies.push(await elapsedMs(() => this.#post(body)));
    }
  }

  async concurrently(): Promise<void> {
    const count = Math.ceil(this.#turnSize / CLIENTS) * CLIENTS;
    const queue = times(count, () => this.#body()).values();
    const client = async (): Promise<void> => {
      for (const body of queue) await this.#post(body);
    };
    this.#rates.push((count * 1000) / (await elapsedMs(() => Promise.all(times(CLIENTS, client)))));
  }

  figures(): Figures {
    return {
      medianMs: median(this.#latencies),
      p99Ms: percentile(this.#latencies, 0.99),
      perSecond: median(this.#rates),
    };
  }

  #post(body: Buffer): Promise<Buffer> {
    return post(this.contender.url, body, this.contender.headers);
  }

  #body(): Buffer {
    return encode(this.workload.exchange(this.contender.system, this.#serial++)?.body);
  }
}
