import { type ByteStream, decodeLines, withoutMark } from '../decode.js';
import { afterLines, endsWithLineBreak, piecesOf } from '../lines.js';
import { isFilled } from './cells.js';
import { detectLayout, holdsSample, type Layout, SAMPLE_LENGTH } from './layout.js';
import { type Row, RowSplitter } from './row-splitter.js';
import { badSetting, type CsvSettings } from './settings.js';
import type { Grid } from './table.js';

type Texts = AsyncIterable<string> | Iterable<string>;

const PIECE_LENGTH = 65_536;

/** The cells of delimited text, or of bytes that can be read more than once. */
export async function csvGrid(source: string | (() => ByteStream), settings: CsvSettings): Promise<Grid> {
  const { path, encoding } = settings;
  if (settings.sheet !== undefined)
    throw badSetting('sheet', 'Only a workbook has sheets, and this is text.');
  const warnings = new Set<string>();
  const texts = (): Texts =>
    typeof source === 'string'
      ? piecesOf(withoutMark(source), PIECE_LENGTH)
      : decodeLines(source(), { path, encoding, warn: (warning) => warnings.add(warning) });
  const layout = detectLayout(await headOf(texts(), settings), settings);
  return {
    header: layout.header,
    delimiter: layout.dialect.delimiter,
    warnings: () => [...warnings, ...layout.warnings],
    batches: () => dataRows(texts(), layout, settings),
  };
}

async function headOf(texts: Texts, settings: CsvSettings): Promise<string> {
  let head = '';
  let wanted = SAMPLE_LENGTH;
  for await (const text of texts) {
    head += text;
    if (head.length < wanted) continue;
    if (holdsSample(head, settings)) break;
    wanted = head.length * 2;
  }
  return head;
}

/** The rows under the header, from a file's text in whole lines. */
async function* dataRows(texts: Texts, layout: Layout, settings: CsvSettings): AsyncGenerator<Row[]> {
  const { dialect, header, firstLine } = layout;
  const splitter = new RowSplitter(dialect, settings.path, firstLine);
  // What stands above the table need not be valid CSV.
  let linesAbove = firstLine - 1;
  const rowsIn = (text: string): Row[] => {
    const { offset, lines } = afterLines(text, linesAbove, dialect.newline);
    linesAbove -= lines;
    return [...splitter.split(text.slice(offset), !endsWithLineBreak(text))].filter(
      ({ cells, line }) => line !== header?.line && !isSkipped(cells, settings.skipEmptyLines),
    );
  };
  for await (const text of texts) yield rowsIn(text);
  // A piece with no line break at its end, such as an empty one, ends the file.
  yield rowsIn('');
}

function isSkipped(cells: readonly string[], skipEmptyLines: CsvSettings['skipEmptyLines']): boolean {
  if (!skipEmptyLines || cells.some(isFilled)) return false;
  return skipEmptyLines === 'greedy' || cells.length === 1 || cells.every((cell) => cell === '');
}
