import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import iconv from 'iconv-lite';
import { expect, onTestFinished, test, vi } from 'vitest';
import { importCommand } from '../../src/cli/commands.js';
import { inCommandTerms } from '../../src/cli/transfer/command-terms.js';
import { atRoots } from '../../src/cli/transfer/places.js';
import { printable, withProgress } from '../../src/cli/transfer/terminal.js';
import { schema } from '../../src/graphql/schema.js';
import { defineModels, MAIN, workspace } from '../support/files.js';
import { startGateway } from '../support/gateway.js';
import { csvSpellings, PEOPLE } from '../support/spellings.js';
import { workbook } from '../support/workbooks.js';

const lines = (count, line) => Array.from({ length: count }, (_, i) => `${line(i)}\n`).join('');

/** A server of the test's own that stands in for a gateway in trouble. */
async function stub(handler) {
  const server = createServer(handler).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  return { url: `http://127.0.0.1:${(server.address() as any).port}`, headers: {}, server };
}

test('every import option and CSV setting has a flag', () => {
  const flags = importCommand().options.map((option) => option.attributeName());
  const names = ['ImportOptions', 'CsvConfig'].flatMap((type) =>
    Object.keys((schema.getType(type) as any).getFields()),
  );
  expect(flags).toEqual(
    expect.arrayContaining(names.map((name) => name.replace('columnTypes', 'columnType'))),
  );
});

test("a file is sent as it was saved, under its name, and warnings speak the command's terms", async () => {
  const db = await startGateway();
  const { bytes } = csvSpellings().find(({ name }) => name.includes('1252'));
  const { recordgate } = workspace(db, {
    'people.CSV': bytes,
    'days.tsv': 'day\t\u001b[2Jx\u009b\n03/04/2024\t1,234\n',
  });
  const { code, stderr } = await recordgate('import', 'people.CSV');
  expect(stderr).toMatch(
    /^warning: people.CSV: .*Windows-1252.*--encoding.*\nImported people.CSV: 3 records created/,
  );
  expect([code, await db.data({ labels: ['people'] })]).toEqual([0, PEOPLE]);

  const tried = await recordgate('import', 'days.tsv', '--dry-run', '--return-result', '--date-order', 'MDY');
  expect(JSON.parse(tried.stdout)).toMatchObject({ label: 'days', data: { day: '2024-03-04' } });
  expect(tried.stderr).toMatch(
    /"\\u001b\[2Jx\\u009b".*--decimal-separator.*\nDry run of days.tsv: 1 record created/,
  );
  expect(await db.count()).toBe(3);
});

test('JSON takes the options as flags, and can name its own label', async () => {
  const db = await startGateway();
  const { recordgate } = workspace(db, { 'data.json': '{"item": [{"id": "1", "part": {"n": 2}}]}' });
  const flags =
    '--no-label --capitalize-labels --relationship-type HAS --convert-numeric-values-to-numbers --merge-by id --merge-strategy rewrite';
  await db.create('ITEM', { id: 1, old: true });
  expect((await recordgate('import', 'data.json', ...flags.split(' '))).stderr).toContain(
    '1 record created, 1 updated, 1 relationship.',
  );
  expect(await db.data({ labels: ['ITEM'], where: { PART: { $relation: { type: 'HAS' } } } })).toEqual([
    { id: 1 },
  ]);
});

test("a CSV past the gateway's limits is sent in parts, typed as one file and by the model", async () => {
  const db = await startGateway({ limits: { importRecords: 20, bodyBytes: 1500 } });
  await defineModels(db, [{ label: 'big', fields: [{ name: 'sku', type: 'STRING' }] }]);
  const last = '02134,31/12/2024,1.50,1e20,2024-01-01\n';
  const big = `zip,day,sku,size,note\n${lines(60, (i) => `${10000 + i},03/04/2024,${i},1,some text`)}${last}`;
  const { recordgate } = workspace(db, { 'big.csv': big, 'broken.csv': `${big}1,2,3,4,5,6\n` });

  expect(await recordgate('import', 'big.csv', '--atomic')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('does not fit one request'),
  });
  expect(await recordgate('import', 'broken.csv')).toMatchObject({
    code: 1,
    stderr: expect.stringContaining('broken.csv, line 63'),
  });
  expect(await db.count()).toBe(0);

  const { code, stderr } = await recordgate('import', 'big.csv');
  expect(stderr).toMatch(/several transactions\.\n(\d+ of 61 rows\n)+Imported big.csv: 61 records created/);
  const rows = await db.rows({ orderBy: 'asc' });
  expect([code, rows.length]).toEqual([0, 61]);
  expect(rows[0]).toMatchObject({ zip: '10000', day: '2024-04-03', sku: '0' });
  expect(rows[60]).toMatchObject({
    zip: '02134',
    sku: '1.50',
    size: 1e20,
    __proptypes: { note: 'string', size: 'number' },
  });
});

