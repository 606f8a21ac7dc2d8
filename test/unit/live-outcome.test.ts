import { GraphQLError } from 'graphql';
import { Neo4jError } from 'neo4j-driver';
import { expect, test } from 'vitest';
import { RecordgateError } from '../../src/common/errors.js';
import { DEFAULT_LIMITS, limitExceeded, timedOut } from '../../src/common/limits.js';
import { outcomeOf } from '../../src/server/live/outcome.js';
import { explainFailure, overloaded } from '../../src/store/failures.js';

const timeOut = () => timedOut(DEFAULT_LIMITS, 'readMs');
const fromNeo4j = (code: string) => explainFailure(new Neo4jError('', code, '', ''), timeOut);

test.each([
  ['busy', timeOut()],
  ['busy', fromNeo4j('Neo.TransientError.General.MemoryPoolOutOfMemoryError')],
  ['busy', fromNeo4j('Neo.ClientError.Statement.EntityNotFound')],
  ['busy', overloaded('waiting requests', '')],
  ['unavailable', fromNeo4j('Neo.TransientError.General.DatabaseUnavailable')],
  ['failed', limitExceeded(DEFAULT_LIMITS, 'responseRecords', '')],
  ['refused', new RecordgateError('FORBIDDEN', 'No rule allows it.')],
])('a run counts as %s after %s', (outcome, { code, details }: any) => {
  const errors = [new GraphQLError('', { extensions: { code, ...details } })];
  expect(outcomeOf({ data: null, errors })).toBe(outcome);
});
