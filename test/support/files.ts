import { execFile } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { type Client, IMPORTED, Refusal } from './client.js';

export const MAIN = fileURLToPath(new URL('../../dist/cli/main.js', import.meta.url));
export const VEGA = fileURLToPath(new URL('../../node_modules/vega-datasets/data', import.meta.url));
export const WITH_RECORDS = '{ created updated warnings records { label data propTypes } }';

export const importCsv = (db: Client, input: object, selection = IMPORTED) =>
  db.mutate('importCsv', 'ImportCsvInput', { label: 'Row', ...input }, selection);

export const exportCsv = async (db: Client, query?: object, escapeFormulas?: boolean) =>
  (
    await db.gql(
      'query ($query: SearchQuery, $escapeFormulas: Boolean) { exportCsv(query: $query, escapeFormulas: $escapeFormulas) }',
      { query, escapeFormulas },
    )
  ).exportCsv;

export const defineModels = (db: Client, models: object[]) =>
  db.gql('mutation ($models: [ModelInput!]!) { defineModels(models: $models) { label } }', { models });

/** Runs `importCsv` or `importJson` on a multipart upload. */
export async function upload(
  db: Client,
  kind: 'Csv' | 'Json',
  file: Uint8Array | string,
  input: object,
  selection = IMPORTED,
) {
  const query = `mutation ($input: Import${kind}Input!) { result: import${kind}(input: $input) ${selection} }`;
  const body = new FormData();
  body.set('operations', JSON.stringify({ query, variables: { input: { ...input, file: null } } }));
  body.set('map', '{"0": ["variables.input.file"]}');
  body.set('0', new Blob([file]));
  const { data, errors }: any = await (
    await fetch(db.url, { method: 'POST', headers: db.headers, body })
  ).json();
  if (errors) throw new Refusal(errors[0]);
  return data.result;
}

/** Every page of a project's dump. */
export async function dumpPages(db: Client, limit?: number) {
  const query =
    'query ($after: String, $limit: Int) { dump(after: $after, limit: $limit) { entries pageInfo { hasNextPage endCursor } } }';
  const pages: any[][] = [];
  for (let after = null; ; ) {
    const { entries, pageInfo } = (await db.gql(query, { after, limit })).dump;
    pages.push(entries);
    if (!pageInfo.hasNextPage) return pages;
    after = pageInfo.endCursor;
  }
}

/** A whole dump with its relationships in a fixed order, so that two projects can be compared. */
export async function dumpOf(db: Client) {
  const entries = (await dumpPages(db)).flat();
  const links = entries.filter(({ kind }) => kind === 'relationship');
  const sorted = links.toSorted((a, b) => (JSON.stringify(a) < JSON.stringify(b) ? -1 : 1));
  return entries.toSpliced(-1 - links.length, links.length, ...sorted);
}

export const restore = async (db: Client, entries: unknown[]) =>
  (await db.gql('mutation ($entries: [JSON!]!) { restore(entries: $entries) }', { entries })).restore;

/** A folder with these files, until the test ends, and a way to run programs in it as `db`'s client. */
export function workspace(
  db: Pick<Client, 'url' | 'headers'>,
  files: Record<string, string | Uint8Array> = {},
) {
  const cwd = mkdtempSync(join(tmpdir(), 'recordgate-files-'));
  onTestFinished(() => rmSync(cwd, { recursive: true }));
  for (const [name, content] of Object.entries(files)) writeFileSync(join(cwd, name), content);
  const env = { PATH: process.env.PATH, RECORDGATE_URL: db.url, RECORDGATE_KEY: db.headers['x-api-key'] };
  const run = (program: string, args: string[]) =>
    new Promise<{ code: unknown; stdout: string; stderr: string }>((resolve) => {
      execFile(program, args, { cwd, env }, (error, stdout, stderr) =>
        resolve({ code: error?.code ?? 0, stdout, stderr }),
      );
    });
  return {
    cwd,
    env,
    recordgate: (...args: string[]) => run(process.execPath, [MAIN, ...args]),
    /** Runs a script from the manual. */
    shell: (script: string) =>
      run('sh', [
        '-ec',
        `recordgate() { "$NODE" "$MAIN" "$@"; }; NODE=$1; MAIN=$2\n${script}`,
        'sh',
        process.execPath,
        MAIN,
      ]),
  };
}