test('JSON Lines in parts says where it stopped', async () => {
  const db = await startGateway({ limits: { importRecords: 4, requestsPerSecond: 3 } });
  const file = `\n${lines(4, (i) => `{"id": ${i}, "part": {"n": 12345678901234567890}}`)}{"part": {}}\n`;
  const { code, stderr } = await workspace(db, { 'x.ndjson': file }).recordgate(
    'import',
    'x.ndjson',
    '--merge-by',
    'id',
    '--batch-size',
    '5',
  );
  expect(stderr).toMatch(/warning: .*12345678901234567890/);
  expect(stderr).toMatch(
    /error: x.ndjson, line 6, at "id": .*\nStopped before line 6. The first 4 of 5 rows are written.\n$/,
  );
  expect(code).toBe(4);
  expect(await (await startGateway({ project: db.project })).count()).toBe(8);
});

test('an interrupt lets the running transaction end, and says where it stopped', async () => {
  const db = await startGateway();
  const { cwd, env } = workspace(db, { 'x.csv': `n\n${lines(5000, String)}` });
  const child = spawn(process.execPath, [MAIN, 'import', 'x.csv', '--batch-size', '1'], { cwd, env });
  const [stderr, exit] = [text(child.stderr), once(child, 'exit')];
  await vi.waitUntil(() => db.count(), { timeout: 60_000 });
  child.kill('SIGINT');
  expect((await exit)[0]).toBe(4);
  expect(await stderr).toContain(`Stopped before line ${(await db.count()) + 2}.`);
});

test('an import goes on when nobody reads the records that it prints', async () => {
  const db = await startGateway();
  const { cwd, env } = workspace(db, { 'x.csv': 'n\n1\n2\n3\n' });
  const child = spawn(process.execPath, [MAIN, 'import', 'x.csv', '--batch-size', '1', '--return-result'], {
    cwd,
    env,
  });
  child.stdout.destroy();
  expect(await text(child.stderr)).toMatch(/cannot be printed.*3 records created/s);
});

test('each failure has a message and an exit code', async () => {
  const db = await startGateway();
  const { recordgate } = workspace(db, { 'x.csv': 'a\n1', 'x.json': '{}', 'x.ods': '' });
  const down = await stub(() => {});
  down.server.close();
  const cut = await stub((request) => request.resume().on('end', () => request.socket.destroy()));
  const other = await stub((_, response) => response.writeHead(404).end('<html>'));
  const cases: [string, number, RegExp][] = [
    ['none.csv', 1, /none.csv: no such file/],
    ['x.csv --key wrong', 1, /--key.*UNAUTHENTICATED/],
    ['x.csv --column-type b=number', 1, /--column-type.b: .*no column "b"/],
    ['x.csv --batch-size 0', 2, /whole number/],
    ['x.ods', 2, /--format/],
    ['x.json --delimiter ;', 2, /--delimiter is for CSV/],
    [`x.csv --url ${down.url}`, 3, /Cannot reach a gateway .*recordgate serve/],
    [`x.csv --url ${other.url}`, 3, /HTTP 404/],
    [`x.csv --url ${cut.url}`, 4, /may or may not have been written/],
  ];
  for (const [args, code, message] of cases)
    expect(await recordgate('import', ...args.split(' ')), args).toEqual({
      code,
      stdout: '',
      stderr: expect.stringMatching(message),
    });
  expect(await recordgate('import', '--help')).toMatchObject({
    code: 0,
    stdout: expect.stringMatching(/Examples:.*Exit codes:/s),
  });
});

test('a terminal gets a bar, and no control characters from the data', async () => {
  const { isTTY } = process.stderr;
  const write = vi.spyOn(process.stderr, 'write').mockReturnValue(true);
  vi.stubEnv('TERM', 'xterm');
  process.stderr.isTTY = true;
  onTestFinished(() => {
    process.stderr.isTTY = isTTY;
    write.mockRestore();
    vi.unstubAllEnvs();
  });
  await withProgress('rows', 2000, async (advance) => advance(1000));
  expect(write.mock.calls.join()).toMatch(/█{12}░{12} 1,000 of 2,000 rows/);
  expect(printable('a\u001b]0;\u0007\r\u202eé\n', '\n')).toBe('a\\u001b]0;\\u0007\\u000d\\u202eé\n');
});

