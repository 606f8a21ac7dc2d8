import { exec } from 'node:child_process';
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { TestProject } from 'vitest/node';
import { startLocalNeo4j } from '../../src/cli/local-neo4j/local-neo4j.js';
import { PLAN_ONCE, SHORT_LIVED_JVM } from './quick-neo4j.js';

interface Neo4jAccess {
  readonly uri: string;
  readonly username?: string;
  readonly password?: string;
}

interface TestNeo4j extends Neo4jAccess {
  stop(): Promise<void>;
}

declare module 'vitest' {
  interface ProvidedContext {
    neo4j: Neo4jAccess;
  }
}

/** Gives the tests a Neo4j, and a fresh `dist` for those that run the command line. */
export default async function setUp(project: TestProject): Promise<() => Promise<void>> {
  const [buildErrors, { uri, username, password, stop }] = await Promise.all([
    build(project.config.root),
    existingNeo4j() ?? throwawayNeo4j(),
  ]);
  if (buildErrors) {
    await stop();
    throw new Error(`The build failed:\n${buildErrors}`);
  }
  project.provide('neo4j', { uri, username, password });
  return stop;
}

function build(cwd: string): Promise<string | undefined> {
  return new Promise((resolve) => {
    exec('npm run --silent build', { cwd }, (error, stdout) =>
      resolve(error ? stdout || error.message : undefined),
    );
  });
}

function existingNeo4j(): TestNeo4j | undefined {
  const { TEST_NEO4J_URI: uri, TEST_NEO4J_USERNAME: username, TEST_NEO4J_PASSWORD: password } = process.env;
  return uri ? { uri, username, password, stop: async () => {} } : undefined;
}

async function throwawayNeo4j(): Promise<TestNeo4j> {
  const dataDir = await mkdtemp(join(tmpdir(), 'recordgate-test-'));
  const removeData = () => rm(dataDir, { recursive: true, force: true });
  try {
    const neo4j = await startLocalNeo4j({
      dataDir,
      report: console.log,
      jvmFlags: SHORT_LIVED_JVM,
      settings: PLAN_ONCE,
    });
    return { ...neo4j, stop: () => neo4j.stop().then(removeData) };
  } catch (error) {
    await removeData();
    throw error;
  }
}
