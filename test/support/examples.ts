import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { expect, inject, onTestFinished } from 'vitest';
import { PATIENT_USERS } from './quick-neo4j.js';
import { envOf } from './serve.js';

/** Runs the command of `npm run SCRIPT` until the test ends, and gives the address that it prints. */
export async function startExample(script: string): Promise<string> {
  const [, ...args] = JSON.parse(readFileSync('package.json', 'utf8')).scripts[script].split(' ');
  const env = {
    ...process.env,
    PORT: '0',
    ...PATIENT_USERS,
    ...envOf(inject('neo4j')),
  };
  const child = spawn(process.execPath, args, { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(child, 'exit');
  onTestFinished(async () => {
    child.kill();
    expect(await exited).toEqual([0, null]);
  });
  for await (const line of createInterface(child.stdout)) {
    const url = /^The \w+ is at (\S+)/.exec(line)?.[1];
    if (url) return url;
  }
  throw new Error('The example ended before it was ready.');
}
