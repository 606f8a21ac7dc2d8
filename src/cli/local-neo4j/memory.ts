import { totalmem } from 'node:os';
import { preview } from '../../common/errors.js';
import { StartupError } from '../../common/startup-error.js';

const SMALLEST_HEAP_MB = 256;
/** Committing 500,000 records of ten properties takes 5.3 GB of the transactions' share. */
const AMPLE_HEAP_MB = 8192;
/** Neo4j only estimates what a transaction holds. At 0.9, many tiny records exhaust the heap first. */
const TRANSACTION_SHARE = 0.7;

export interface MemoryPlan {
  readonly heapMb: number;
  /** What all open transactions may hold together. Past it one of them fails, and the server lives. */
  readonly transactionsMb: number;
  readonly pageCacheMb: number;
}

/** Each figure is a ceiling: Neo4j takes memory only as it needs it. */
export function planMemory(env: NodeJS.ProcessEnv, chosenHeapMb?: number): MemoryPlan {
  // Outside a container the constraint is missing, zero or huge, depending on Node's version.
  const machineMb = Math.min(totalmem(), process.constrainedMemory() || Number.POSITIVE_INFINITY) / 2 ** 20;
  const fittingHeapMb = Math.max(SMALLEST_HEAP_MB, Math.min(AMPLE_HEAP_MB, Math.floor(machineMb / 2)));
  const heapMb = chosenHeapMb ?? heapSetting(env) ?? fittingHeapMb;
  return {
    heapMb,
    transactionsMb: Math.floor(heapMb * TRANSACTION_SHARE),
    pageCacheMb: Math.min(2048, Math.floor(machineMb / 8)),
  };
}

function heapSetting(env: NodeJS.ProcessEnv): number | undefined {
  const text = env.RECORDGATE_NEO4J_HEAP_MB;
  if (!text) return undefined;
  if (/^\d{1,7}$/.test(text) && Number(text) >= SMALLEST_HEAP_MB) return Number(text);
  throw new StartupError(
    `RECORDGATE_NEO4J_HEAP_MB must be a whole number of megabytes, ${SMALLEST_HEAP_MB} or more, ` +
      `not ${preview(text)}.`,
  );
}
