import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Client } from './client.js';
import type { CodeBlock } from './docs.js';
import { workspace } from './files.js';

/** The blocks that belong to the example before them. */
const ATTACHED = ['json variables', 'json result', 'text error', 'text output'];

export const hasExamples = (blocks: readonly CodeBlock[]) =>
  blocks.some(({ fence }) => ['graphql', 'sh run', ...ATTACHED].includes(fence));

/** The manual's commands are written for `sh`, which Windows lacks. */
export const canFollow = (blocks: readonly CodeBlock[]) =>
  process.platform !== 'win32' || blocks.every(({ fence }) => fence !== 'sh run');

/**
 * Does what a reader of these blocks would, in order, and compares what the manual shows.
 *
 * - `graphql` is sent, with the `json variables` after it, and as the user of its `# As {…}`. It must
 *   give the `json result`, which may leave out fields, or else exactly the `text error`.
 * - `sh run` is run, and must print exactly the `text output`.
 * - A block with a file's name, such as `json recordgate.json`, is saved.
 *
 * Gives the data of each request, and the output of each script.
 */
export async function follow(db: Client, blocks: readonly CodeBlock[], { cwd, shell } = workspace(db)) {
  const answers: any[] = [];
  const printed: string[] = [];
  for (const { fence, text, attached } of examplesIn(blocks)) {
    const local = text.replaceAll('http://127.0.0.1:4000/graphql', db.url);
    const file = /^\w+ (\S+\.\w+)$/.exec(fence)?.[1];
    if (fence === 'graphql') answers.push(await send(db, text, attached));
    else if (fence === 'sh run') printed.push(await run(shell, local, attached));
    else {
      expect(attached, `Nothing runs this example, so nothing checks its result:\n${text}`).toEqual({});
      if (file) writeFileSync(join(cwd, file), local);
    }
  }
  return { answers, printed };
}

type Attached = Partial<Record<string, string>>;

function examplesIn(blocks: readonly CodeBlock[]) {
  const examples: (CodeBlock & { attached: Attached })[] = [];
  for (const block of blocks) {
    if (ATTACHED.includes(block.fence)) examples[examples.length - 1].attached[block.fence] = block.text;
    else examples.push({ ...block, attached: {} });
  }
  return examples;
}

async function send(db: Client, query: string, attached: Attached) {
  const { 'json variables': variables, 'json result': result, 'text error': error } = attached;
  const claims = /^# As (.*)/.exec(query)?.[1];
  const caller = claims ? db.with({ 'x-act-as': claims }) : db;
  const { data, errors } = await caller.request(query, variables && JSON.parse(variables));
  const refusal = errors?.map(({ extensions, message }: any) => `${extensions.code}: ${message}`).join(' ');
  // The manual wraps a long message.
  expect.soft(refusal, query).toBe(error?.trim().replaceAll('\n', ' '));
  if (result) expect.soft(data, query).toMatchObject(JSON.parse(result));
  return data;
}

async function run(shell: ReturnType<typeof workspace>['shell'], script: string, attached: Attached) {
  const shown = attached['text output'];
  const { code, stdout } = await shell(`exec 2>&1; npx() { "$@"; }; PATH=node_modules/.bin:$PATH\n${script}`);
  expect.soft(code, `${script}\n${stdout}`).toBe(/^error: /m.test(shown ?? '') ? 1 : 0);
  if (shown) expect.soft(stdout.trimEnd(), script).toBe(shown.trimEnd());
  return stdout;
}
