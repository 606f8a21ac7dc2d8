import iconv from 'iconv-lite';

/** One way to save a file, and the one warning that reading it gives, if any. */
export interface Spelling {
  name: string;
  bytes: Uint8Array;
  warning?: RegExp;
}

/** What every file of `csvSpellings` and `jsonSpellings` holds. */
export const PEOPLE = [
  {
    name: 'Zoë Müller',
    zip: '02134',
    balance: 1234.5,
    active: true,
    joined: '2024-12-31',
    seen: '2024-12-31T08:00',
    note: 'a, b; "c" | d',
  },
  {
    name: 'José',
    zip: '10001',
    balance: -7.25,
    active: false,
    joined: '2024-03-04',
    seen: '2024-03-04T17:30',
    note: 'two\nlines, 5 €',
  },
  {
    name: 'Ann Lee',
    zip: '94105',
    balance: 1000000,
    active: true,
    joined: '2023-01-15',
    seen: '2023-01-15T00:05',
  },
];

export const PEOPLE_TYPES = {
  name: 'string',
  zip: 'string',
  balance: 'number',
  active: 'boolean',
  joined: 'datetime',
  seen: 'datetime',
  note: 'string',
};

const ENCODINGS: [name: string, encoding: string, hasMark: boolean, warning?: RegExp][] = [
  ['UTF-8', 'utf8', false],
  ['UTF-8 with a mark', 'utf8', true],
  ['UTF-16LE', 'utf16le', false],
  ['UTF-16LE with a mark', 'utf16le', true],
  ['UTF-16BE', 'utf16be', false],
  ['UTF-16BE with a mark', 'utf16be', true],
  ['Windows-1252', 'windows-1252', false, /encoding.*Windows-1252/],
];

function inEachEncoding(kind: string, text: string): Spelling[] {
  return ENCODINGS.map(([name, encoding, hasMark, warning]) => ({
    name: `${kind} in ${name}`,
    bytes: iconv.encode(hasMark ? `\uFEFF${text}` : text, encoding as iconv.Encoding),
    warning,
  }));
}

export function jsonSpellings(): Spelling[] {
  return [
    ...inEachEncoding('JSON', JSON.stringify(PEOPLE, null, 2)),
    ...inEachEncoding('JSON Lines', PEOPLE.map((person) => `${JSON.stringify(person)}\r\n`).join('')),
  ];
}

export interface CsvStyle {
  delimiter?: string;
  lineEnds?: string[];
  quoteAll?: boolean;
  number?: (value: number) => string;
  boolean?: (value: boolean) => string;
  date?: (year: string, month: string, day: string) => string;
  rearrange?: (rows: string[][]) => string[][];
  firstLine?: string;
  warning?: RegExp;
}

const inLocale = (locale: string) => (value: number) => value.toLocaleString(locale);
const monthName = (month: string) => 'JanFebMarAprMayJunJulAugSepOctNovDec'.slice(+month * 3 - 3, +month * 3);
const padded = (...cells: string[]) => [...cells, ...Array(7 - cells.length).fill('')];

/** Habits in groups; those of different groups can be combined. */
export const CSV_HABITS: Record<string, CsvStyle>[] = [
  {
    semicolons: { delimiter: ';' },
    tabs: { delimiter: '\t' },
    bars: { delimiter: '|' },
    'a sep= line': { delimiter: ';', firstLine: 'sep=;' },
    'a space after each comma': { delimiter: ', ' },
  },
  {
    CRLF: { lineEnds: ['\r\n'] },
    CR: { lineEnds: ['\r'] },
    'mixed line ends': { lineEnds: ['\n', '\r', '\r\n'] },
  },
  { 'every cell quoted': { quoteAll: true } },
  {
    'a title': { rearrange: (rows) => [['Members 2024'], ...rows], warning: /title/ },
    'a title in a padded row': {
      rearrange: (rows) => [padded('Members'), padded(), ...rows],
      warning: /title/,
    },
    'export details': {
      rearrange: (rows) => [['Exported', '2025-01-02'], ['By', 'Ann'], [], ...rows],
      warning: /title/,
    },
    'blank lines': { rearrange: (rows) => [[], ...rows.flatMap((row) => [row, []])] },
    'rows of empty cells': { rearrange: (rows) => rows.flatMap((row) => [row, padded()]) },
    'an empty last column': { rearrange: (rows) => rows.map((row) => [...row, '']) },
    'spaces around names': { rearrange: ([names, ...rows]) => [names.map((name) => ` ${name} `), ...rows] },
  },
  {
    'trailing zeros': { number: (value) => value.toFixed(2) },
    'decimal commas': { number: (value) => String(value).replace('.', ',') },
    'thousands commas': { number: inLocale('en-US') },
    'thousands points': { number: inLocale('de-DE') },
    'thousands spaces': { number: inLocale('fr-FR') },
    'thousands apostrophes': { number: inLocale('de-CH') },
    lakhs: { number: inLocale('en-IN') },
    exponents: { number: (value) => value.toExponential() },
  },
  { 'TRUE and False': { boolean: (value) => (value ? 'TRUE' : 'False') } },
  {
    '31.12.2024': { date: (y, m, d) => `${d}.${m}.${y}` },
    '31/12/2024': { date: (y, m, d) => `${d}/${m}/${y}` },
    '12/31/2024': { date: (y, m, d) => `${+m}/${+d}/${y}` },
    '2024/12/31': { date: (y, m, d) => `${y}/${m}/${d}` },
    '31 Dec 2024': { date: (y, m, d) => `${+d} ${monthName(m)} ${y}` },
    'Dec 31 2024': { date: (y, m, d) => `${monthName(m)} ${+d} ${y}` },
    '2024-12-31 08:00': { date: (y, m, d) => `${y}-${m}-${d}` },
  },
];

export function peopleCsv(style: CsvStyle = {}): string {
  const {
    delimiter = ',',
    lineEnds = ['\n'],
    number = String,
    boolean = String,
    rearrange = (rows) => rows,
  } = style;
  const date = (iso: string) =>
    style.date
      ? iso.replace(/(\d+)-(\d+)-(\d+)/, (_all, y, m, d) => `${style.date?.(y, m, d)}`).replace('T', ' ')
      : iso;
  const quote = (cell: string) =>
    style.quoteAll || /["\n]/.test(cell) || cell.includes(delimiter[0])
      ? `"${cell.replaceAll('"', '""')}"`
      : cell;

  const rows = PEOPLE.map((p) => [
    p.name,
    p.zip,
    number(p.balance),
    boolean(p.active),
    date(p.joined),
    date(p.seen),
    p.note ?? '',
  ]);
  const lines = rearrange([Object.keys(PEOPLE_TYPES), ...rows]).map((row) => row.map(quote).join(delimiter));
  if (style.firstLine) lines.unshift(style.firstLine);
  return lines.map((line, index) => line + lineEnds[index % lineEnds.length]).join('');
}

export function csvSpellings(): Spelling[] {
  const habits = CSV_HABITS.flatMap((group) => Object.entries(group));
  return [
    ...inEachEncoding('CSV', peopleCsv()),
    ...habits.map(([name, style]) => ({
      name: `CSV with ${name}`,
      bytes: Buffer.from(peopleCsv(style)),
      warning: style.warning,
    })),
  ];
}
