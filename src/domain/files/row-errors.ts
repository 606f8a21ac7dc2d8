import { preview, RecordgateError } from '../../common/errors.js';

/**
 * Turns an error about a list of rows, at `data[3].price`, into one about the file that they came from.
 * Any other error is returned as it is.
 */
export function atFileLine(
  error: unknown,
  path: string,
  lines: readonly number[],
  part: 'column' | 'at' = 'column',
): unknown {
  if (!(error instanceof RecordgateError)) return error;
  const { code, message, details } = error;
  const [place, index, column] = /^\w+\[(\d+)\](?:\.(.*))?$/s.exec(details.path ?? '') ?? [];
  const line = lines[Number(index)];
  if (line === undefined || !message.startsWith(`${place}: `)) return error;
  const where = `${path}, line ${line}${column === undefined ? '' : `, ${part} ${preview(column)}`}`;
  return new RecordgateError(code, where + message.slice(place?.length), { ...details, path, line, column });
}
