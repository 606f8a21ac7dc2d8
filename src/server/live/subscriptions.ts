import { hash } from 'node:crypto';
import { type ExecutionArgs, type ExecutionResult, getOperationAST } from 'graphql';
import { getOrAdd } from '../../common/collections.js';
import { badInput, RecordgateError } from '../../common/errors.js';
import { stringifyLosslessJson } from '../../common/lossless-json.js';
import { Hub } from '../../domain/live/hub.js';
import type { Run, Subscription } from '../../domain/live/subscription.js';
import type { FeedRun } from '../../graphql/context.js';
import { followsFeed } from '../../graphql/live-fields.js';
import { schemaOf } from '../../graphql/typed/project-schema.js';
import type { Admitted } from '../admission.js';
import type { Rerun } from '../executor.js';
import { failedResult, formatResult } from '../reporter.js';
import type { Prepared } from '../yoga.js';
import { outcomeOf } from './outcome.js';
import type { LiveParts } from './parts.js';

export function isSubscription({ document, operationName }: ExecutionArgs): boolean {
  return getOperationAST(document, operationName)?.operation === 'subscription';
}

/** Turns operations into subscriptions, whatever carries them. Each run is an ordinary execution. */
export class Subscriptions {
  readonly #hubs = new Map<string, Hub<ExecutionResult>>();

  constructor(private readonly parts: LiveParts) {}

  /** @param person The user or address whose quota it counts against. A key has none. */
  open(args: ExecutionArgs, admitted: Admitted, person: string | undefined): Subscription<ExecutionResult> {
    if (admitted.transactionId !== undefined)
      throw new RecordgateError(
        'BAD_INPUT',
        'A subscription is not possible inside a transaction. Send it without X-Transaction-Id.',
      );
    const release = this.parts.subscriptionQuota.take(person);
    try {
      const { next, close } = followsFeed(args) ? this.#follow(args, admitted) : this.#watch(args, admitted);
      return {
        next,
        close() {
          release();
          close();
        },
      };
    } catch (error) {
      release();
      throw error;
    }
  }

  #watch(args: ExecutionArgs, admitted: Admitted): Subscription<ExecutionResult> {
    const { params, caller } = admitted;
    const who = caller.user ? (caller.user.claims ?? 'visitor') : 'key';
    const key = hash(
      'sha256',
      stringifyLosslessJson([who, params.query, params.operationName, params.variables]),
    );
    const run = this.#runner(args, admitted);
    return this.#hubOf(admitted).watch(key, (witness, signal) => run({ witness }, signal));
  }

  /** Each result carries its cursor, so that a client can resume without knowing what the operation selects. */
  #follow(args: ExecutionArgs, admitted: Admitted): Subscription<ExecutionResult> {
    const resumed: unknown = admitted.params.extensions?.cursor ?? undefined;
    if (resumed !== undefined && typeof resumed !== 'string')
      throw badInput('extensions.cursor', 'must be text.');
    const run = this.#runner(args, admitted);
    return this.#hubOf(admitted).follow(async (after = resumed) => {
      const feed: FeedRun = { after };
      const { answer, outcome } = await run({ feed }, admitted.signal);
      // The page will be tried again, so none of it may be delivered now.
      if (outcome === 'busy') return { answer: { ...answer, data: null }, outcome };
      const page = outcome === 'answered' ? feed.page : undefined;
      return { answer: page ? { ...answer, extensions: { cursor: page.cursor } } : answer, outcome, page };
    });
  }

  #runner(
    args: ExecutionArgs,
    admitted: Admitted,
  ): (rerun: Rerun, signal: AbortSignal) => Promise<Run<ExecutionResult>> {
    const { prepare, execute, reporter } = this.parts;
    let prepared: Prepared = args;
    const resultOf = async (rerun: Rerun, signal: AbortSignal): Promise<ExecutionResult> => {
      signal.throwIfAborted();
      if ('errors' in prepared || prepared.schema !== schemaOf(admitted.project.catalog))
        prepared = prepare(admitted);
      return 'errors' in prepared ? prepared : execute(prepared, { ...admitted, signal }, rerun);
    };
    return async (rerun, signal) => {
      const result = await resultOf(rerun, signal).catch((error: unknown) => ({ error }));
      // The subscriber has gone. Any failure is only the result of that, and is not worth reporting.
      if (signal.aborted) return { answer: {}, outcome: 'refused' };
      const answer =
        'error' in result ? failedResult(result.error, reporter) : formatResult(result, reporter);
      for (const { extensions } of answer.errors ?? []) delete extensions.http;
      return { answer, outcome: outcomeOf(answer) };
    };
  }

  #hubOf({ project: { name } }: Admitted): Hub<ExecutionResult> {
    const { sharedProject, reporter } = this.parts;
    const onFailure = (error: unknown): void =>
      reporter.backgroundFailure('following the change log failed', error);
    return getOrAdd(this.#hubs, name, () => new Hub(sharedProject(name), onFailure));
  }
}
