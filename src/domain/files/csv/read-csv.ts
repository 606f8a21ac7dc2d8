import { limitExceeded } from '../../../common/limits.js';
import { type ByteStream, type DecodeOptions, decodeLines, decodeText, withoutMark } from '../decode.js';
import { piecesOf } from '../lines.js';
import type { Column } from './column-profile.js';
import { type CsvRows, convertRows, dataRowReader } from './data-rows.js';
import { detectLayout, type Layout, SAMPLE_LENGTH } from './layout.js';
import type { Row } from './row-splitter.js';
import { type ColumnType, type CsvOptions, type CsvSettings, csvSettings } from './settings.js';
import { TableProfile } from './table-profile.js';

interface CsvFindings {
  /** Every column's type, text columns included. */
  readonly types: Record<string, ColumnType>;
  readonly warnings: string[];
}

export interface CsvTable extends CsvRows, CsvFindings {}

export interface CsvStream extends CsvFindings {
  readonly rowCount: number;
  /** Reads the file again, converting a batch of rows for each piece of the byte stream. */
  batches(): AsyncGenerator<CsvRows>;
}

const PIECE_LENGTH = 65_536;

export function readCsv(source: string | Uint8Array, options: CsvOptions): CsvTable {
  const settings = csvSettings(options);
  const warnings = new Set<string>();
  const text =
    typeof source === 'string' ? withoutMark(source) : decodeText(source, decoding(settings, warnings));
  const layout = detectLayout(text, settings);

  const read = dataRowReader(layout, settings);
  const profile = new TableProfile(layout, settings);
  const rows: Row[] = [];
  for (const piece of [...piecesOf(text, PIECE_LENGTH), '']) {
    for (const row of read(piece)) {
      profile.add(row);
      rows.push(row);
    }
    if (options.limits && rows.length > options.limits.importRecords) {
      throw limitExceeded(
        options.limits,
        'importRecords',
        'Split the file, or use `recordgate import`.',
        settings.path,
      );
    }
  }
  const plan = profile.decide();
  return {
    ...convertRows(rows, plan.columns, settings.path),
    types: typesOf(plan.columns),
    warnings: [...warnings, ...layout.warnings, ...plan.warnings],
  };
}

/**
 * `readCsv` for a file too large to hold. It reads the whole file once before it resolves, so every
 * error and warning is known before the first row is given out.
 */
export async function streamCsv(open: () => ByteStream, options: CsvOptions): Promise<CsvStream> {
  const settings = csvSettings(options);
  const warnings = new Set<string>();
  const texts = (): AsyncGenerator<string> => decodeLines(open(), decoding(settings, warnings));
  const layout = detectLayout(await headOf(texts()), settings);

  const profile = new TableProfile(layout, settings);
  for await (const rows of dataRows(texts(), layout, settings)) {
    for (const row of rows) profile.add(row);
  }
  const plan = profile.decide();
  return {
    rowCount: plan.rowCount,
    types: typesOf(plan.columns),
    warnings: [...warnings, ...layout.warnings, ...plan.warnings],
    async *batches() {
      for await (const rows of dataRows(texts(), layout, settings)) {
        if (rows.length > 0) yield convertRows(rows, plan.columns, settings.path);
      }
    },
  };
}

async function headOf(texts: AsyncIterable<string>): Promise<string> {
  let head = '';
  for await (const text of texts) {
    head += text;
    if (head.length >= SAMPLE_LENGTH) break;
  }
  return head;
}

async function* dataRows(
  texts: AsyncIterable<string>,
  layout: Layout,
  settings: CsvSettings,
): AsyncGenerator<Row[]> {
  const read = dataRowReader(layout, settings);
  for await (const text of texts) yield read(text);
  yield read('');
}

function decoding({ path, encoding }: CsvSettings, warnings: Set<string>): DecodeOptions {
  const advice = 'Name the right one with the encoding setting, or save the file as UTF-8.';
  return { path, encoding, advice, warn: (warning) => warnings.add(warning) };
}

function typesOf(columns: readonly Column[]): Record<string, ColumnType> {
  return Object.fromEntries(columns.map(({ name, type }) => [name, type]));
}
