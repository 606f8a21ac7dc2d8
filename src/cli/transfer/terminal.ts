import { Presets, SingleBar } from 'cli-progress';

/** Control characters would drive the terminal, and the bidirectional ones reorder what it shows. */
const UNPRINTABLE = /[\p{Cc}\u2028-\u202e\u2066-\u2069]/gu;
const PLAIN_LINE_EVERY_MS = 5000;

/** Text with its control characters spelled out, other than those in `kept`. */
export function printable(text: string, kept = ''): string {
  return text.replace(UNPRINTABLE, (character) =>
    kept.includes(character) ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** One line for the user. Standard output is kept for data. */
export function say(line: string): void {
  process.stderr.write(`${printable(line)}\n`);
}

export function figure(count: number): string {
  return count.toLocaleString('en-US');
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${figure(count)} ${count === 1 ? one : many}`;
}

export type Advance = (done: number) => void;

/** Shows how far `work` has come: as a bar on a terminal, and elsewhere as a line every few seconds. */
export async function withProgress<T>(
  unit: string,
  total: number | undefined,
  work: (advance: Advance) => Promise<T>,
): Promise<T> {
  const describe = (done: number): string =>
    `${figure(done)}${total === undefined ? '' : ` of ${figure(total)}`} ${unit}`;
  if (!process.stderr.isTTY || process.env.TERM === 'dumb') {
    let shownAt = Number.NEGATIVE_INFINITY;
    return work((done) => {
      if (done === total || performance.now() - shownAt < PLAIN_LINE_EVERY_MS) return;
      shownAt = performance.now();
      say(describe(done));
    });
  }

  const format = `${total === undefined ? '' : '{bar} '}{text} | {duration_formatted}`;
  const bar = new SingleBar(
    { format, barsize: 24, clearOnComplete: true, linewrap: true },
    Presets.shades_classic,
  );
  bar.start(total ?? 0, 0, { text: describe(0) });
  try {
    return await work((done) => bar.update(done, { text: describe(done) }));
  } finally {
    bar.stop();
  }
}
