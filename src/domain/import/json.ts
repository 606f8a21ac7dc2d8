import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import { readJsonFile } from '../files/json-file.js';
import type { Writer } from '../project/writer.js';
import { checkJson } from '../values/check-json.js';
import { checkLabel } from '../values/names.js';
import { type Incoming, importObjects } from './import.js';
import { type LongIntegers, longIntegerWarnings } from './long-integers.js';
import type { ImportOptions } from './options.js';
import type { ImportResult } from './result.js';
import { rootsOf } from './walk.js';

export interface CreateManyInput {
  readonly label: string;
  readonly data?: unknown;
  readonly options?: Maybe<ImportOptions>;
}

export interface ImportJsonInput {
  readonly label?: Maybe<string>;
  readonly data?: unknown;
  readonly file?: Maybe<Uint8Array>;
  readonly options?: Maybe<ImportOptions>;
}

interface Reading extends Omit<Incoming, 'roots'> {
  readonly longIntegers: LongIntegers;
}

export function createRecords(
  writer: Writer,
  input: CreateManyInput,
  longIntegers: LongIntegers = new Set(),
): Promise<ImportResult> {
  return importData(writer, input, { allowsNesting: false, longIntegers, warnings: [] });
}

export function importJson(
  writer: Writer,
  input: ImportJsonInput,
  longIntegers: LongIntegers = new Set(),
): Promise<ImportResult> {
  if (isPresent(input.data) === isPresent(input.file)) throw badInput('data', 'give either data or file.');
  if (!input.file) return importData(writer, input, { allowsNesting: true, longIntegers, warnings: [] });
  const inFile = new Set<string>();
  const { data, warnings } = readJsonFile(input.file, 'file', inFile, writer.project.limits);
  return importData(writer, { ...input, data }, { allowsNesting: true, longIntegers: inFile, warnings });
}

function importData(
  writer: Writer,
  input: ImportJsonInput,
  { allowsNesting, longIntegers, warnings }: Reading,
): Promise<ImportResult> {
  const data = checkJson(input.data, 'data', writer.project.limits);
  const roots = rootsOf(data, isPresent(input.label) ? checkLabel(input.label, 'label') : undefined);
  return importObjects(
    writer,
    { roots, allowsNesting, warnings: [...warnings, ...longIntegerWarnings(data, longIntegers)] },
    input.options,
  );
}
