import { createRequire } from 'node:module';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { canonicalJson } from '../../src/common/json.js';
import { startGateway } from '../support/gateway.js';
import { objectSample, ROW_COUNT } from '../support/json-arbitraries.js';

const TREES = 'query ($ids: [ID!]!) { recordsByIds(ids: $ids) { tree propTypes } }';

test('generated JSON, with awkward names and every kind of value, survives import and tree', async () => {
  const db = await startGateway();
  const query = 'mutation ($data: JSON) { importJson(input: {label: "ROOT", data: $data}) { rootIds } }';
  const rowsSeen = new Set<string>();

  const survives = fc.asyncProperty(
    fc.array(objectSample(3), { minLength: 1, maxLength: 5 }),
    async (roots) => {
      // Sent as text, because JavaScript's own JSON cannot hold a long integer.
      const data = `[${roots.map(({ json }) => json)}]`;
      const reply = await db.post(`{"query": ${JSON.stringify(query)}, "variables": {"data": ${data}}}`);
      expect(reply.errors).toBeUndefined();
      const { recordsByIds } = await db.gql(TREES, { ids: reply.data.importJson.rootIds });
      const expected = roots.map(({ readBack, propTypes }) => ({ tree: readBack, propTypes }));
      // Compared as text, where a key such as `constructor` or `__proto__` is like any other.
      expect(canonicalJson(recordsByIds)).toBe(canonicalJson(expected));
      for (const row of roots.flatMap(({ rows }) => rows)) rowsSeen.add(row);
    },
  );
  await fc.assert(survives, { seed: 20240902, numRuns: 25 });
  expect(rowsSeen.size).toBe(ROW_COUNT);
});

test('world-countries imports in one request, is searched, and comes back equal', async () => {
  const countries: any[] = createRequire(import.meta.url)('world-countries/countries.json');
  const db = await startGateway();
  const { created, relationships, rootIds } = await db.importJson('COUNTRY', countries);
  const objectsIn = (value: any): number =>
    typeof value === 'object' && value !== null
      ? Object.values(value).reduce<number>(
          (sum, item) => sum + objectsIn(item),
          Array.isArray(value) ? 0 : 1,
        )
      : 0;
  expect(created).toBe(objectsIn(countries));
  expect(relationships).toBe(created - countries.length);

  const where = { landlocked: true, currencies: { EUR: {} }, languages: { deu: 'German' } };
  const expected = countries.filter(
    ({ landlocked, currencies, languages }) => landlocked && currencies.EUR && languages.deu === 'German',
  );
  const found = await db.data({ labels: ['COUNTRY'], where });
  expect(found.map(({ cca3 }: any) => cca3)).toEqual(expected.map(({ cca3 }) => cca3));
  expect(found).toContainEqual(expect.objectContaining({ cca3: 'LUX' }));

  const { recordsByIds } = await db.gql(TREES, { ids: rootIds });
  expect(recordsByIds.map(({ tree }: any) => tree)).toEqual(countries);
});
