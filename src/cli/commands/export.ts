import { type Command, Option } from 'commander';
import type { JsonObject } from '../../common/json.js';
import { jsonObject, listed, wholeNumber } from './flag-values.js';
import { type GatewayFlags, gatewayCommand } from './gateway-command.js';

export interface ExportFlags extends GatewayFlags {
  readonly label?: readonly string[];
  readonly where?: JsonObject;
  readonly query?: JsonObject;
  readonly limit?: number;
  readonly output?: string;
  readonly format?: 'csv' | 'jsonl';
  readonly escapeFormulas: boolean;
}

export function exportCommand(): Command {
  const format = new Option('--format <format>', 'by default jsonl for a .jsonl or .ndjson output, else csv');
  return gatewayCommand('export', [
    `--label airports --where '{"state": "CA"}' --output california.csv`,
    `--format jsonl --query '{"select": {"name": "$record.name"}, "orderBy": {"name": "asc"}}'`,
  ])
    .summary('write the matches of a search as CSV or JSON Lines')
    .description('Writes every match of a search, page by page. JSON Lines keeps every type exactly.')
    .option('-l, --label <label>', 'only records with this label; repeat it for several', listed)
    .option('--where <json>', 'only records that meet these conditions', jsonObject)
    .option('--query <json>', 'a whole SearchQuery, for select, groupBy, orderBy and skip', jsonObject)
    .option('--limit <rows>', 'stop after this many rows', wholeNumber(0))
    .option('-o, --output <file>', 'where to write (default: standard output)')
    .addOption(format.choices(['csv', 'jsonl']))
    .option('--no-escape-formulas', "put no ' before text that a spreadsheet would run as a formula")
    .action(async (flags: ExportFlags) => (await import('../transfer/export.js')).runExport(flags));
}
