import { RecordgateError } from '../../common/errors.js';
import type { Json } from '../../common/json.js';
import { LIMITS } from '../../common/limits.js';
import { stringifyLosslessJson } from '../../common/lossless-json.js';
import { EXIT, Failure, failureOf, isAfterCommit } from './failure.js';
import type { Places } from './places.js';
import { counted, figure, withProgress } from './terminal.js';

/** Values from a file, each with the line that it starts on. */
export interface Lines {
  readonly values: readonly Json[];
  readonly lines: readonly number[];
}

export interface BatchJob {
  readonly unit: readonly [one: string, many: string];
  readonly places: Places;
  readonly total: number;
  readonly batchSize?: number | undefined;
  readonly isDryRun?: boolean | undefined;
  readonly pieces: AsyncIterable<Lines> | Iterable<Lines>;
  /** @param texts Each value as JSON. */
  send(texts: readonly string[], lines: readonly number[]): Promise<void>;
}

export const BATCH_SIZE = 10_000;
/** Keeps this process small, and a batch well inside the default limit on a body. */
const BATCH_CHARACTERS = 4 * 2 ** 20;
const SIZE_LIMITS: readonly unknown[] = [
  LIMITS.bodyBytes.setting,
  LIMITS.importRecords.setting,
  LIMITS.responseRecords.setting,
  LIMITS.writeMs.setting,
  LIMITS.readMs.setting,
  'Neo4j memory',
];

export function jsonListOf(texts: readonly string[]): string {
  return `[${texts.join()}]`;
}

/** Whether nothing was written, and a smaller request could succeed. */
export function isTooLarge(error: unknown): error is RecordgateError {
  return (
    error instanceof RecordgateError && SIZE_LIMITS.includes(error.details.limit) && !isAfterCommit(error)
  );
}

/** Whether a read is worth trying in smaller parts. After a time-out it is not, as each part could take as long. */
export function isTooMuchToRead(error: unknown): boolean {
  return isTooLarge(error) && error.code !== 'TIMEOUT';
}

/**
 * Sends a file's values in order, a transaction for each batch.
 * Batches shrink until the gateway takes them. A failure or an interrupt says where it stopped.
 */
export async function sendInBatches(job: BatchJob): Promise<void> {
  // As text, the values that wait take a fraction of the memory.
  const queue = { texts: [] as string[], lines: [] as number[] };
  let characters = 0;
  let size = job.batchSize ?? BATCH_SIZE;
  let sent = 0;
  let isInterrupted = false;
  const interrupt = (): void => {
    isInterrupted = true;
  };

  const isFull = (): boolean => queue.texts.length > size || characters >= BATCH_CHARACTERS;
  const markSent = (count: number): void => {
    queue.lines.splice(0, count);
    for (const text of queue.texts.splice(0, count)) characters -= text.length;
    sent += count;
  };
  const sendOne = async (): Promise<void> => {
    if (isInterrupted) throw new Failure(EXIT.failed, 'Interrupted.');
    const lines = queue.lines.slice(0, size);
    try {
      await job.send(queue.texts.slice(0, size), lines);
      markSent(lines.length);
    } catch (error) {
      if (isAfterCommit(error)) markSent(lines.length);
      size = Math.floor(lines.length / 2);
      if (isTooLarge(error) && size > 0) return;
      throw job.places.inError(error, lines);
    }
  };

  process.once('SIGINT', interrupt).once('SIGTERM', interrupt);
  try {
    await withProgress(job.unit[1], job.total, async (advance) => {
      const sendWhile = async (isDue: () => boolean): Promise<void> => {
        while (isDue()) {
          await sendOne();
          if (sent > 0) advance(sent);
        }
      };
      for await (const { values, lines } of job.pieces) {
        for (const [i, value] of values.entries()) {
          const text = stringifyLosslessJson(value);
          queue.texts.push(text);
          queue.lines.push(lines[i] as number);
          characters += text.length;
          if (isFull()) await sendWhile(isFull);
        }
      }
      await sendWhile(() => queue.texts.length > 0);
    });
  } catch (error) {
    throw stopped(failureOf(error), job, sent, queue.lines[0]);
  } finally {
    process.off('SIGINT', interrupt).off('SIGTERM', interrupt);
  }
}

function stopped(
  { exitCode, message }: Failure,
  job: BatchJob,
  sent: number,
  line: number | undefined,
): Failure {
  const where = line === undefined ? 'Stopped.' : `Stopped before ${job.places.name(line)}.`;
  if (job.isDryRun || (sent === 0 && exitCode !== EXIT.partly))
    return new Failure(exitCode, message, `${where} Nothing was written.`);
  const written = `The first ${figure(sent)} of ${counted(job.total, ...job.unit)} ${sent === 1 ? 'is' : 'are'} written.`;
  return new Failure(EXIT.partly, message, `${where} ${written}`);
}
