import { Neo4jError } from 'neo4j-driver';
import { type ErrorCode, RecordgateError } from '../common/errors.js';
import { type Cypher, cypher } from './cypher.js';

/** Nothing was written, and the same work may well succeed if it is run again at once. */
export class TransientFailure extends RecordgateError {}

/** A read named a text or vector index that has just been dropped. */
export class IndexGone extends TransientFailure {}

/** A uniqueness constraint refused a write. The write path works out whose value it was. */
export class ConstraintViolation extends RecordgateError {
  constructor(readonly report: string) {
    super('UNIQUENESS_ERROR', 'A value that must be unique is already taken.');
  }
}

/** An index cannot hold a value that was written. The report names the index. */
export class ValueTooLong extends RecordgateError {
  constructor(readonly report: string) {
    super('BAD_INPUT', 'A value is too long for its index. Shorten it, or drop the index.');
  }
}

/** Neo4j's disk has too little room. */
export class DiskShortage extends RecordgateError {}

const CONNECTION_LOST = /^(ServiceUnavailable|SessionExpired)$/;
const CANNOT_ENCODE = /^(Cannot|Unable to) pack|^It is not allowed to pass/;
const NO_CONNECTION =
  /^(Could not perform discovery|Failed to obtain connection|No servers available|No longer possible to write|Connection acquisition timed out|Pool is closed|Server certificate|Server responded HTTP)/;
/** The driver says "Failed to connect" of any socket error, even one in the middle of a commit. */
const FAILED_TO_CONNECT =
  /^Failed to connect(?!.*Caused by)|Caused by: (connect |getaddrinfo |Failed to establish connection)/;
const NOT_SERVING =
  /DatabaseUnavailable|DatabaseNotFound|Security\.|NoThreadsAvailable|Bookmark|NotALeader|ReadOnly/;
const SHUTTING_DOWN = /shutdown|shut down|not currently available/i;
const STOPPED = /TransactionTimedOut|LockClientStopped/;
const CONTENDED = /DeadlockDetected|EntityNotFound|Transaction\.Outdated|Transaction\.ConstraintsChanged/;
const NO_INDEX = /no such (fulltext|vector) schema index|IndexNotFound/;
const OUT_OF_MEMORY = /OutOfMemory|MemoryLimit|StackOverFlow/;
/** The limits that all transactions share. Neo4j does not say how much of one the refused transaction held. */
const SHARED_MEMORY = /memory\.transaction\.total\.max/;
const CANNOT_STORE = /critical error|No space left on device|Could not append transaction/;

/** Says what a driver error means to a caller. One that we cannot explain is returned as it is. */
export function explainFailure(error: unknown, onTimeout: () => RecordgateError): unknown {
  if (!(error instanceof Neo4jError)) return error;
  const { code, message } = error;
  const cause = { cause: error };
  const refusal = (as: ErrorCode, advice: string): RecordgateError =>
    new RecordgateError(as, advice, {}, cause);

  if (code.endsWith('ConstraintValidationFailed')) return new ConstraintViolation(message);
  // Before the check for transient errors: Neo4j classes these as transient, but a retry cannot help.
  if (OUT_OF_MEMORY.test(code)) {
    const advice = SHARED_MEMORY.test(message)
      ? 'Neo4j ran out of the memory that all requests share. Others may have held it, so sending this one ' +
        'again may work. If it fails again, split it, or give Neo4j more memory.'
      : 'The request needs more memory than Neo4j allows it. Split it, or give Neo4j more memory.';
    return overloaded('Neo4j memory', advice, error);
  }
  if (code.endsWith('TokenLimitReached')) {
    const advice =
      'Neo4j has no room for another relationship type: all projects share 65,536. Use a type that exists.';
    return new RecordgateError('LIMIT_EXCEEDED', advice, { limit: 'Neo4j tokens' }, cause);
  }
  if (isPanic(error)) {
    const advice = 'The database has stopped because it could not write, most likely to a full disk.';
    return refusal('UNAVAILABLE', advice);
  }
  if (CONTENDED.test(code)) {
    const advice = 'Another transaction was changing the same records. Nothing was written; try again.';
    return new TransientFailure('TRANSACTION_CONFLICT', advice, {}, cause);
  }
  if (code.endsWith('ProcedureCallFailed') && NO_INDEX.test(message)) {
    const advice = 'An index was dropped while this request was using it. Nothing was written; try again.';
    return new IndexGone('TRANSACTION_CONFLICT', advice, {}, cause);
  }
  // The message of a statement's own error can quote a user's words.
  if (NOT_SERVING.test(code) || (!code.includes('ClientError.Statement') && SHUTTING_DOWN.test(message)))
    return unavailable(error);
  // Somebody ended it on purpose, so it is not run again.
  if (code.endsWith('Transaction.Terminated'))
    return refusal('UNAVAILABLE', 'The database ended the request. Nothing was written.');
  if (STOPPED.test(code)) return onTimeout();
  if (code.endsWith('LockAcquisitionTimeout')) return lockTimeout();
  if (error.retryable || isConnectionLost(error) || wasNeverSent(error)) return unavailable(error);
  if (message.startsWith('Invalid value for TimeZone')) {
    const advice = "A time zone is newer than Neo4j's list of them. Use another with the same clock.";
    return refusal('BAD_INPUT', advice);
  }
  if (message.includes('too large to index')) return new ValueTooLong(message);
  return error;
}

