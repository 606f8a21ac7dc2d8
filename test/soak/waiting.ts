import { setTimeout as sleep } from 'node:timers/promises';
import { Violation } from './violation.js';

/** Longer than the gateway's write time-out, and than Neo4j needs to recover. */
const STUCK_SECONDS = 300;
const CATCH_UP_MS = 40_000;

/** Turns a hang into a failure. */
export function unlessStuck<T>(what: string, work: Promise<T>): Promise<T> {
  return new Promise((resolve, reject) => {
    const giveUp = () => reject(new Violation(`${what} has not ended in ${STUCK_SECONDS} seconds.`));
    const timer = setTimeout(giveUp, STUCK_SECONDS * 1000).unref();
    work.then(resolve, reject).finally(() => clearTimeout(timer));
  });
}

/** The problems that are left once a watcher has had time to catch up. */
export async function lasting(findProblems: () => string[]): Promise<string[]> {
  const deadline = Date.now() + CATCH_UP_MS;
  for (;;) {
    const problems = findProblems();
    if (problems.length === 0 || Date.now() > deadline) return problems;
    await sleep(100);
  }
}
