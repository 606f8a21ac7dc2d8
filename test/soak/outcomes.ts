import { groupBy } from '../../src/common/collections.js';
import { describe, type Finished } from './operation.js';
import type { Findings } from './violation.js';

/** Holds what each client was told against how often its operation is stored. */
export function checkMarks(finished: readonly Finished[], marks: ReadonlyMap<number, number>): Findings {
  const timesOf = ({ number }: Finished) => marks.get(number) ?? 0;
  const those = (isWrong: (operation: Finished, times: number) => boolean) =>
    finished
      .filter((one) => isWrong(one, timesOf(one)))
      .map(
        (one) =>
          `${describe(one)} is stored ${timesOf(one)} times${one.reason ? `, after ${one.reason}` : ''}`,
      );
  const numbers = new Set(finished.map(({ number }) => number));
  return {
    'every acknowledged write is there once': those(
      ({ verdict }, times) => verdict === 'acknowledged' && times !== 1,
    ),
    'no refused write is there': those(({ verdict }, times) => verdict === 'refused' && times > 0),
    'no write in doubt is there twice': those(({ verdict }, times) => verdict === 'in doubt' && times > 1),
    'no user has written for another team': those(({ isForbidden }, times) => isForbidden && times > 0),
    'no write of an earlier round has come back': [...marks.keys()]
      .filter((number) => !numbers.has(number))
      .map((number) => `operation ${number} is stored`),
  };
}

/** Of fewer operations than this, all may be refused by chance. */
const ENOUGH = 30;

/** A gateway that refused everything would pass every other check. */
export function checkProgress(finished: readonly Finished[]): Findings {
  const byKind = groupBy(
    finished,
    ({ kind, caller }) => `${kind.name} by ${caller === 'write' ? 'keys' : 'users'}`,
  );
  return {
    'every kind of work gets done': [...byKind]
      .filter(([, all]) => all.length >= ENOUGH && !all.some(({ verdict }) => verdict === 'acknowledged'))
      .map(([name, all]) => `${name}: none of ${all.length} was acknowledged`),
  };
}