test('workbooks, packed files and standard input are read, whole or in parts', async () => {
  const db = await startGateway();
  const book = await workbook({
    A: [['x']],
    B: [
      ['sku', 'day'],
      [100, new Date('2024-03-01')],
      [101, 'NA'],
    ],
  });
  const { recordgate, shell } = workspace(db, {
    'Item.csv.gz': gzipSync('sku,n\n100,1\nA7,1\n'),
    'book.xlsx': book,
    'pages.gz': gzipSync(iconv.encode('[{"sku":"表"}]\n[{"sku":"A7","n":2}]\n', 'shift_jis')),
  });
  await recordgate('import', 'Item.csv.gz');
  const upsert = '--label Item --merge-by sku --batch-size 1';
  const { stderr } = await shell(`
    recordgate import book.xlsx ${upsert} --sheet B --missing NA
    cat pages.gz | recordgate import - ${upsert} --encoding shift_jis`);
  expect(stderr).toMatch(
    /book.xlsx: 1 record created, 1 updated.*standard input: 1 record created, 1 updated/s,
  );
  expect(await db.data({ labels: ['Item'] })).toEqual([
    { sku: '100', n: 1, day: '2024-03-01' },
    { sku: 'A7', n: 2 },
    { sku: '101' },
    { sku: '表' },
  ]);
});

test('a message names the flag of the setting that it advises, but leaves quoted text alone', () => {
  const message =
    'file: "Set missing" is odd. Set headerLine or delimiter. Set missing. Set sheet. The missing cells…';
  expect(inCommandTerms(message, 'a.csv')).toBe(
    'a.csv: "Set missing" is odd. Set --header-line or --delimiter. Set --missing. Set --sheet. The missing cells…',
  );
});

test("a message about a batch of JSON names the roots' places in the file", () => {
  expect(atRoots('data.item').inWarning('data.item[0].a[1]: odd, as is data.item[1].b', [40, 41])).toBe(
    'data.item[40].a[1]: odd, as is data.item[41].b',
  );
});

test('JSON in parts gives what one import gives, with each warning once', async () => {
  const db = await startGateway();
  const users = {
    u1: { pet: { id: 1 }, mix: ['a', 1] },
    u2: { pet: { id: 1 }, mix: ['b', 2], owes: '9.50' },
    u3: 7,
  };
  const { recordgate } = workspace(db, { 'users.json': JSON.stringify(users) });
  const flags = ['--maps', '', ...'--merge-strategy sync --shared pet=id --types owes=number'.split(' ')];
  const [whole, parts] = await Promise.all([
    recordgate('import', 'users.json', ...flags),
    recordgate('import', 'users.json', ...flags, '--batch-size', '1', '--key', 'stranger-key'),
  ]);
  for (const { stderr } of [whole, parts]) {
    expect(stderr.match(/^warning.*/gm)).toEqual([expect.stringMatching(/data.u1.mix.*--keep-mixed-lists/)]);
    expect(stderr).toContain('4 records created, 0 updated, 2 relationships');
  }
  const trees = (client) => client.gql('{ search(query: {labels: ["users"]}) { records { tree } } }');
  expect(await trees(db.stranger)).toEqual(await trees(db));
});

test('a SYNC import says how many records it deletes, and so does its dry run', async () => {
  const db = await startGateway();
  await db.importJson('Order', { no: 1, line: [{ n: 1 }, { n: 2 }] });
  const { recordgate } = workspace(db, { 'Order.json': '{"no": 1, "line": [{"n": 1}]}' });
  for (const more of [['--dry-run'], []]) {
    const { stderr } = await recordgate(
      'import',
      'Order.json',
      '--merge-by',
      'no',
      '--merge-strategy',
      'sync',
      ...more,
    );
    expect(stderr).toContain('0 records created, 0 updated, 1 deleted, 0 relationships.');
  }
});

test('a write whose answer is refused is not reported as unwritten', async () => {
  const db = await startGateway({ limits: { responseCharacters: 300 } });
  const { recordgate } = workspace(db, { 'x.jsonl': lines(3, () => `{"text": "${'x'.repeat(400)}"}`) });
  expect(await recordgate('import', 'x.jsonl', '--return-result')).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('The write itself is stored.'),
  });
  expect(await recordgate('import', 'x.jsonl', '--return-result', '--batch-size', '2')).toMatchObject({
    code: 4,
    stderr: expect.stringContaining('Stopped before line 3. The first 2 of 3 rows are written.'),
  });
  expect(await db.count()).toBe(5);
});

test('a table in parts finds its stored keys under any name', async () => {
  const db = await startGateway();
  const name = 'No. $1';
  await db.createMany('x', [{ [name]: '100' }, { [name]: 7 }]);
  const { recordgate } = workspace(db, { 'x.csv': `${name},n\n100,1\n7,2\n` });
  const { stderr } = await recordgate('import', 'x.csv', '--merge-by', name, '--batch-size', '5');
  expect(stderr).toContain('0 records created, 2 updated');
});
