import type { ServerResponse } from 'node:http';
import type { ExecutionResult } from 'graphql';
import type { RecordgateError } from '../../common/errors.js';
import { Latch } from '../../common/latch.js';
import type { Subscription } from '../../domain/live/subscription.js';
import type { Grant } from '../auth/grant.js';
import { failedResult } from '../reporter.js';
import { HEARTBEAT_MS, tooSlow } from './lifetimes.js';
import type { LiveParts } from './parts.js';
import type { StreamFormat } from './stream-formats.js';

/**
 * Streams one subscription in an HTTP response until it ends. Even a refusal goes into the stream, because
 * clients do not show the body of a failed response.
 */
export async function serveStream(
  { lifetimes, limits, reporter }: LiveParts,
  response: ServerResponse,
  format: StreamFormat,
  grant: Grant,
  open: () => Subscription<ExecutionResult>,
): Promise<void> {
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
    forget = lifetimes.add(end, grant);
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

function closing(format: StreamFormat, failure: Required<Pick<ExecutionResult, 'errors'>>): string {
  const isInterruption = failure.errors[0]?.extensions.code === 'UNAVAILABLE';
  return isInterruption ? format.interrupted(failure) : format.result(failure) + format.complete;
}
