import { GatewayError } from '../../src/client/index.js';
import type { Random } from '../search/reference/generate/random.js';
import { type Caller, TEAMS } from './system/callers.js';
import { type Gateway, NoAnswer } from './system/gateway.js';
import { Violation } from './violation.js';
import { Abandoned, type Kind, type Plan } from './workloads/workload.js';

/** One unit of work that a client asks for, however many requests, attempts and records it takes. */
export interface Operation extends Plan {
  readonly number: number;
  readonly kind: Kind;
  readonly caller: Caller;
  /** Its caller is a user of another team, so it must never be stored. */
  readonly isForbidden: boolean;
}

export const VERDICTS = ['acknowledged', 'refused', 'in doubt'] as const;

export interface Outcome {
  readonly verdict: (typeof VERDICTS)[number];
  readonly reason?: string;
}

export type Finished = Operation & Outcome;

const ALWAYS_POSSIBLE = ['UNAVAILABLE', 'TRANSACTION_CONFLICT', 'TIMEOUT'];
const DENIALS = ['FORBIDDEN', 'NOT_FOUND'];
const OUTAGES = ['UNAVAILABLE', 'COMMIT_UNKNOWN', 'no answer'];

export function drawOperation(number: number, kinds: readonly Kind[], random: Random): Operation {
  const kind = random.pick(kinds.flatMap((one) => Array<Kind>(one.share).fill(one)));
  const plan = kind.plan(number, random);
  const { team } = plan;
  if (!team || random.chance(0.5)) return { ...plan, number, kind, caller: 'write', isForbidden: false };
  const isForbidden = random.chance(0.05);
  const caller = isForbidden ? random.pick(TEAMS.filter((other) => other !== team)) : team;
  return { ...plan, number, kind, caller, isForbidden };
}

export function describe({ number, kind, caller }: Operation): string {
  return `operation ${number} (${kind.name}, by ${caller === 'write' ? 'a key' : `the ${caller} user`})`;
}

/** Runs an operation as a careful client would, and says what that client then knows. */
export async function perform(operation: Operation, home: Gateway, other: Gateway): Promise<Outcome> {
  const { caller, read, write, repeat } = operation;
  const attempt = async (step: Plan['write'], gateway: Gateway): Promise<Outcome> => {
    const outcome = await step(gateway.as(caller)).then(
      (): Outcome => ({ verdict: 'acknowledged' }),
      (error: unknown) => judge(operation, error),
    );
    // Otherwise an outage would use up the round's operations in an instant.
    if (OUTAGES.includes(outcome.reason ?? '')) await gateway.ready();
    return outcome;
  };

  const reading = read && (await attempt(read, home));
  if (reading?.reason) return { verdict: 'refused', reason: reading.reason };
  const gateways = repeat === 'at once' ? [home, other] : [home];
  const outcome = (await Promise.all(gateways.map((gateway) => attempt(write, gateway)))).reduce(combine);
  return repeat && outcome.verdict === 'in doubt' ? combine(outcome, await attempt(write, other)) : outcome;
}

/** One acknowledgement settles it, but a refusal does not undo another attempt's doubt. */
function combine(first: Outcome, second: Outcome): Outcome {
  return first.verdict === 'refused' || second.verdict === 'acknowledged' ? second : first;
}

function judge(operation: Operation, error: unknown): Outcome {
  if (error instanceof NoAnswer) return { verdict: 'in doubt', reason: 'no answer' };
  if (error instanceof Abandoned) return { verdict: 'refused', reason: error.message };
  if (!(error instanceof GatewayError)) throw error;
  const reason = String(error.code);
  if (reason === 'COMMIT_UNKNOWN') return { verdict: 'in doubt', reason };
  const possible = [
    ...ALWAYS_POSSIBLE,
    ...(operation.kind.refusals ?? []),
    ...(operation.isForbidden ? DENIALS : []),
  ];
  if (!possible.includes(reason))
    throw new Violation(
      `An answer that should never come: ${describe(operation)} got ${reason}: ${error.message}`,
    );
  // The write stands, and only fetching its result has failed.
  return { verdict: error.extensions.committed ? 'acknowledged' : 'refused', reason };
}
