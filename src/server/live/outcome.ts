import type { ExecutionResult } from 'graphql';
import type { ErrorCode } from '../../common/errors.js';
import type { Run } from '../../domain/live/subscription.js';

/** A run that has one of these errors and no data would fail in the same way every time. */
const FINAL: readonly ErrorCode[] = ['BAD_INPUT', 'FORBIDDEN', 'CURSOR_EXPIRED'];
/** The codes and the limits that other people's requests can cause. */
const OF_LOAD: readonly unknown[] = ['TIMEOUT', 'TRANSACTION_CONFLICT', 'Neo4j memory', 'waiting requests'];

/** What a result's errors say about running its operation again. */
export function outcomeOf({ data, errors = [] }: ExecutionResult): Run<unknown>['outcome'] {
  const codes = errors.map(({ extensions }) => extensions.code as ErrorCode);
  if (codes.length === 0) return 'answered';
  if (codes.includes('UNAVAILABLE')) return 'unavailable';
  if (errors.some(({ extensions: { code, limit } }) => OF_LOAD.includes(code) || OF_LOAD.includes(limit)))
    return 'busy';
  return !data && codes.some((code) => FINAL.includes(code)) ? 'refused' : 'failed';
}
