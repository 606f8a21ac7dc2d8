import type { Random } from '../../search/reference/generate/random.js';
import { TEAMS } from '../system/callers.js';
import { type Plan, teamRule, type Workload } from './workload.js';

const IDS = Array.from({ length: 6 }, (_, i) => `thing-${i}`);
const CREATE = 'mutation ($input: CreateInput!) { createRecord(input: $input) { id } }';
const BATCH =
  'mutation ($operations: [Operation!]!) { transactionOperations(operations: $operations) { action } }';

/** Small creates share a statement, so one lost reply leaves several in doubt. */
function create(op: number, random: Random): Plan {
  const team = random.pick(TEAMS);
  return { team, write: (db) => db.request(CREATE, { input: { label: 'Note', data: { op, team } } }) };
}

/** Gives the feed what the other workloads do not: new labels, and ids that are deleted and used again. */
function reshape(op: number, random: Random): Plan {
  const [id, other] = random.sample(IDS, 2);
  const change = random.oneOf<object>(
    [3, () => ({ create: { label: 'Thing', data: { __id: id, n: 0 } } })],
    [2, () => ({ update: { id, increment: { n: 1 }, label: random.pick(['Thing', 'Item']) } })],
    [1, () => ({ delete: { ids: [id] } })],
    [3, () => ({ attach: { source: id, targets: [other] } })],
    [1, () => ({ detach: { source: id, targets: [other] } })],
  );
  const operations = [change, { create: { label: 'Note', data: { op } } }];
  return { write: (db) => db.request(BATCH, { operations }) };
}

/** Writes with no law of their own. The checks of marks, projections and the feed judge them. */
export function churn(): Workload {
  return {
    kinds: [
      { name: 'create', share: 8, plan: create },
      { name: 'reshape', share: 5, refusals: ['NOT_FOUND', 'UNIQUENESS_ERROR'], plan: reshape },
    ],
    rules: { records: [teamRule('Note', 'CREATE')] },
    swept: ['Note'],
  };
}
