import { pino } from 'pino';

export interface Log {
  failure(what: string, error: unknown): void;
}

export function createLog(): Log {
  const logger = pino();
  return { failure: (what, error) => logger.error({ err: error }, what) };
}
