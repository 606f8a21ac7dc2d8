import { RecordgateError } from '../../common/errors.js';
import { patternOf } from '../../domain/files/csv/cell-tidier.js';
import { atFileLine } from '../../domain/files/row-errors.js';

/** The gateway knows a value only by its index in a batch. These say where it stands in the file. */
export interface Places {
  /** Says in words where a value stands, given its number in `lines`. */
  name(line: number): string;
  inError(error: unknown, lines: readonly number[]): unknown;
  inWarning(warning: string, lines: readonly number[]): string;
}

/** @param part How a message points to a part of a line. */
export function atLines(path: string, part: 'column' | 'at'): Places {
  return {
    name: (line) => `line ${line}`,
    inError: (error, lines) => atFileLine(error, path, lines, part),
    inWarning: (warning, lines) =>
      warning.replace(
        /^data\[(\d+)\](\.?)/,
        (_, index: string, dot: string) => `${path}, line ${lines[Number(index)]}${dot && ', at '}`,
      ),
  };
}

/**
 * For a JSON file, where `lines` holds the indexes of the roots, from 0.
 * @param path Where the roots stand in an import's input, such as `data.items`.
 */
export function atRoots(path: string): Places {
  const item = new RegExp(String.raw`(?<=(?:^| )${patternOf(path)}\[)\d+`, 'g');
  const inText = (text: string, lines: readonly number[]): string =>
    text.replace(item, (index) => String(lines[Number(index)] ?? index));
  return {
    name: (index) => `root ${index + 1}`,
    inError: (error, lines) =>
      error instanceof RecordgateError
        ? new RecordgateError(error.code, inText(error.message, lines), error.details)
        : error,
    inWarning: inText,
  };
}
