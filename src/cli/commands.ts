import { Command, InvalidArgumentError, Option } from 'commander';
import { getOwn, isObject, type JsonObject } from '../common/json.js';
import { parseLosslessJson } from '../common/lossless-json.js';
import type { GatewayFlags } from './transfer/connection.js';
import type { InferFlags, PushFlags } from './transfer/definitions.js';
import type { ExportFlags } from './transfer/export.js';
import { EXIT } from './transfer/failure.js';
import { IMPORT_FORMATS, type ImportFlags } from './transfer/import-plan.js';

const EXIT_CODES = `
Exit codes:
  0  done
  ${EXIT.failed}  the file or the request was refused, and nothing was written
  ${EXIT.usage}  wrong use of the command
  ${EXIT.unreachable}  the gateway or its database cannot be reached
  ${EXIT.partly}  stopped with a part written, or perhaps written; the message says where`;

/** A command that talks to a running gateway. */
function gatewayCommand(name: string, examples: readonly string[]): Command {
  const url = new Option('--url <url>', "the gateway's address").env('RECORDGATE_URL');
  const key = new Option('--key <key>', 'an API key; the variable keeps it out of process lists');
  return new Command(name)
    .addOption(url.default('http://127.0.0.1:4000/graphql'))
    .addOption(key.env('RECORDGATE_KEY'))
    .addHelpText(
      'after',
      `\nExamples:\n${examples.map((line) => `  recordgate ${name} ${line}\n`).join('')}${EXIT_CODES}`,
    )
    .showHelpAfterError(`See recordgate ${name} --help.`)
    .exitOverride(({ exitCode }) => process.exit(exitCode === 0 ? 0 : EXIT.usage));
}

