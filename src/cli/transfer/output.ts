import { randomUUID } from 'node:crypto';
import { open, realpath, rename, rm, stat } from 'node:fs/promises';
import { gzipSync } from 'node:zlib';
import type { Json } from '../../common/json.js';
import { stringifyLosslessJson } from '../../common/lossless-json.js';
import { printable } from './terminal.js';

export type Write = (text: string) => Promise<void>;

export function jsonLines(values: readonly Json[]): string {
  return values.map((value) => `${stringifyLosslessJson(value)}\n`).join('');
}

/** Writes to standard output: exactly into a pipe or a file, and as harmless text on a terminal. */
export const print: Write = (text) => {
  const { stdout } = process;
  // The callback reports a failure. But the stream also emits it, which would end the process if nobody
  // listened.
  if (stdout.listenerCount('error') === 0) stdout.on('error', () => {});
  const shown = stdout.isTTY ? printable(text.replaceAll('\r\n', '\n'), '\n\t') : text;
  return new Promise((resolve, reject) =>
    stdout.write(shown, (error) => (error ? reject(error) : resolve())),
  );
};

/** Lends a way to write to a file, or to standard output. An earlier file is replaced only by a whole one. */
export async function withOutput<T>(
  path: string | undefined,
  work: (write: Write) => Promise<T>,
): Promise<T> {
  if (path === undefined || path === '-') return work(print);
  if (/\.gz$/i.test(path)) {
    // Pieces that are packed one by one and joined are a gzip file too.
    return withFile(path, async (write) => {
      await write(gzipSync(''));
      return work((text) => write(gzipSync(text)));
    });
  }
  return withFile(path, work);
}

type FileWork<T> = (write: (data: string | Uint8Array) => Promise<void>) => Promise<T>;

async function withFile<T>(path: string, work: FileWork<T>): Promise<T> {
  const earlier = await stat(path).catch(() => undefined);
  if (earlier && !earlier.isFile()) return writeTo(path, undefined, work);

  const target = earlier ? await realpath(path) : path;
  const draft = `${target}.${randomUUID().slice(0, 8)}.part`;
  try {
    const outcome = await writeTo(draft, earlier?.mode, work);
    await rename(draft, target);
    return outcome;
  } catch (error) {
    await rm(draft, { force: true });
    const fault = error as NodeJS.ErrnoException;
    if (fault.path === draft) fault.path = path;
    throw error;
  }
}

async function writeTo<T>(path: string, mode: number | undefined, work: FileWork<T>): Promise<T> {
  const file = await open(path, 'w', mode);
  try {
    return await work((data) => file.writeFile(data));
  } finally {
    await file.close();
  }
}
