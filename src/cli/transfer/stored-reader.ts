import { chunks } from '../../common/collections.js';
import type { Json, JsonObject } from '../../common/json.js';
import { SAMPLE_SIZE, type StoredReader } from '../../domain/import/csv-stored.js';
import type { Properties } from '../../store/document.js';
import { isTooLarge, isTooMuchToRead } from './batches.js';
import type { Connection } from './connection.js';

const RECORDS =
  'query ($query: SearchQuery) { search(query: $query) { items: records { id data types: propTypes } } }';
const ROWS = 'query ($query: SearchQuery) { search(query: $query) { items: rows } }';

type Found = Properties & { readonly id: string };

/** Asks the gateway what `importCsv` would read for itself. */
export function storedReader(gateway: Connection): StoredReader {
  const search = async <Item>(document: string, query: object): Promise<Item[]> =>
    (await gateway.request<{ search: { items: Item[] } }>(document, { query })).search.items;
  return {
    async sample(label) {
      const some = (limit: number): Promise<Found[]> =>
        search<Found>(RECORDS, { labels: [label], orderBy: 'asc', limit }).catch((error: unknown) => {
          if (!isTooLarge(error) || limit === 1) throw error;
          return some(Math.ceil(limit / 2));
        });
      return some(SAMPLE_SIZE);
    },
    async byId(ids) {
      const records = await inParts(ids, (some) =>
        search<Found>(RECORDS, { where: { $id: { $in: some } }, limit: some.length }),
      );
      return new Map(records.map((record) => [record.id, record]));
    },
    async valuesAmong(label, name, values) {
      const rows = await inParts(values, (some) =>
        search<JsonObject>(ROWS, {
          labels: [label],
          where: { [`=${name}`]: { $in: some } },
          select: { value: `$record.${name}` },
          groupBy: ['value'],
        }),
      );
      return rows.map(({ value }) => value as Json);
    },
  };
}

/** Asks for all at once, or in halves where that is too much for the gateway. */
async function inParts<Key, Item>(
  keys: readonly Key[],
  ask: (keys: readonly Key[]) => Promise<Item[]>,
): Promise<Item[]> {
  try {
    return keys.length === 0 ? [] : await ask(keys);
  } catch (error) {
    if (!isTooMuchToRead(error) || keys.length === 1) throw error;
    const parts: Item[][] = [];
    for (const half of chunks(keys, Math.ceil(keys.length / 2))) parts.push(await inParts(half, ask));
    return parts.flat();
  }
}
