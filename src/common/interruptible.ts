/** Runs `work` unless the signal has fired. If it fires meanwhile, `interrupt` must make the work end. */
export async function interruptible<T>(
  signal: AbortSignal,
  interrupt: () => unknown,
  work: () => T | Promise<T>,
): Promise<T> {
  signal.throwIfAborted();
  signal.addEventListener('abort', interrupt);
  try {
    const outcome = await work();
    signal.throwIfAborted();
    return outcome;
  } finally {
    signal.removeEventListener('abort', interrupt);
  }
}
