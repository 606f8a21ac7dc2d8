import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { startLocalNeo4j } from '../../src/cli/local-neo4j/local-neo4j.js';
import { AS_IT_COMES, VARIANT } from '../variant.js';

export type Environment = Readonly<Record<string, string | undefined>>;

export interface Server {
  readonly url: string;
  /** Resident memory in MB, now and at its highest. Only Linux tells. */
  memory(): { readonly now: number; readonly peak: number };
  stop(): Promise<void>;
}

const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/** Lends a throwaway Neo4j as the environment that names it. `BENCH_NEO4J_URI` names an empty one instead. */
export async function withNeo4j(work: (env: Environment) => Promise<void>): Promise<void> {
  const { BENCH_NEO4J_URI: uri, BENCH_NEO4J_PASSWORD: password } = process.env;
  if (uri) return work({ NEO4J_URI: uri, NEO4J_USERNAME: 'neo4j', NEO4J_PASSWORD: password });
  const dataDir = await mkdtemp(join(tmpdir(), 'recordgate-bench-'));
  const neo4j = await startLocalNeo4j({ dataDir, report: console.error });
  try {
    await work({ NEO4J_URI: neo4j.uri, NEO4J_USERNAME: neo4j.username, NEO4J_PASSWORD: neo4j.password });
  } finally {
    await neo4j.stop();
    await rm(dataDir, { recursive: true, force: true });
  }
}

export function startRecordgate(env: Environment, checkout: string = ROOT): Promise<Server> {
  const RECORDGATE_AUTOMATIC_INDEXES = AS_IT_COMES ? 'on' : 'off';
  return startServer([join(checkout, 'dist/cli/main.js'), 'serve'], { RECORDGATE_AUTOMATIC_INDEXES, ...env });
}

/** Compiled first, so that no TypeScript loader adds to its memory. */
export async function startPeer(name: 'library' | 'floor', env: Environment): Promise<Server> {
  const outfile = join(ROOT, `node_modules/.cache/recordgate-bench/${name}.mjs`);
  const entryPoints = [join(ROOT, `bench/peers/${name}.ts`)];
  await build({ entryPoints, outfile, bundle: true, packages: 'external', platform: 'node', format: 'esm' });
  return startServer([outfile], { ...env, ...VARIANT });
}

async function startServer(args: readonly string[], env: Environment): Promise<Server> {
  const child = spawn(process.execPath, args, {
    env: { NODE_OPTIONS: process.env.BENCH_NODE_OPTIONS, NODE_ENV: 'production', PORT: '0', ...env },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  process.once('exit', () => child.kill());
  const megabytes = (field: string): number => {
    if (process.platform !== 'linux') return Number.NaN;
    const status = readFileSync(`/proc/${child.pid}/status`, 'utf8');
    return Number(new RegExp(`${field}:\\s*(\\d+)`).exec(status)?.[1]) / 1024;
  };

  for await (const line of createInterface(child.stdout)) {
    const url = /http:\/\/[^\s"]+/.exec(line)?.[0];
    if (!url) continue;
    child.stdout.resume();
    return {
      url,
      memory: () => ({ now: megabytes('VmRSS'), peak: megabytes('VmHWM') }),
      stop: async () => {
        if (child.kill()) await once(child, 'exit');
      },
    };
  }
  throw new Error(`${args[0]} ended before it was listening.`);
}
