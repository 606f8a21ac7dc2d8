import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { stripVTControlCharacters } from 'node:util';

/** Calls `listener` with each line that a child process prints, on either stream. */
export function onOutputLine(
  child: { readonly stdout: Readable; readonly stderr: Readable },
  listener: (line: string) => void,
): void {
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on('line', (line) => listener(stripVTControlCharacters(line)));
  }
}

/** Another program's words, set off from ours. */
export function quoteLines(lines: readonly string[]): string {
  return lines.map((line) => `  ${line}\n`).join('');
}
