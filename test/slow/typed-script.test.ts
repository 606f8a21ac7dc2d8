import { execFile } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { sign, startTrusting } from '../auth/support.js';
import { compile, generateTypes } from '../support/codegen.js';
import { workspace } from '../support/files.js';

const file = (name: string) => readFileSync(new URL(`typed-script/${name}`, import.meta.url), 'utf8');

/** The compiler fails on a marked line that has no error. */
const MISTAKES = `
import type { Client } from 'recordgate/client';
import * as api from './api.js';
declare const db: Client;
await db.request(api.TotalsDocument);
// @ts-expect-error
await db.request(api.BoardDocument);
// @ts-expect-error
await db.request(api.ChangeCardDocument, { id: 'a', data: { colum: { connect: 'b' } } });
// @ts-expect-error
await db.request(api.CreateBoardDocument, { data: { title: 'a', columns: { create: [{}] } } });
// @ts-expect-error
(await db.request(api.BoardDocument, { id: 'a' })).board?.colums;
`;

test('an Apollo script that builds a board compiles against generated types, and runs as a key and as a user', async () => {
  const db = await startTrusting();
  const { cwd, recordgate } = workspace(db, {
    'package.json': '{"type": "module"}',
    'recordgate.json': file('recordgate.json'),
    'board.ts': file('board.ts'),
    'mistakes.ts': MISTAKES,
  });
  mkdirSync(join(cwd, 'node_modules'));
  symlinkSync(resolve('.'), join(cwd, 'node_modules/recordgate'), 'junction');
  for (const name of ['@apollo', '@graphql-typed-document-node', '@types', 'ws'])
    symlinkSync(resolve('node_modules', name), join(cwd, 'node_modules', name), 'junction');

  expect(await recordgate('push', 'recordgate.json')).toMatchObject({ code: 0 });
  const settings = JSON.parse(file('codegen.json')).generates['api.ts'];
  const api = await generateTypes(db, file('board.graphql'), settings);
  expect(api, 'an untyped field').not.toMatch(/: unknown\b(?! })/);
  writeFileSync(join(cwd, 'api.ts'), api);
  const options = ['--module', 'nodenext', '--types', 'node', '--skipLibCheck'];
  expect(await compile(cwd, ...options, 'board.ts', 'mistakes.ts')).toBe('');

  const run = (script: string, env: object) =>
    promisify(execFile)(process.execPath, ['--conditions=development', script], {
      cwd,
      env: { RECORDGATE_URL: db.url, ...env },
    });
  const key = { RECORDGATE_KEY: 'write-key' };
  const printed = { stdout: file('output.txt'), stderr: '' };
  expect(await run('board.js', key)).toEqual(printed);
  // The key's tag is still there, and the user must not count it.
  expect(await run('board.js', { TOKEN: await sign() })).toEqual(printed);
  expect(await db.data()).toEqual([{ name: 'urgent' }, { name: 'urgent', owner: 'ann' }]);
});
