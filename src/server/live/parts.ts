import type { Limits } from '../../common/limits.js';
import type { Project } from '../../domain/catalog/project.js';
import type { Admission } from '../admission.js';
import type { Executor } from '../executor.js';
import type { Reporter } from '../reporter.js';
import type { GraphqlHandler } from '../yoga.js';
import type { Lifetimes } from './lifetimes.js';
import type { Quota } from './quota.js';

/** What a gateway's subscriptions, streams and sockets share. */
export interface LiveParts {
  readonly limits: Limits;
  readonly admission: Admission;
  readonly prepare: GraphqlHandler['prepare'];
  readonly execute: Executor;
  readonly reporter: Reporter;
  /** Counts an operation as running, so that a stop waits for it. */
  readonly track: <T>(operation: Promise<T>) => Promise<T>;
  /** The project under the general limits, and not those for users, since all callers share its hub. */
  readonly sharedProject: (name: string) => Project;
  readonly lifetimes: Lifetimes;
  readonly subscriptionQuota: Quota;
  /** Counts the sockets that have authenticated. */
  readonly socketQuota: Quota;
}
