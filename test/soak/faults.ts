import type { Random } from '../search/reference/generate/random.js';
import type { System } from './system/system.js';
import type { Tally } from './tally.js';

/** A Neo4j that starts again is slow for long, so it is killed only in the second round of every ten. */
const ROUNDS_PER_NEO4J_KILL = 10;
const OPERATIONS_PER_DROP = 100;

/** Resolves once what it broke is back. */
export type Fault = () => Promise<void>;

/** A round's faults, by how many of its operations have begun before each: one kill, and many dropped replies. */
export function planFaults(
  { neo4j, relay, gateways }: System,
  tally: Tally,
  random: Random,
  round: { readonly number: number; readonly size: number },
): Map<number, Fault> {
  const faults = new Map<number, Fault>();
  for (let start = 0; start + OPERATIONS_PER_DROP <= round.size; start += OPERATIONS_PER_DROP) {
    const how = random.pick(['drop', 'reset'] as const);
    // The next commit may be long in coming, so the round does not wait for it.
    faults.set(start + random.int(0, OPERATIONS_PER_DROP / 2), async () => {
      void relay.holdCommitReply().then((reply) => {
        reply[how]();
        tally.faults['commit replies dropped']++;
      });
    });
  }

  const killsNeo4j = neo4j.crash && round.number % ROUNDS_PER_NEO4J_KILL === 2;
  const gateway = gateways[tally.faults['gateways killed'] % 2 === 0 ? 0 : 1];
  faults.set(Math.floor((round.size * random.int(30, 85)) / 100), () => {
    tally.faults[killsNeo4j ? 'Neo4j killed' : 'gateways killed']++;
    return killsNeo4j ? neo4j.crash() : gateway.crash();
  });
  return faults;
}
