import type { ExecutionResult } from 'graphql';
import type { ErrorCode } from '../../common/errors.js';
import type { Run } from '../../domain/live/subscription.js';
import { SHARED_LIMITS } from '../../store/failures.js';

/** A run that has one of these errors and no data would fail in the same way every time. */
const FINAL: readonly ErrorCode[] = ['BAD_INPUT', 'FORBIDDEN', 'CURSOR_EXPIRED'];
/** Other people's requests can cause these. */
const OF_LOAD: readonly ErrorCode[] = ['TIMEOUT', 'TRANSACTION_CONFLICT'];

/** What a result's errors say about running its operation again. */
export function outcomeOf({ data, errors = [] }: ExecutionResult): Run<unknown>['outcome'] {
  const codes = errors.map(({ extensions }) => extensions.code as ErrorCode);
  if (codes.length === 0) return 'answered';
  if (codes.includes('UNAVAILABLE')) return 'unavailable';
  if (codes.some((code) => OF_LOAD.includes(code))) return 'busy';
  if (errors.some(({ extensions }) => SHARED_LIMITS.some((limit) => limit === extensions.limit)))
    return 'busy';
  return !data && codes.some((code) => FINAL.includes(code)) ? 'refused' : 'failed';
}
