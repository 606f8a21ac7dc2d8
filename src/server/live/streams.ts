import type { ServerResponse } from 'node:http';
import type { ExecutionResult } from 'graphql';
import type { RecordgateError } from '../../common/errors.js';
import { Latch } from '../../common/latch.js';
import type { Limits } from '../../common/limits.js';
import type { Subscription } from '../../domain/live/subscription.js';
import type { Grant } from '../auth/grant.js';
import { failedResult, type Reporter } from '../reporter.js';
import { HEARTBEAT_MS, type Lifetimes, tooSlow } from './lifetimes.js';
import type { StreamFormat } from './stream-formats.js';

/** Carries subscriptions in HTTP responses. */
export class Streams {
  constructor(
    private readonly lifetimes: Lifetimes,
    private readonly limits: Limits,
    private readonly reporter: Reporter,
  ) {}

  /**
   * Streams one subscription until it ends. Even a refusal goes into the stream, because clients do not show
   * the body of a failed response.
   */
  async serve(
    response: ServerResponse,
    format: StreamFormat,
    grant: Grant,
    open: () => Subscription<ExecutionResult>,
  ): Promise<void> {
    const { limits, reporter } = this;
    const drained = new Latch();
    let subscription: Subscription<ExecutionResult> | undefined;
    let reason: unknown;
    const end = (why?: RecordgateError): void => {
      reason ??= why;
      subscription?.close();
      drained.set();
    };
    let forget = (): void => {};
    response.on('drain', () => drained.set()).once('close', () => end());
    response.writeHead(200, {
      'content-type': format.contentType,
      'cache-control': 'no-store, no-transform',
      'x-accel-buffering': 'no',
    });
    response.write(format.opening);
    const beating = setInterval(
      () => response.writableNeedDrain || response.write(format.heartbeat),
      HEARTBEAT_MS,
    );

    try {
      forget = this.lifetimes.add(end, grant);
      if (!response.destroyed) subscription = open();
      for (let result = await subscription?.next(); result; result = await subscription?.next()) {
        if (response.write(format.result(result))) continue;
        await drained.wait(limits.slowClientMs);
        if (response.writableNeedDrain) end(tooSlow(limits));
      }
    } catch (error) {
      reason = error;
    }
    end();
    forget();
    clearInterval(beating);
    response.end(reason === undefined ? format.complete : closing(format, failedResult(reason, reporter)));
    // Otherwise a client that never reads the end would keep what is buffered for good.
    response.setTimeout(limits.slowClientMs, () => response.destroy());
  }
}

function closing(format: StreamFormat, failure: Required<Pick<ExecutionResult, 'errors'>>): string {
  const isInterruption = failure.errors[0]?.extensions.code === 'UNAVAILABLE';
  return isInterruption ? format.interrupted(failure) : format.result(failure) + format.complete;
}
