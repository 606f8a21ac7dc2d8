import { readFile } from 'node:fs/promises';

const RESET = `mutation ($catalogue: JSON) {
  deleteRecords(input: { query: {}, all: true }) { count }
  importJson(input: { label: "CATEGORY", data: $catalogue }) { created }
}`;

/** Replaces all that the key's project holds with the catalogue. */
export async function seed(url: string, key: string): Promise<void> {
  const catalogue: unknown = JSON.parse(await readFile(new URL('catalogue.json', import.meta.url), 'utf8'));
  const response = await fetch(url, {
    method: 'POST',
    headers: { 'content-type': 'application/json', 'x-api-key': key },
    body: JSON.stringify({ query: RESET, variables: { catalogue } }),
  });
  const { errors } = (await response.json()) as { errors?: [{ message: string }] };
  if (errors) throw new Error(`The catalogue was not imported. ${errors[0].message}`);
}
