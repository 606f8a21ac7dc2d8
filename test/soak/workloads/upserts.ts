import { groupBy } from '../../../src/common/collections.js';
import { TEAMS, type Team } from '../system/callers.js';
import { indexed, type Plan, teamRule, type Workload } from './workload.js';

const UPSERTS_PER_KEY = 4;
const UPSERT = 'mutation ($input: UpsertInput!) { upsertRecord(input: $input) { id } }';

/** Upserts that follow each other race to create one record. Each sets its own property, so a lost update shows. */
export function upserts(): Workload {
  let count = 0;
  const plan = (op: number): Plan => {
    const place = count % UPSERTS_PER_KEY;
    const profile = Math.floor(count++ / UPSERTS_PER_KEY);
    const team = TEAMS[profile % TEAMS.length] as Team;
    const data = { email: `${profile}@example.com`, team, [`op${place}`]: op };
    const input = { label: 'Profile', data, options: { mergeBy: ['email'] } };
    return { team, write: (db) => db.request(UPSERT, { input }) };
  };
  return {
    kinds: [{ name: 'upsert', share: 20, plan }],
    // Not unique, or Neo4j would do the gateway's work.
    models: [{ label: 'Profile', fields: [indexed('email')] }],
    rules: { records: [teamRule('Profile', 'CREATE', 'UPDATE')] },
    swept: ['Profile'],
    audit(snapshot) {
      const byEmail = groupBy(snapshot.labelled<{ email: string }>('Profile'), ({ data }) => data.email);
      return {
        'upserts of one key leave one record': [...byEmail]
          .filter(([, records]) => records.length > 1)
          .map(([email, records]) => `${email} has ${records.length}`),
      };
    },
  };
}
