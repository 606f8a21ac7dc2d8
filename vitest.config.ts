import { fileURLToPath } from 'node:url';
import { defineConfig, type Plugin } from 'vitest/config';
import { IndexesFirst } from './test/support/sequencer.js';

/** The modes that run many generated cases, and the variable that says how many. */
const CASES: Record<string, string> = { search: 'SEARCH_CASES', rules: 'RULES_CASES' };

/** Tests get the code that their set-up has just built, which runs faster than what Vite makes of it. */
const builtSource: Plugin = {
  name: 'built-source',
  enforce: 'pre',
  resolveId(id, importer) {
    const [, file] = /^(?:\.\.\/)+src\/(.*\.js)$/.exec(id) ?? [];
    // Neo4j starts while the build is still running.
    if (!file || importer?.endsWith('/throwaway-neo4j.ts')) return undefined;
    return fileURLToPath(new URL(`dist/${file}`, import.meta.url));
  },
};

export default defineConfig(({ mode }) => ({
  // Node gives dependencies graphql's CommonJS build; our own files must get that same copy.
  resolve: { alias: [{ find: /^graphql$/, replacement: 'graphql/index.js' }] },
  // A watcher would not build again, and the slow tests pack, which empties `dist`.
  plugins: process.argv.includes('run') && mode !== 'slow' ? [builtSource] : [],
  test: {
    // What restarts Neo4j, packs or drives a browser is left to `npm run test:slow`.
    include: mode === 'slow' ? ['test/slow/**/*.test.ts'] : ['test/**/*.test.ts', '!test/slow/**'],
    env: mode in CASES ? { [CASES[mode]]: process.env[CASES[mode]] || '10000' } : {},
    globalSetup: 'test/support/global-setup.ts',
    // Files share modules and one gateway per worker; each test has a project of its own instead.
    isolate: false,
    maxWorkers: 2,
    // Requests make much short-lived garbage, which a larger young generation collects less often.
    execArgv: ['--max-semi-space-size=64'],
    // The built package is loaded as its users load it, without being transformed again.
    server: { deps: { external: [/\/dist\//] } },
    sequence: { sequencer: IndexesFirst },
    testTimeout: 300_000,
    hookTimeout: 300_000,
  },
}));
