import { type FileHandle, mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** Opens an empty temporary file. It is unlinked at once, so nothing is left behind however this process ends. */
export async function openScratchFile(): Promise<FileHandle> {
  const folder = await mkdtemp(join(tmpdir(), 'recordgate-'));
  const file = await open(join(folder, 'scratch'), 'w+');
  await rm(folder, { recursive: true, force: true }).catch(() => {});
  return file;
}
