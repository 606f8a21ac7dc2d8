import { importCsv } from '../../domain/import/csv.js';
import { exportCsv } from '../../domain/read/search.js';
import { builder } from '../builder.js';
import { ImportOptionsInput, ImportResultRef, runImport } from './import.js';
import { SearchQueryInput } from './search.js';

const DateOrderEnum = builder.enumType('DateOrder', {
  description: 'How to read a date such as `03/04/2024`.',
  values: {
    DMY: { description: 'Day first: 3 April.' },
    MDY: { description: 'Month first: March 4.' },
  },
});

const CsvConfigInput = builder.inputType('CsvConfig', {
  description: 'How a CSV file is written. What you leave out is detected.',
  fields: (t) => ({
    delimiter: t.string({ description: 'What separates cells.' }),
    header: t.boolean({
      defaultValue: true,
      description: 'Whether a row names the columns. If not, they are `column1`, `column2` and so on.',
    }),
    skipEmptyLines: t.field({
      type: 'JSON',
      description: '`true` (the default), `false`, or `"greedy"` to skip rows of white space too.',
    }),
    dynamicTyping: t.boolean({
      description: 'Find the columns of numbers, dates and booleans. By default as `suggestTypes`.',
    }),
    quoteChar: t.string({ description: 'What encloses a cell; by default `"`, and if empty, nothing.' }),
    escapeChar: t.string({ description: 'What precedes a quote inside a cell; by default another quote.' }),
    newline: t.string({ description: 'The only line break that ends a row; by default any does.' }),
    encoding: t.string({ description: 'The encoding of `file`, such as `windows-1250`.' }),
    decimalSeparator: t.string({ description: '`.` or `,`, which decides what `1,234` means.' }),
    dateOrder: t.field({
      type: DateOrderEnum,
      description: 'Decides what `03/04/2024` means, and lets `03/04/24` be read.',
    }),
    headerLine: t.int({
      description: 'The line, or the row of a sheet, on which the table starts. All above it is passed over.',
    }),
    missing: t.stringList({ description: 'The cells that stand for no value, such as `NA` or `-999`.' }),
    sheet: t.string({ description: "A workbook's sheet, by name or number; by default the first." }),
    columnTypes: t.field({
      type: 'JSON',
      description: '`string`, `number`, `boolean` or `datetime` by column: `{zip: "string"}`.',
    }),
  }),
});

const ImportCsvInput = builder.inputType('ImportCsvInput', {
  description: 'A table, as `data` or as `file`.',
  fields: (t) => ({
    label: t.string({
      required: true,
      description: "The records' label, unless a `__label` column gives one.",
    }),
    data: t.string({ description: 'The text of the table.' }),
    file: t.field({
      type: 'File',
      description: 'The table as it was saved: text or an `.xlsx` workbook, packed with gzip or not.',
    }),
    options: t.field({ type: ImportOptionsInput, description: 'How to import it.' }),
    parseConfig: t.field({ type: CsvConfigInput, description: 'How to read it.' }),
  }),
});

builder.mutationField('importCsv', (t) =>
  t.field({
    type: ImportResultRef,
    description: 'Makes a record of every row, all or none. Types are decided by column.',
    args: { input: t.arg({ type: ImportCsvInput, required: true, description: 'The table.' }) },
    resolve: (_, { input }, { session }, info) =>
      runImport(session, input.options, info, (writer) => importCsv(writer, input)),
  }),
);

builder.queryField('exportCsv', (t) =>
  t.string({
    description: 'Every match of a search as RFC 4180 CSV: records, or the rows of `select`.',
    args: {
      query: t.arg({ type: SearchQueryInput, description: 'What to export. No default limit applies.' }),
      escapeFormulas: t.arg.boolean({
        defaultValue: true,
        description: "Put a `'` before text that a spreadsheet would run as a formula.",
      }),
    },
    resolve: (_, { query, escapeFormulas }, { session }) => exportCsv(session, query, escapeFormulas),
  }),
);