/**
 * As `explainFailure`, for a message that asked Neo4j to commit and so may have taken effect. A Neo4j
 * that is stopping can store a commit and then report the database as unavailable.
 * @param wasAccepted Whether Neo4j is known to have begun the work.
 */
export function explainCommitFailure(
  error: unknown,
  wasAccepted: boolean,
  onTimeout: () => RecordgateError,
): unknown {
  const explained = explainFailure(error, onTimeout);
  if (!(error instanceof Neo4jError) || wasNeverSent(error)) return explained;
  const isUnavailable = explained instanceof RecordgateError && explained.code === 'UNAVAILABLE';
  const isInDoubt =
    isConnectionLost(error) ||
    (wasAccepted && isUnavailable) ||
    /TransactionCommitFailed|TransactionLogError/.test(error.code);
  return isInDoubt ? commitUnknown(error) : explained;
}

/** After a write to its files has failed, Neo4j refuses all work until it is started again. */
export function isPanic(error: unknown): boolean {
  return (
    error instanceof Neo4jError && error.code.includes('DatabaseError') && CANNOT_STORE.test(error.message)
  );
}

/** To the driver, a connection that breaks while it logs in is a protocol error. So is a value that it cannot encode. */
function isConnectionLost({ code, message }: Neo4jError): boolean {
  return CONNECTION_LOST.test(code) || (code === 'ProtocolError' && !CANNOT_ENCODE.test(message));
}

function wasNeverSent({ code, message }: Neo4jError): boolean {
  return !code.startsWith('Neo.') && (NO_CONNECTION.test(message) || FAILED_TO_CONNECT.test(message));
}

export function commitUnknown(cause?: unknown): RecordgateError {
  const event = isPanic(cause)
    ? 'The database could not write to its disk'
    : 'The connection to the database broke';
  return new RecordgateError(
    'COMMIT_UNKNOWN',
    `${event} during the commit, so the write may or may not be stored. ` +
      'Read it back, or send it again with the same idempotencyKey.',
    {},
    { cause },
  );
}

/** The limits that other people's requests can use up. */
export const SHARED_LIMITS = ['Neo4j memory', 'waiting requests'] as const;

export function overloaded(
  limit: (typeof SHARED_LIMITS)[number],
  advice: string,
  cause?: Error,
): RecordgateError {
  return new RecordgateError('LIMIT_EXCEEDED', advice, { limit }, { cause });
}

export function diskLow(): RecordgateError {
  return new DiskShortage(
    'UNAVAILABLE',
    "The database's disk is full, or nearly so. Try again when it has room.",
  );
}

export function lockTimeout(): RecordgateError {
  return new RecordgateError(
    'TRANSACTION_CONFLICT',
    'Another transaction held a lock on the same data for too long. Nothing was written; try again.',
  );
}

export function unavailable(cause?: Error): RecordgateError {
  return new TransientFailure(
    'UNAVAILABLE',
    'The database cannot be reached. Try again shortly.',
    {},
    { cause },
  );
}

/** 1 if the condition holds. Otherwise it divides by zero, which is Cypher's only way to stop. */
export function stopUnless(condition: Cypher): Cypher {
  return cypher`(1 / toInteger(${condition}))`;
}

/** A statement divided an integer by zero on purpose. Users' numbers are floats, which never throw. */
export function isDeliberateStop(error: unknown): boolean {
  return (
    error instanceof Neo4jError && error.code.endsWith('ArithmeticError') && error.message.includes('by zero')
  );
}
