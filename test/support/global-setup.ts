import { exec } from 'node:child_process';
import type { TestProject } from 'vitest/node';
import { PLAN_ONCE, SHORT_LIVED_JVM } from './quick-neo4j.js';
import { throwawayNeo4j } from './throwaway-neo4j.js';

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
    existingNeo4j() ??
      throwawayNeo4j({ report: console.log, jvmFlags: SHORT_LIVED_JVM, settings: PLAN_ONCE }),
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
