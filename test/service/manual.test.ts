import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { expect, inject, onTestFinished, test } from 'vitest';
import { ERROR_CODES } from '../../src/common/errors.js';
import { DEFAULT_LIMITS, LIMITS, type LimitName } from '../../src/common/limits.js';
import { readSettings } from '../../src/server/settings.js';
import { Client } from '../support/client.js';
import { codeBlocks } from '../support/docs.js';
import { envOf, eventually } from '../support/serve.js';

const PAGE = 'docs/operations.md';

test('the manual lists every limit with its default, and every error code', () => {
  const manual = readFileSync('docs/errors.md', 'utf8').replace(/ +/g, ' ');
  const { fetchedCharacters, ...fixed } = LIMITS;
  expect(manual).toContain(`| \`${fetchedCharacters.setting}\` | heap ÷ 4 |`);
  for (const { setting, initial } of Object.values(fixed))
    expect(manual).toContain(
      `| \`${setting}\` | ${Number.isFinite(initial) ? initial.toLocaleString('en-US') : 'off'} |`,
    );
  for (const code of ERROR_CODES) expect(manual).toContain(`| \`${code}\` |`);
});

test("the README's limits are the defaults", () => {
  const readme = readFileSync('README.md', 'utf8');
  const shown = (name: LimitName, unit = 1) => (DEFAULT_LIMITS[name] / unit).toLocaleString('en-US');
  const MIB = 2 ** 20;
  for (const claim of [
    `up to ${shown('bodyBytes', MIB)} MiB and ${shown('importRecords')} records`,
    `a response up to ${shown('responseRecords')} records`,
    `${shown('userBodyBytes', MIB)} MiB, ${shown('userWrittenRecords')} records written`,
    `${shown('userReadRecords')} read and ${shown('userMs', 1000)} seconds`,
    `reaches back ${readSettings({}, {}).changeRetentionHours} hours`,
  ])
    expect(readme).toContain(claim);
});

test("the manual's embedding example serves its keys, and ends on SIGTERM", async () => {
  const [keys] = codeBlocks(PAGE, 'json keys');
  const child = spawn(process.execPath, ['--input-type=module', '--eval', codeBlocks(PAGE, 'ts')[0]], {
    env: { ...envOf(inject('neo4j')), PORT: '0', RECORDGATE_KEYS: keys },
  });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (output += text));
  await eventually(() => expect(output).not.toBe(''));
  expect(output).toMatch(/port: \d+/);

  const db = new Client(`http://127.0.0.1:${/port: (\d+)/.exec(output)?.[1]}/graphql`, {
    'x-api-key': JSON.parse(keys)[1].key,
  });
  await expect(db.count({ where: { Item: { $relation: { hops: 6 } } } })).rejects.toMatchObject({
    limit: 'RECORDGATE_MAX_HOPS',
  });
  child.kill('SIGTERM');
  expect(await once(child, 'close')).toEqual([0, null]);
});
