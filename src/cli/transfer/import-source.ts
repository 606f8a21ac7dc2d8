import { buffer } from 'node:stream/consumers';
import { isList, isObject, type Json } from '../../common/json.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import { readJsonFile, streamJsonLines } from '../../domain/files/json-file.js';
import { badLine } from '../../domain/files/lines.js';
import { type Field, forTypedRows, TypedTable } from '../../domain/import/csv-typing.js';
import type { ImportOptions } from '../../domain/import/walk.js';
import { isNested } from '../../domain/values/infer.js';
import type { PropertyType } from '../../store/document.js';
import { BATCH_SIZE, type BatchJob, jsonListOf, type Lines } from './batches.js';
import type { Connection } from './connection.js';
import { EXIT, Failure } from './failure.js';
import type { ImportPlan } from './import-plan.js';
import type { InputFile } from './input-file.js';
import { atLines, atRoots } from './places.js';
import { storedReader } from './stored-reader.js';

/** A large file that has been read through once, so that a broken one is refused before any write. */
export interface ImportSource extends Pick<BatchJob, 'total' | 'places' | 'pieces'> {
  readonly options: ImportOptions;
  /** Makes an import's `data` from the JSON texts of some values. By default it is a list of them. */
  readonly assemble?: (texts: readonly string[]) => string;
}

type Warn = (warnings: readonly string[]) => void;

/** Types the table here, as one file and by what the gateway holds, just as `importCsv` would. */
export async function openTable(
  file: InputFile,
  plan: ImportPlan,
  warn: Warn,
  gateway: Connection,
): Promise<ImportSource> {
  const { label = '', options, parseConfig: config } = plan;
  const models = await fieldsByLabel(gateway);
  const table = await TypedTable.read(
    await file.asTable(),
    {
      label,
      options,
      hasModels: models.size > 0,
      fieldsOf: (name) => models.get(name) ?? [],
      stored: storedReader(gateway),
    },
    { config, path: 'file' },
  );
  warn(table.warnings);
  async function* pieces(): AsyncGenerator<Lines> {
    for await (const batch of table.batches(BATCH_SIZE)) {
      warn(batch.warnings);
      yield batch;
    }
  }
  return {
    total: table.rowCount,
    // With `maps` and `types` given, even empty, the gateway does not search the rows for JSON that would
    // need them.
    options: { ...forTypedRows(options), maps: [], types: {} },
    places: atLines(file.name, 'column'),
    pieces: pieces(),
  };
}

async function fieldsByLabel(gateway: Connection): Promise<Map<string, Field[]>> {
  const { models } = await gateway.request<{ models: { label: string; fields: Field[] }[] }>(
    '{ models { label fields { name type multiple } } }',
  );
  const inLowerCase = (field: Field): Field => ({ ...field, type: field.type.toLowerCase() as PropertyType });
  return new Map(models.map(({ label, fields }) => [label, fields.map(inLowerCase)]));
}

export async function openJsonLines(file: InputFile, plan: ImportPlan, warn: Warn): Promise<ImportSource> {
  const { name } = file;
  const read = (longIntegers: Set<string>): ReturnType<typeof streamJsonLines> =>
    streamJsonLines(file.content(), name, longIntegers, plan.parseConfig.encoding);
  const longIntegers = new Set<string>();
  let firstLong: string | undefined;
  let total = 0;
  for await (const { values, lines, warnings } of read(longIntegers)) {
    const odd = values.findIndex((value) => !isObject(value));
    if (odd >= 0)
      throw badLine(name, lines[odd] as number, 'Each line must be an object, or a list of objects.');
    total += values.length;
    warn(warnings);
    firstLong ??= [...longIntegers][0];
    longIntegers.clear();
  }
  warn(longIntegerWarning(name, firstLong));
  return { total, options: plan.options, places: atLines(name, 'at'), pieces: read(new Set()) };
}

/** Holds the whole file, and cuts it between its roots: the items of a list, or the entries of a map. */
export async function openJson(file: InputFile, plan: ImportPlan, warn: Warn): Promise<ImportSource> {
  const { label, options, parseConfig } = plan;
  const longIntegers = new Set<string>();
  const { data, warnings } = readJsonFile(await buffer(file.content()), file.name, longIntegers, {
    limits: { ...DEFAULT_LIMITS, bodyBytes: Number.POSITIVE_INFINITY },
    encoding: parseConfig.encoding,
  });
  warn([...warnings, ...longIntegerWarning(file.name, [...longIntegers][0])]);

  const isMap = (key: string): boolean =>
    options.maps?.some((name) => name === key || name === (key ? `${key}.*` : '*')) ?? false;
  const [only, other] = label === undefined && isObject(data) && !isMap('') ? Object.entries(data) : [];
  const [key, roots] = only && !other && isNested(only[1]) ? only : ['', data];
  if (!isList(roots) && !(isObject(roots) && isMap(key)))
    throw new Failure(
      EXIT.usage,
      `${file.name} is one record, so --batch-size cannot split it. If it is a map of them, give --maps ''.`,
    );

  const values: readonly Json[] = isList(roots)
    ? roots
    : Object.entries(roots).map((entry) => Object.fromEntries([entry]));
  return {
    total: values.length,
    options,
    places: atRoots(key ? `data.${key}` : 'data'),
    pieces: [{ values, lines: values.map((_, index) => index) }],
    assemble(texts) {
      const part = isList(roots) ? jsonListOf(texts) : `{${texts.map((entry) => entry.slice(1, -1)).join()}}`;
      return roots === data ? part : `{${JSON.stringify(key)}:${part}}`;
    },
  };
}

function longIntegerWarning(name: string, digits: string | undefined): string[] {
  const problem = 'is too long for a number, so its digits are stored as text. So is any other such integer.';
  return digits === undefined ? [] : [`${name}: ${digits} ${problem}`];
}