/** For a flag that can be repeated. */
function listed(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

function wholeNumber(least: number): (text: string) => number {
  return (text) => {
    if (/^\d{1,15}$/.test(text) && Number(text) >= least) return Number(text);
    throw new InvalidArgumentError(`Give a whole number of at least ${least}.`);
  };
}

function jsonObject(text: string): JsonObject {
  try {
    const value = parseLosslessJson(text);
    if (isObject(value)) return value;
  } catch {
    // Text that is no JSON gets the same advice as JSON that is no object.
  }
  throw new InvalidArgumentError('Give a JSON object, with double quotes around its keys.');
}

/** Adds `name=value` to the earlier pairs. The name may hold `=` too. */
function pair(text: string, earlier: Readonly<Record<string, string>> = {}): Record<string, string> {
  const at = text.lastIndexOf('=');
  if (at < 0) throw new InvalidArgumentError('Give it as name=type.');
  return { ...earlier, [text.slice(0, at)]: text.slice(at + 1) };
}

/** Adds `label=key` to the earlier ones. A label that comes again gains a key. */
function labelKey(text: string, earlier: Readonly<Record<string, string[]>> = {}): Record<string, string[]> {
  const [, label, key] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (label === undefined || key === undefined) throw new InvalidArgumentError('Give it as label=key.');
  return { ...earlier, [label]: [...(getOwn(earlier, label) ?? []), key] };
}

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

function portNumber(text: string): string {
  if (/^\d{1,5}$/.test(text) && Number(text) <= 65_535) return text;
  throw new InvalidArgumentError('Give a whole number from 0 to 65535.');
}

/** Each command loads its code on demand, so that the others start quickly and stay small. */
export function allCommands(): Command[] {
  return [
    serveCommand(),
    importCommand(),
    exportCommand(),
    dumpCommand(),
    restoreCommand(),
    inferCommand(),
    pullCommand(),
    pushCommand(),
  ];
}

function serveCommand(): Command {
  return new Command('serve')
    .description('run the gateway; environment variables set it up')
    .option('--port <port>', 'where to listen, in place of PORT; 0 for any free port', portNumber)
    .action(async ({ port = process.env.PORT }: { port?: string }) =>
      (await import('./serve.js')).serve({ ...process.env, PORT: port }),
    );
}

export function importCommand(): Command {
  return gatewayCommand('import', [
    'airports.csv',
    'prices.csv --label Product --merge-by sku --column-type zip=string',
    'accounts.xlsx --sheet March --missing n/a',
    'orders.json --relationship-type HAS --dry-run',
    '- --label Issue --merge-by id --merge-strategy sync --shared user=id < issues.json.gz',
  ])
    .summary('import a CSV, .xlsx, JSON or JSON Lines file')
    .description(
      'Imports a file in one transaction. A table or JSON Lines file that is too large for one request ' +
        'is checked as a whole, and then sent in several.',
    )
    .argument('<file>', 'the file as it was saved, packed with gzip or not; - for standard input')
    .option('-l, --label <label>', "the records' label (default: the file's name)")
    .option('--no-label', "take labels from JSON's single key, or from each root's __label")
    .addOption(choice('--format <format>', "the file's format (default: by its extension)", IMPORT_FORMATS))
    .option('--encoding <name>', 'such as windows-1250 or shift_jis (default: detected)')
    .option('--dry-run', 'give the counts, warnings and errors, and write nothing')
    .addOption(new Option('--atomic', 'fail rather than use several transactions').conflicts('batchSize'))
    .option('--batch-size <rows>', 'use several transactions, of at most this many rows', wholeNumber(1))
    .option('--return-result', 'print the records as JSON Lines')
    .optionsGroup('Upsert:')
    .option('--merge-by <property>', 'match records on this property; repeat it for several', listed)
    .addOption(
      choice(
        '--merge-strategy <strategy>',
        'keep or remove what the file lacks; sync deletes the children that it lacks too',
        ['append', 'rewrite', 'sync'],
      ),
    )
    .option(
      '--shared <label=key>',
      'for sync: a label that many parents point to, and its key; repeat it for several',
      labelKey,
    )
    .optionsGroup('Types and labels:')
    .option('--no-suggest-types', 'store every value as text')
    .option('--convert-numeric-values-to-numbers', 'store text such as "30" as a number')
    .option('--cast-number-arrays-to-vectors', 'store lists of numbers as vectors')
    .option('--capitalize-labels', 'put every label in upper case')
    .option('--relationship-type <type>', 'the type of the relationships from parents to children')
    .optionsGroup('JSON:')
    .option(
      '--maps <key>',
      "a key whose object maps ids to entries, '' for the root; repeat it for several",
      listed,
    )
    .option('--extended-json', "read MongoDB's $oid, $date and $number… as values")
    .option('--types <name=type>', 'convert a property, as in total=number; repeat it for several', pair)
    .option('--keep-mixed-lists', 'store a list such as ["Ann", 31] as it is, and not as text')
    .option('--use-relations', "give a nested key the label and type of the model's relation of that name")
    .optionsGroup('Tables (detected unless given):')
    .option('--delimiter <text>', 'what separates cells; \\t for a tab')
    .option('--no-header', 'name the columns column1, column2 and so on')
    .option('--header-line <number>', 'the line on which the table starts', wholeNumber(1))
    .option('--missing <cell>', 'a cell that stands for no value, such as NA; repeat it for several', listed)
    .option('--sheet <name>', "a workbook's sheet, by name or number (default: the first)")
    .addOption(choice('--decimal-separator <mark>', 'decides what 1,234 means', ['.', ',']))
    .addOption(choice('--date-order <order>', 'decides what 03/04/2024 means', ['DMY', 'MDY']))
    .option('--column-type <name=type>', 'string, number, boolean or datetime; repeat it for several', pair)
    .option('--dynamic-typing', 'find columns of numbers, dates and booleans, even with --no-suggest-types')
    .option('--no-dynamic-typing', 'keep those columns as text')
    .addOption(
      choice('--skip-empty-lines <mode>', 'greedy skips rows of white space too', [
        'true',
        'false',
        'greedy',
      ]),
    )
    .option('--quote-char <character>', 'what encloses a cell')
    .option('--escape-char <character>', 'what precedes a quote inside a cell')
    .option('--newline <break>', 'the only line break that ends a row: \\n, \\r or \\r\\n')
    .action(async (file: string, flags: ImportFlags) =>
      (await import('./transfer/import.js')).runImport(file, flags),
    );
}

function exportCommand(): Command {
  const byDefault = "by default as the output's extension says, else csv, or jsonl with --tree";
  return gatewayCommand('export', [
    `--label airports --where '{"state": "CA"}' --output california.csv`,
    '--label Order --tree --output orders.json',
    `--format jsonl --query '{"select": {"name": "$record.name"}, "orderBy": {"name": "asc"}}'`,
  ])
    .summary('write the matches of a search as CSV, JSON or JSON Lines')
    .description('Writes every match of a search, page by page. JSON and JSON Lines keep every type exactly.')
    .option('-l, --label <label>', 'only records with this label; repeat it for several', listed)
    .option('--where <json>', 'only records that meet these conditions', jsonObject)
    .option('--query <json>', 'a whole SearchQuery, for select, groupBy, orderBy and skip', jsonObject)
    .option('--limit <rows>', 'stop after this many rows', wholeNumber(0))
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .addOption(choice('--format <format>', byDefault, ['csv', 'tsv', 'json', 'jsonl']))
    .option('--tree', "nest each record's children in it, as JSON")
    .option('--no-escape-formulas', "put no ' before text that a spreadsheet would run as a formula")
    .action(async (flags: ExportFlags) => (await import('./transfer/export.js')).runExport(flags));
}

function restoreCommand(): Command {
  return gatewayCommand('restore', ['shop.jsonl'])
    .summary('load a dump into an empty project')
    .description("Loads a dump into the key's project, which must be empty. It needs the admin scope.")
    .argument('<file>', 'a file that recordgate dump wrote')
    .action(async (file: string, flags: GatewayFlags) =>
      (await import('./transfer/backup.js')).runRestore(file, flags),
    );
}

function dumpCommand(): Command {
  return gatewayCommand('dump', ['shop.jsonl', '| gzip > shop.jsonl.gz'])
    .summary('write a whole project to a JSON Lines file')
    .description(
      "Writes the records, relationships, models, indexes, procedures and rules of the key's project. " +
        'It needs the admin scope, and is no snapshot while others write.',
    )
    .argument('[file]', 'where to write (default: standard output)')
    .action(async (file: string | undefined, flags: GatewayFlags) =>
      (await import('./transfer/backup.js')).runDump(file, flags),
    );
}

function inferCommand(): Command {
  return gatewayCommand('infer', ['--dry-run', '--label Order --label Product'])
    .summary('define models from the stored records')
    .description(
      'Defines a model for each label, from all its records. A model that exists keeps its constraints ' +
        'and gains what is new. It needs the admin scope.',
    )
    .option('-l, --label <label>', 'only for this label; repeat it for several', listed)
    .option('--dry-run', 'show the models, and define nothing')
    .action(async (flags: InferFlags) => (await import('./transfer/definitions.js')).runInfer(flags));
}

function pullCommand(): Command {
  return gatewayCommand('pull', ['recordgate.json'])
    .summary("write a project's definitions to a file")
    .description(
      "Writes the models, indexes, procedures and rules of the key's project. It needs the admin scope.",
    )
    .argument('[file]', 'where to write (default: standard output)')
    .action(async (file: string | undefined, flags: GatewayFlags) =>
      (await import('./transfer/definitions.js')).runPull(file, flags),
    );
}

function pushCommand(): Command {
  return gatewayCommand('push', ['recordgate.json --dry-run', 'recordgate.json'])
    .summary("make a project's definitions equal to a file")
    .description(
      "Gives the key's project the file's models, indexes, procedures and rules, all or none, and removes " +
        'those that the file lacks. No record is deleted. It needs the admin scope.',
    )
    .argument('<file>', 'a file such as recordgate pull writes')
    .option('--dry-run', 'show the changes and the stored records that would break, and change nothing')
    .action(async (file: string, flags: PushFlags) =>
      (await import('./transfer/definitions.js')).runPush(file, flags),
    );
}
