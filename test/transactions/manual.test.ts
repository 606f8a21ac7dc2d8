import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { promisify } from 'node:util';
import { expect, inject, onTestFinished, test } from 'vitest';
import { codeBlocks } from '../support/docs.js';
import { startGateway } from '../support/gateway.js';

const run = (args: string[], env = {}) =>
  promisify(execFile)(process.execPath, args, { env: { ...process.env, ...env } }).catch((error) => {
    throw new Error(error.stdout + error.stderr);
  });

const ENDING = `
const confirmation = new TransactionBuilder();
confirmation.call({ name: 'confirm', params: { order: results[order.index]?.created[0] } });
await db.run(confirmation);
server.close().closeAllConnections();
await gateway.close();
async function address() {
  if (!server.listening) await new Promise((resolve) => server.once('listening', resolve));
  return \`http://127.0.0.1:\${(server.address() as { port: number }).port}/graphql\`;
}`;

test('the manual’s TypeScript compiles against the built package, and runs as one program', async () => {
  const program = ['docs/transactions.md', 'docs/client.md']
    .flatMap((page) => codeBlocks(page, 'ts'))
    .join('\n')
    .replace('listen(4000,', 'listen(0,')
    .replaceAll("'http://localhost:4000/graphql'", 'await address()');
  expect(program).not.toMatch(/4000|localhost/);
  // Inside the package, so that it can import the package by name.
  const folder = await mkdtemp('test/example-');
  onTestFinished(() => rm(folder, { recursive: true }));
  await writeFile(`${folder}/main.ts`, program + ENDING);
  const compilerOptions = { noEmit: false, rootDir: '.', lib: ['ES2023', 'DOM'] };
  await writeFile(
    `${folder}/tsconfig.json`,
    JSON.stringify({ extends: '../../tsconfig.json', compilerOptions, include: ['main.ts'] }),
  );
  await run(['node_modules/typescript/bin/tsc', '-p', folder]);

  const db = await startGateway();
  const { uri, username, password } = inject('neo4j');
  const { stdout } = await run([`${folder}/main.js`], {
    NEO4J_URI: uri,
    NEO4J_USERNAME: username,
    NEO4J_PASSWORD: password,
    RECORDGATE_KEY: 'key',
    RECORDGATE_KEYS: JSON.stringify([{ key: 'key', project: db.project, scopes: ['write'] }]),
  });
  expect(stdout).toBe('0\nOrder\n9\nSending the confirmation\n');
  expect(await db.data()).toEqual([
    { note: '$ref: is only text here', status: 'confirmed' },
    { product: 'ink', price: 4 },
    { price: 4, stock: 18 },
  ]);
});
