import { readdirSync, readFileSync } from 'node:fs';
import { posix, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';

/** Each may import those after it. The package's entry point stands above them all. */
const LAYERS = ['index.ts', 'cli', 'server', 'graphql', 'domain', 'store', 'common'];
const SPECIFIER = /(?:^import |\bfrom |\bimport\()'([^']+)'/gm;

const source = fileURLToPath(new URL('../src/', import.meta.url));
const files = readdirSync(source, { recursive: true, encoding: 'utf8' })
  .filter((file) => file.endsWith('.ts'))
  .map((file) => file.replaceAll(sep, '/'));
const layerOf = (file: string) => file.split('/')[0];

const imports = files.flatMap((file) =>
  [...readFileSync(source + file, 'utf8').matchAll(SPECIFIER)].map(([, name]) => ({ file, name })),
);
const ofPackages = imports.filter(({ name }) => !name.startsWith('.'));
const betweenLayers = imports
  .filter(({ name }) => name.startsWith('.'))
  .map(({ file, name }) => ({ file, from: layerOf(file), to: layerOf(posix.join(file, '..', name)) }))
  .filter(({ from, to }) => from !== to);

const importersOf = (packages: RegExp) =>
  ofPackages.filter(({ name }) => packages.test(name)).map(({ file }) => file);

test('every file belongs to a layer or to the client', () => {
  expect(files.filter((file) => ![...LAYERS, 'client'].includes(layerOf(file)))).toEqual([]);
});

test('imports point down the layers, and the client stands alone', () => {
  expect(betweenLayers).toContainEqual(expect.objectContaining({ from: 'domain', to: 'store' }));
  const pointsDown = (from: string, to: string) =>
    LAYERS.includes(from) && LAYERS.indexOf(from) < LAYERS.indexOf(to);
  expect(betweenLayers.filter(({ from, to }) => !pointsDown(from, to))).toEqual([]);
});

test('the domain and all below it know nothing of GraphQL', () => {
  const importers = importersOf(/graphql|pothos|envelop|dataloader/);
  expect(importers).toContain('graphql/builder.ts');
  expect(importers.filter((file) => /^(domain|store|common)\//.test(file))).toEqual([]);
});

test('only the store and the local Neo4j use the driver', () => {
  const importers = importersOf(/^neo4j-driver/);
  expect(importers).toContain('store/cypher.ts');
  expect(importers.filter((file) => !/^(store|cli\/local-neo4j)\//.test(file))).toEqual([]);
});
