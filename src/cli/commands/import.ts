import { type Command, Option } from 'commander';
import { listed, pair, wholeNumber } from './flag-values.js';
import { type GatewayFlags, gatewayCommand } from './gateway-command.js';

const IMPORT_FORMATS = ['csv', 'json', 'jsonl'] as const;
export type ImportFormat = (typeof IMPORT_FORMATS)[number];

export interface ImportFlags extends GatewayFlags {
  readonly label?: string | false;
  readonly format?: ImportFormat;
  readonly dryRun?: boolean;
  readonly atomic?: boolean;
  readonly batchSize?: number;
  readonly returnResult?: boolean;
  readonly mergeBy?: readonly string[];
  readonly mergeStrategy?: 'append' | 'rewrite';
  readonly suggestTypes: boolean;
  readonly convertNumericValuesToNumbers?: boolean;
  readonly castNumberArraysToVectors?: boolean;
  readonly capitalizeLabels?: boolean;
  readonly relationshipType?: string;
  readonly delimiter?: string;
  readonly header: boolean;
  readonly skipEmptyLines?: 'true' | 'false' | 'greedy';
  readonly dynamicTyping?: boolean;
  readonly quoteChar?: string;
  readonly escapeChar?: string;
  readonly newline?: string;
  readonly encoding?: string;
  readonly decimalSeparator?: string;
  readonly dateOrder?: 'DMY' | 'MDY';
  readonly columnType?: Readonly<Record<string, string>>;
}

const choice = (flags: string, description: string, choices: readonly string[]): Option =>
  new Option(flags, description).choices(choices);

export function importCommand(): Command {
  return gatewayCommand('import', [
    'airports.csv',
    'prices.csv --label Product --merge-by sku --column-type zip=string',
    'orders.json --relationship-type HAS --dry-run',
  ])
    .summary('import a CSV, JSON or JSON Lines file')
    .description(
      'Imports a file in one transaction. A CSV or JSON Lines file that is too large for one request ' +
        'is checked as a whole, and then sent in several.',
    )
    .argument('<file>', 'the file, as it was saved')
    .option('-l, --label <label>', "the records' label (default: the file's name)")
    .option('--no-label', "take labels from JSON's single key, or from each root's __label")
    .addOption(choice('--format <format>', "the file's format (default: by its extension)", IMPORT_FORMATS))
    .option('--dry-run', 'give the counts, warnings and errors, and write nothing')
    .addOption(new Option('--atomic', 'fail rather than use several transactions').conflicts('batchSize'))
    .option('--batch-size <rows>', 'use several transactions, of at most this many rows', wholeNumber(1))
    .option('--return-result', 'print the records as JSON Lines')
    .optionsGroup('Upsert:')
    .option('--merge-by <property>', 'match records on this property; repeat it for several', listed)
    .addOption(
      choice(
        '--merge-strategy <strategy>',
        'keep or remove what the file lacks; by itself, match on all properties',
        ['append', 'rewrite'],
      ),
    )
    .optionsGroup('Types and labels:')
    .option('--no-suggest-types', 'store every value as text')
    .option('--convert-numeric-values-to-numbers', 'store text such as "30" as a number')
    .option('--cast-number-arrays-to-vectors', 'store lists of numbers as vectors')
    .option('--capitalize-labels', 'put every label in upper case')
    .option('--relationship-type <type>', 'the type of the relationships from parents to children')
    .optionsGroup('CSV (detected unless given):')
    .option('--delimiter <text>', 'what separates cells; \\t for a tab')
    .option('--no-header', 'name the columns column1, column2 and so on')
    .option('--encoding <name>', 'such as windows-1250 or gbk')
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
      (await import('../transfer/import.js')).runImport(file, flags),
    );
}
