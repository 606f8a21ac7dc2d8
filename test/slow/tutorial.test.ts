import { spawn } from 'node:child_process';
import { cpSync, mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { expect, inject, onTestFinished, test } from 'vitest';
import { newProject } from '../auth/support.js';
import { browserPath, eventually, launchBrowser, openOffline, screenshot } from '../support/browser.js';
import type { Client } from '../support/client.js';
import { compile, generateTypes } from '../support/codegen.js';
import { allCodeBlocks, codeBlocks } from '../support/docs.js';
import { workspace } from '../support/files.js';
import { follow } from '../support/follow.js';
import { PATIENT_USERS } from '../support/quick-neo4j.js';
import { envOf, runServe } from '../support/serve.js';

const TUTORIAL = 'docs/tutorial.md';
const APOLLO = 'docs/apollo.md';

/** Stands in for the tutorial's `npm install`, with this checkout's packages. Vite comes with vitest. */
function install(cwd: string) {
  const modules = join(cwd, 'node_modules');
  writeFileSync(join(cwd, 'package.json'), '{"type": "module"}');
  mkdirSync(join(modules, 'recordgate'), { recursive: true });
  for (const name of ['package.json', 'dist'])
    cpSync(name, join(modules, 'recordgate', name), { recursive: true });
  const packages =
    '.bin @apollo @graphql-typed-document-node @types graphql graphql-ws jose react react-dom rxjs ws';
  for (const name of packages.split(' ')) symlinkSync(resolve('node_modules', name), join(modules, name));
}

/** Stands in for `npx graphql-codegen`, with the same plugins and settings. */
async function generate(db: Client, cwd: string, operations: string) {
  const { schema, generates } = JSON.parse(readFileSync(join(cwd, 'codegen.json'), 'utf8'));
  expect(schema).toEqual({ [db.url]: { headers: { 'X-API-Key': db.headers['x-api-key'] } } });
  const api = await generateTypes(db, operations, generates['api.ts']);
  expect(api, 'an untyped field').not.toMatch(/: unknown\b(?! })/);
  writeFileSync(join(cwd, 'api.ts'), api);
}

/** Takes every step up to `npx vite`, in a project of its own and on a free port. */
async function followTutorial() {
  const [script] = codeBlocks(TUTORIAL, 'sh serve');
  const exported = script.replaceAll('"project": "todo"', `"project": "${newProject()}"`);
  const settings = [...exported.matchAll(/^export (\w+)='(.*)'$/gm)].map(([, name, value]) => [name, value]);
  const gateway = runServe({ ...envOf(inject('neo4j')), ...PATIENT_USERS, ...Object.fromEntries(settings) });
  const db = (await gateway.client()).with({ 'x-api-key': 'dev-admin-key' });
  const folder = workspace(db);
  install(folder.cwd);

  const blocks = allCodeBlocks(TUTORIAL);
  const codegen = blocks.findIndex(({ fence }) => fence === 'sh codegen');
  await follow(db, blocks.slice(0, codegen), folder);
  const [operations] = codeBlocks(TUTORIAL, 'graphql todo.graphql');
  await generate(db, folder.cwd, operations);
  const { printed } = await follow(db, blocks.slice(codegen), folder);
  return { db, operations, links: printed[printed.length - 1].trim().split('\n'), ...folder };
}

async function startVite(cwd: string): Promise<string> {
  const args = ['node_modules/.bin/vite', '--host', '127.0.0.1', '--port', '0'];
  const env = { PATH: process.env.PATH, NO_COLOR: '1' };
  const vite = spawn(process.execPath, args, { cwd, env, stdio: ['pipe', 'pipe', 'inherit'] });
  onTestFinished(() => void vite.kill());
  for await (const line of createInterface(vite.stdout)) {
    const origin = /http:\/\/[\d.:]+/.exec(line)?.[0];
    if (origin) return origin;
  }
  throw new Error('Vite ended before it was ready.');
}

test.runIf(browserPath)("the tutorial's page shows each user's own lists, live", async () => {
  const { db, cwd, links } = await followTutorial();
  const origin = await startVite(cwd);
  const browser = await launchBrowser();
  onTestFinished(() => browser.close());
  const open = (link: string) => openOffline(browser, link.replace('http://localhost:5173', origin));

  const [annsLink, bosLink] = links;
  const [ann, annAgain, bo] = [await open(annsLink), await open(annsLink), await open(bosLink)];
  await eventually(() => ann.locator('legend').allTextContents()).toEqual(['Home', 'Trip']);
  await eventually(() => bo.locator('legend, label').allTextContents()).toEqual(['Garden', 'Mow the lawn']);

  expect(await annAgain.getByLabel('Pack the tent').isChecked()).toBe(false);
  await ann.getByLabel('Pack the tent').click();
  for (const page of [ann, annAgain])
    await eventually(() => page.getByLabel('Pack the tent').isChecked()).toBe(true);
  expect(await db.data({ where: { title: 'Pack the tent' } })).toMatchObject([{ done: true }]);
  await screenshot(annAgain, 'tutorial');
});

/** The compiler fails on a marked line that has no error. */
const MISTAKES = `
import type { Client } from 'recordgate/client';
import * as api from './api.js';
declare const db: Client;
// @ts-expect-error
await db.request(api.ListsOfDocument);
// @ts-expect-error
await db.request(api.TickDocument, { id: 'a', done: 'yes' });
// @ts-expect-error
(await db.request(api.ListsOfDocument, { owner: 'a' })).searchList.records[0].titel;
// @ts-expect-error
await db.request(api.CreateDocument, { data: { tasks: { create: [{ titel: 'a' }] } } });
await db.request(api.CreateDocument, { data: { tasks: { create: [{ title: 'a' }] } } });
`;
const CREATE = 'mutation Create($data: ListInput!) { createList(data: $data) { id } }';

/** The page shows paging forwards, and says that it works backwards too. */
const BACKWARDS = `
await apollo.clearStore();
const back = { query: api.PageDocument, variables: { list: trip.id, last: 2 } };
const earlier = apollo.watchQuery(back);
const { data: last } = await earlier.refetch();
await earlier.fetchMore({ variables: { before: last!.list!.tasksConnection.pageInfo.startCursor } });
console.log(apollo.readQuery(back)!.list!.tasksConnection.edges.map(({ node }) => node.title).join(', '));
`;

test("the Apollo page's script compiles in the tutorial's project, and prints what it says", async () => {
  const { db, cwd, shell, operations } = await followTutorial();
  await generate(db, cwd, [operations, ...codeBlocks(APOLLO, 'graphql more.graphql'), CREATE].join('\n'));
  const script = codeBlocks(APOLLO, 'ts').join('\n').replace('http://127.0.0.1:4000/graphql', db.url);
  writeFileSync(join(cwd, 'script.ts'), script + BACKWARDS);
  writeFileSync(join(cwd, 'mistakes.ts'), MISTAKES);
  const options = ['--ignoreConfig', '--module', 'nodenext', '--types', 'node', '--skipLibCheck'];
  expect(await compile(cwd, ...options, 'script.ts', 'mistakes.ts')).toBe('');

  const shown = codeBlocks(APOLLO, 'text printed');
  expect(await shell('node --conditions=development script.js')).toEqual({
    code: 0,
    stdout: [...shown, shown[1]].join(''),
    stderr: '',
  });
});
