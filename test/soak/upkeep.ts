import { errorCode } from '../../src/client/index.js';
import type { Gateway } from './system/gateway.js';
import type { Workload } from './workloads/workload.js';

const ATTEMPTS = 5;
const PASSING = ['UNAVAILABLE', 'COMMIT_UNKNOWN', 'TIMEOUT'];
const DEFINE = `mutation ($models: [ModelInput!]!, $rules: RulesInput!) {
  defineModels(models: $models) { label }
  defineRules(input: $rules)
}`;
const DELETE =
  'mutation ($labels: [String!]) { deleteRecords(input: { query: { labels: $labels }, all: true }) { count } }';

/** For a request between rounds that is safe to repeat. It may meet the last of a round's faults. */
export async function despiteOutages<T>(gateway: Gateway, request: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await request();
    } catch (error) {
      if (attempt === ATTEMPTS || !PASSING.includes(errorCode(error) ?? '')) throw error;
      await gateway.ready();
    }
  }
}

/** Defines the project and makes its first records. Gives the feed's cursor from before them. */
export async function setUp(gateway: Gateway, workloads: readonly Workload[]): Promise<string> {
  const db = gateway.as('admin');
  await db.request(DEFINE, {
    models: workloads.flatMap(({ models = [] }) => models),
    rules: {
      records: workloads.flatMap(({ rules }) => rules?.records ?? []),
      relationships: workloads.flatMap(({ rules }) => rules?.relationships ?? []),
    },
  });
  const { changes } = await db.request<{ changes: { cursor: string } }>('{ changes { cursor } }');
  for (const workload of workloads) await workload.setUp?.(db);
  return changes.cursor;
}

/** Deletes what an audit is done with, so that every round costs the same. */
export async function sweep(gateway: Gateway, workloads: readonly Workload[]): Promise<void> {
  const labels = workloads.flatMap(({ swept }) => swept);
  await despiteOutages(gateway, () => gateway.as('admin').request(DELETE, { labels }));
}
