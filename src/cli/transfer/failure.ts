import { getSystemErrorMap } from 'node:util';
import { type ErrorCode, RecordgateError } from '../../common/errors.js';
import { say } from './terminal.js';

export const EXIT = { failed: 1, usage: 2, unreachable: 3, partly: 4 } as const;

const EXIT_BY_CODE: Partial<Record<ErrorCode, number>> = {
  UNAVAILABLE: EXIT.unreachable,
  COMMIT_UNKNOWN: EXIT.partly,
};

/** Ends a command with a message for the user. */
export class Failure extends Error {
  constructor(
    readonly exitCode: number,
    message: string,
    /** What became of the work so far. */
    readonly aftermath?: string,
  ) {
    super(message);
  }
}

/** Whether the gateway stored the request's write, and failed only in answering. */
export function isAfterCommit(error: unknown): boolean {
  return error instanceof RecordgateError && 'committed' in error.details;
}

/** What an error means to the user. An error that is our own fault is thrown again. */
export function failureOf(error: unknown): Failure {
  if (error instanceof Failure) return error;
  if (error instanceof RecordgateError) {
    const { code, message } = error;
    const advice = code === 'UNAUTHENTICATED' ? ' Give the key with --key or RECORDGATE_KEY.' : '';
    const text = `${message}${advice} (${code})`;
    return isAfterCommit(error)
      ? new Failure(EXIT.partly, text, 'Only the answer failed. The write itself is stored.')
      : new Failure(EXIT_BY_CODE[code] ?? EXIT.failed, text);
  }
  const { errno, path } = error as NodeJS.ErrnoException;
  const reason = errno === undefined ? undefined : getSystemErrorMap().get(errno)?.[1];
  if (reason === undefined) throw error;
  return new Failure(EXIT.failed, `${path ?? 'Cannot read or write'}: ${reason}.`);
}

/** Runs a command, and turns its failure into a message and an exit code. */
export async function reportingFailure(
  work: () => Promise<void>,
  reword: (message: string) => string = String,
): Promise<void> {
  try {
    await work();
  } catch (error) {
    // The reader of our output, such as `head`, has all that it wants.
    if ((error as NodeJS.ErrnoException).code === 'EPIPE') return;
    const { exitCode, message, aftermath } = failureOf(error);
    // A refusal may list the records at fault, one to a line.
    for (const line of `error: ${reword(message)}`.split(/\n(?=- )/)) say(line);
    if (aftermath) say(aftermath);
    process.exitCode = exitCode;
  }
}
