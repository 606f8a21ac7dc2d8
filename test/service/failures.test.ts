import { Neo4jError } from 'neo4j-driver';
import { expect, test } from 'vitest';
import { RecordgateError } from '../../src/common/errors.js';
import { explainCommitFailure, explainFailure, TransientFailure } from '../../src/store/failures.js';

const SOCKET = 'Failed to connect to server. Please ensure that your database is listening.';
const onTimeout = () => new RecordgateError('TIMEOUT', 'Too slow.');

/** The code that the caller gets, with a star if the gateway may run the work again. */
const meaning = (explained: unknown) =>
  explained instanceof RecordgateError
    ? explained.code + (explained instanceof TransientFailure ? '*' : '')
    : 'INTERNAL';

test.each([
  // The driver's code and message; its meaning for a statement; its meaning for an accepted commit.
  ['ServiceUnavailable', `${SOCKET} Caused by: connect ECONNREFUSED`, 'UNAVAILABLE*', 'UNAVAILABLE*'],
  ['ServiceUnavailable', `${SOCKET} Caused by: read ECONNRESET`, 'UNAVAILABLE*', 'COMMIT_UNKNOWN'],
  ['SessionExpired', 'Connection was closed by server', 'UNAVAILABLE*', 'COMMIT_UNKNOWN'],
  ['SessionExpired', 'Failed to obtain connection towards WRITE server.', 'UNAVAILABLE*', 'UNAVAILABLE*'],
  ['ProtocolError', 'Connection was closed by server', 'UNAVAILABLE*', 'COMMIT_UNKNOWN'],
  ['ProtocolError', `${SOCKET} Caused by: write EPIPE`, 'UNAVAILABLE*', 'COMMIT_UNKNOWN'],
  ['ProtocolError', 'Unable to pack the given value: x', 'INTERNAL', 'INTERNAL'],
  ['N/A', 'Connection acquisition timed out in 3500 ms.', 'UNAVAILABLE*', 'UNAVAILABLE*'],
  ['Neo.TransientError.General.DatabaseUnavailable', '', 'UNAVAILABLE*', 'COMMIT_UNKNOWN'],
  ['Neo.ClientError.Transaction.Terminated', '', 'UNAVAILABLE', 'COMMIT_UNKNOWN'],
  ['Neo.TransientError.Transaction.DeadlockDetected', '', 'TRANSACTION_CONFLICT*', 'TRANSACTION_CONFLICT*'],
  ['Neo.TransientError.General.MemoryPoolOutOfMemoryError', '', 'LIMIT_EXCEEDED', 'LIMIT_EXCEEDED'],
  ['Neo.DatabaseError.Schema.TokenLimitReached', '', 'LIMIT_EXCEEDED', 'LIMIT_EXCEEDED'],
  ['Neo.ClientError.Transaction.TransactionTimedOutClientConfiguration', '', 'TIMEOUT', 'TIMEOUT'],
  [
    'Neo.DatabaseError.Transaction.TransactionStartFailed',
    'a critical error',
    'UNAVAILABLE',
    'COMMIT_UNKNOWN',
  ],
  ['Neo.ClientError.Statement.TypeError', 'got "critical error"', 'INTERNAL', 'INTERNAL'],
  ['Neo.ClientError.Statement.TypeError', 'Expected a number but got "shutdown"', 'INTERNAL', 'INTERNAL'],
])('%s "%s" is %s, and in a commit %s', (code, message, inStatement, inCommit) => {
  const error = new Neo4jError(message, code, '50N42', '');
  expect(meaning(explainFailure(error, onTimeout))).toBe(inStatement);
  expect(meaning(explainCommitFailure(error, true, onTimeout))).toBe(inCommit);
});

test('a write that a stopping Neo4j turns away is not in doubt', () => {
  const error = new Neo4jError('', 'Neo.TransientError.General.DatabaseUnavailable', '50N42', '');
  expect(meaning(explainCommitFailure(error, false, onTimeout))).toBe('UNAVAILABLE*');
});

test.each([
  ['dbms.memory.transaction.total.max', 'sending this one again may work'],
  ['db.memory.transaction.total.max', 'sending this one again may work'],
  ['db.memory.transaction.max', 'The request needs more memory'],
])('past %s, the caller learns that %s', (setting, advice) => {
  const message = `The allocation of an extra 2.0 MiB would use more than the limit. ${setting} threshold reached`;
  const error = new Neo4jError(message, 'Neo.TransientError.General.MemoryPoolOutOfMemoryError', '50N42', '');
  expect(explainFailure(error, onTimeout)).toMatchObject({ message: expect.stringContaining(advice) });
});
