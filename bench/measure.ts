import { deepStrictEqual } from 'node:assert';
import { times } from './data.js';
import { call, encode, type HeaderMap, post } from './support/http.js';
import { elapsedMs, median, percentile } from './support/statistics.js';
import type { System } from './systems/system.js';
import type { Workload } from './workloads.js';

const CLIENTS = 16;
const TURN_MS = 500;
const MIN_TURN = 3;
const WARM_UP_PASSES = 4;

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

  for (let pass = 0; pass < WARM_UP_PASSES; pass++) for (const run of runs) await run.warmUp();

  const isHeavy = runs.some((run) => run.turnSize < CLIENTS / 2);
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
  turnSize = MIN_TURN;
  #serial = 1;
  readonly #latencies: number[] = [];
  readonly #rates: number[] = [];

  constructor(
    readonly workload: Workload,
    readonly contender: Contender,
  ) {}

  /** Gives the compilers of Node and Java time to work, and sizes the turns. */
  async warmUp(): Promise<void> {
    let sent = 0;
    const end = performance.now() + 2 * TURN_MS;
    for (; performance.now() < end; sent++) await this.#post(this.#body());
    this.turnSize = Math.max(MIN_TURN, Math.round(sent / 2));
  }

  async alone(): Promise<void> {
    for (const body of times(this.turnSize, () => this.#body())) {
      this.#latencies.push(await elapsedMs(() => this.#post(body)));
    }
  }

  async concurrently(): Promise<void> {
    const count = Math.ceil(this.turnSize / CLIENTS) * CLIENTS;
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
