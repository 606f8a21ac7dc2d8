import type { Client } from '../../../src/client/index.js';
import type { Random } from '../../search/reference/generate/random.js';
import type { Snapshot } from '../snapshot.js';
import type { Team } from '../system/callers.js';
import type { Findings } from '../violation.js';

/**
 * One unit of work, with all its choices made. Its write must store the operation's number in a property
 * named `op`, or `op` and a digit, which nothing overwrites. That mark tells how often the write was stored.
 */
export interface Plan {
  /** Whose records it writes. Without a team it is for keys only. */
  readonly team?: Team;
  /** Runs once, before the write. */
  readonly read?: (db: Client) => Promise<void>;
  readonly write: (db: Client) => Promise<unknown>;
  /** When a write with an idempotency key is sent to the other gateway too. */
  readonly repeat?: 'when in doubt' | 'at once';
}

export interface Kind {
  readonly name: string;
  /** Its share of the operations, in percent. */
  readonly share: number;
  /** The codes with which it may be refused while all is well. */
  readonly refusals?: readonly string[];
  plan(op: number, random: Random): Plan;
}

export interface Workload {
  readonly kinds: readonly Kind[];
  readonly models?: readonly object[];
  readonly rules?: { readonly records: readonly object[]; readonly relationships?: readonly object[] };
  /** The labels whose records are deleted after each audit, so that the data does not grow. */
  readonly swept: readonly string[];
  /** Makes the records that it starts from. */
  setUp?(db: Client): Promise<unknown>;
  /** Judges what a round has left, and forgets that round. */
  audit?(snapshot: Snapshot): Findings;
}

/** The client itself has given up, at a point where nothing can have been stored. */
export class Abandoned extends Error {}

export const OWN_TEAM = { team: { $claim: 'team' } };

export function teamRule(label: string, ...allow: string[]): object {
  return { label, allow: ['READ', ...allow], where: OWN_TEAM };
}

export function indexed(name: string): object {
  return { name, type: 'STRING', indexed: true };
}
