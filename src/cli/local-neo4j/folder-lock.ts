import { createHash } from 'node:crypto';
import { once } from 'node:events';
import { constants, open, readFile, realpath, stat, writeFile } from 'node:fs/promises';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';

/** A holder that was killed a moment ago keeps its lock until the kernel has cleared it away. */
const PATIENCE_MS = 1000;
const HOLDER_FILE = 'gateway.pid';
/** An `open` flag of macOS and the BSDs that Node passes on but does not name. */
const O_EXLOCK = 0x20;

type Unlock = () => Promise<void>;

/**
 * Takes `folder` for this process, or gives undefined if a live one has it. The kernel holds the
 * lock and drops it with the process, so none is ever stale and no process id has to be trusted.
 */
export async function lockFolder(folder: string): Promise<Unlock | undefined> {
  const deadline = Date.now() + PATIENCE_MS;
  let unlock = await tryLock(folder);
  while (!unlock && Date.now() < deadline) {
    await sleep(100);
    unlock = await tryLock(folder);
  }
  if (!unlock) return undefined;
  try {
    await writeFile(join(folder, HOLDER_FILE), `${process.pid}\n`);
    return unlock;
  } catch (error) {
    await unlock();
    throw error;
  }
}

/** The id of the process that last took `folder`. It is good for a message and nothing else. */
export async function lastHolder(folder: string): Promise<string> {
  return (await readFile(join(folder, HOLDER_FILE), 'utf8').catch(() => 'unknown')).trim();
}

async function tryLock(folder: string): Promise<Unlock | undefined> {
  try {
    if (process.platform === 'linux') return await holdName(`\0${await lockName(folder)}`);
    if (process.platform === 'win32') return await holdName(`\\\\.\\pipe\\${await lockName(folder)}`);
    return await holdFile(join(folder, 'gateway.lock'));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'EADDRINUSE' || code === 'EAGAIN') return undefined;
    throw error;
  }
}

/** A path alone can repeat between containers, and an inode alone after a deletion. */
async function lockName(folder: string): Promise<string> {
  const { dev, ino } = await stat(folder);
  const identity = `${dev}:${ino}:${await realpath(folder)}`;
  return `recordgate-${createHash('sha256').update(identity).digest('hex')}`;
}

/** Node has no file locks here, but an abstract socket or a named pipe has one owner at a time too. */
async function holdName(name: string): Promise<Unlock> {
  const server = createServer((socket) => socket.destroy()).unref();
  await once(server.listen({ path: name, exclusive: true }), 'listening');
  return () => new Promise((resolve) => server.close(() => resolve()));
}

async function holdFile(path: string): Promise<Unlock> {
  const file = await open(path, constants.O_CREAT | constants.O_RDWR | constants.O_NONBLOCK | O_EXLOCK);
  return () => file.close();
}
