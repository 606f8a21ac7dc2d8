import { RecordgateError } from '../../common/errors.js';
import type { Json } from '../../common/json.js';
import { DEFAULT_LIMITS } from '../../common/limits.js';
import type { ImportOptions } from '../../domain/import/walk.js';
import { BatchWarnings } from './batch-warnings.js';
import { isTooLarge, jsonListOf, sendInBatches } from './batches.js';
import { inCommandTerms } from './command-terms.js';
import { Connection } from './connection.js';
import { EXIT, Failure, reportingFailure } from './failure.js';
import { formatOf, type ImportFlags, type ImportPlan, planImport } from './import-plan.js';
import { openJson, openJsonLines, openTable } from './import-source.js';
import { type InputFile, nameOf, STANDARD_INPUT, withInput } from './input-file.js';
import { jsonLines, print } from './output.js';
import { counted, figure, say, withProgress } from './terminal.js';

interface Imported {
  readonly created: number;
  readonly updated: number;
  readonly deleted: number;
  readonly relationships: number;
  readonly warnings: readonly string[];
  readonly records: readonly Json[];
}

const RESULT = '{ created updated deleted relationships warnings records { id label version data } }';
const UPLOAD_TABLE = `mutation ($input: ImportCsvInput!) { result: importCsv(input: $input) ${RESULT} }`;
const UPLOAD_JSON = `mutation ($input: ImportJsonInput!) { result: importJson(input: $input) ${RESULT} }`;
const BATCH_INPUT = '{label: $label, options: $options, data: $data}';
const TABLE_BATCH = `mutation ($label: String!, $options: ImportOptions, $data: JSON!) { result: createRecords(input: ${BATCH_INPUT}) ${RESULT} }`;
const JSON_BATCH = `mutation ($label: String, $options: ImportOptions, $data: JSON!) { result: importJson(input: ${BATCH_INPUT}) ${RESULT} }`;

/** Node reads no larger file at once, and no gateway takes one. */
const LARGEST_UPLOAD = 2_000_000_000;

export function runImport(path: string, flags: ImportFlags): Promise<void> {
  return reportingFailure(
    async () => {
      const gateway = new Connection(flags);
      if (path === STANDARD_INPUT && flags.label === undefined)
        throw new Failure(EXIT.usage, 'Standard input has no name to label its records with. Give --label.');
      await withInput(path, async (file) => {
        const plan = planImport(path, flags.format ?? (await formatOf(path, file)), flags);
        await new FileImport(gateway, file, plan).run(flags);
      });
    },
    (message) => inCommandTerms(message, nameOf(path)),
  );
}

const ADVISES_TYPES = / To convert it, /;
const OPENERS = { csv: openTable, json: openJson, jsonl: openJsonLines };

class FileImport {
  readonly #totals = { created: 0, updated: 0, deleted: 0, relationships: 0 };
  #canPrint = true;

  constructor(
    private readonly gateway: Connection,
    private readonly file: InputFile,
    private readonly plan: ImportPlan,
  ) {}

  async run({ atomic, batchSize }: ImportFlags): Promise<void> {
    const { format, options } = this.plan;
    const { name: path, size } = this.file;
    // JSON cannot be read in pieces, so it is split only on request.
    const maySplit = format !== 'json' && !atomic;
    if (batchSize || (maySplit && size > DEFAULT_LIMITS.bodyBytes)) {
      await this.#stream(batchSize);
    } else {
      await this.#upload().catch((error: unknown) => {
        if (!isTooLarge(error)) throw error;
        if (maySplit) return this.#stream(undefined);
        const advice =
          format === 'json'
            ? 'With --batch-size, or as JSON Lines (--format jsonl), it is'
            : 'Without --atomic, it is';
        const message = `${path} does not fit one request (${error.details.limit}). ${advice} sent in several.`;
        throw new RecordgateError(error.code, message);
      });
    }
    const { created, updated, deleted, relationships } = this.#totals;
    const deletions = deleted > 0 ? `, ${figure(deleted)} deleted` : '';
    const outcome = `${counted(created, 'record')} created, ${figure(updated)} updated${deletions}, ${counted(relationships, 'relationship')}`;
    say(
      options.dryRun
        ? `Dry run of ${path}: ${outcome}. Nothing was written.`
        : `Imported ${path}: ${outcome}.`,
    );
  }

  async #upload(): Promise<void> {
    const { format, label, options, parseConfig } = this.plan;
    const { name, size } = this.file;
    if (size > LARGEST_UPLOAD) throw new Failure(EXIT.failed, `${name} is too large for one request.`);
    const reading = format === 'csv' ? { parseConfig } : { encoding: parseConfig.encoding };
    const input = { label, options: asInput(options), ...reading };
    const query = format === 'csv' ? UPLOAD_TABLE : UPLOAD_JSON;
    const { result } = await withProgress('files', 1, async () =>
      this.gateway.upload<{ result: Imported }>(query, input, await this.file.whole()),
    );
    this.#warn(result.warnings);
    await this.#take(result);
  }

  async #stream(batchSize: number | undefined): Promise<void> {
    const { format, label } = this.plan;
    const { name } = this.file;
    say(
      `${batchSize ? `Sending ${name}` : `${name} is too large for one request. Sending it`} in several transactions.`,
    );
    const source = await OPENERS[format](
      this.file,
      this.plan,
      (warnings) => this.#warn(warnings),
      this.gateway,
    );
    const options = asInput(source.options);
    if (options.dryRun)
      this.#warn(['Each transaction is tried by itself, so none sees the rows of those before it.']);
    const query = format === 'csv' ? TABLE_BATCH : JSON_BATCH;
    const warnings = new BatchWarnings();
    const send = async (texts: readonly string[], lines: readonly number[]): Promise<void> => {
      const data = (source.assemble ?? jsonListOf)(texts);
      const { result } = await this.gateway.requestWithData<{ result: Imported }>(query, data, {
        label,
        options,
      });
      // A table's columns are typed already, so advice on the types of JSON would only mislead.
      const relevant = result.warnings.filter((warning) => format !== 'csv' || !ADVISES_TYPES.test(warning));
      warnings.add(relevant.map((warning) => source.places.inWarning(warning, lines)));
      await this.#take(result);
    };
    try {
      const unit = format === 'json' ? (['root', 'roots'] as const) : (['row', 'rows'] as const);
      await sendInBatches({ ...source, batchSize, unit, isDryRun: options.dryRun === true, send });
    } finally {
      this.#warn(warnings.texts);
    }
  }

  async #take(result: Imported): Promise<void> {
    for (const count of ['created', 'updated', 'deleted', 'relationships'] as const)
      this.#totals[count] += result[count];
    if (result.records.length === 0 || !this.#canPrint) return;
    // The records are written, so a closed output must not pass for a failed import.
    await print(jsonLines(result.records)).catch((error: Error) => {
      this.#canPrint = false;
      say(`warning: The records cannot be printed (${error.message}). The import goes on.`);
    });
  }

  #warn(warnings: readonly string[]): void {
    for (const warning of warnings) say(`warning: ${inCommandTerms(warning, this.file.name)}`);
  }
}

function asInput({
  mergeStrategy,
  ...options
}: ImportOptions): Omit<ImportOptions, 'mergeStrategy'> & { mergeStrategy?: string } {
  return { ...options, mergeStrategy: mergeStrategy?.toUpperCase() };
}
