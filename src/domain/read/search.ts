import { badInput, RecordgateError } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import { columnsOf, exportColumns, writeCsv } from '../files/csv/write-csv.js';
import type { Explanation } from '../query/compile/compile.js';
import type { SearchInput } from '../query/parse/keys.js';
import { parseSearch, parseUnlimitedSearch } from '../query/parse/search.js';
import type { Relation } from '../query/plan/filter.js';
import type { Search } from '../query/plan/search.js';
import { fetchPage, type Page, withOneMore } from './page.js';
import { type Lookahead, NO_LOOKAHEAD, read } from './read.js';
import type { Reader } from './reader.js';

/** A checked search. Its page and its total are each fetched once, and only if asked for. */
export class SearchResult {
  #page: Promise<Page> | undefined;
  #total: Promise<number> | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly search: Search,
    private readonly lookahead: Lookahead,
  ) {}

  page(): Promise<Page> {
    this.#page ??= fetchPage(this.reader, this.search, this.lookahead);
    return this.#page;
  }

  async records(): Promise<StoredRecord[]> {
    if (this.search.projection?.kind === 'groups')
      throw badInput('records', 'grouped rows have no records of their own. Ask search for rows.');
    return (await this.page()).records;
  }

  total(): Promise<number> {
    this.#total ??= read(this.reader, { kind: 'total', from: this.search });
    return this.#total;
  }
}

export function search(reader: Reader, input: Maybe<SearchInput>, lookahead: Lookahead): SearchResult {
  return new SearchResult(reader, parseSearch(input, reader.project.limits), lookahead);
}

/** Neo4j visits each descendant once, so the depth needs no limit. */
const TO_DESCENDANTS: Relation = { direction: 'out', hops: { min: 1, max: 2 ** 31 - 2 } };

export function searchDescendants(
  reader: Reader,
  id: string,
  input: Maybe<SearchInput>,
  lookahead: Lookahead,
): SearchResult {
  const under = { id, relation: TO_DESCENDANTS };
  return new SearchResult(reader, { ...parseSearch(input, reader.project.limits), under }, lookahead);
}

export async function findOne(
  reader: Reader,
  input: Maybe<SearchInput>,
  lookahead: Lookahead = NO_LOOKAHEAD,
): Promise<StoredRecord | null> {
  const [first] = await firstRecords(reader, input, 1, lookahead);
  return first ?? null;
}

export async function findUnique(
  reader: Reader,
  input: Maybe<SearchInput>,
  lookahead: Lookahead,
): Promise<StoredRecord | null> {
  const [first, second] = await firstRecords(reader, input, 2, lookahead);
  if (second)
    throw new RecordgateError('NOT_UNIQUE', 'Several records match. Narrow the query, or use findOne.');
  return first ?? null;
}

function firstRecords(
  reader: Reader,
  input: Maybe<SearchInput>,
  count: number,
  lookahead: Lookahead,
): Promise<StoredRecord[]> {
  const parsed = parseSearch(input, reader.project.limits);
  return new SearchResult(
    reader,
    { ...parsed, limit: Math.min(parsed.limit ?? count, count) },
    lookahead,
  ).records();
}

export function explain(reader: Reader, input: SearchInput): Promise<Explanation> {
  const from = withOneMore(reader, parseSearch(input, reader.project.limits));
  return read(reader, { kind: 'explanation', from, branches: [] });
}

/** Every match as CSV. Past the response limit it fails, so a file is never cut short. */
export async function exportCsv(
  reader: Reader,
  query: Maybe<SearchInput>,
  escapeFormulas: Maybe<boolean>,
): Promise<string> {
  const search = parseUnlimitedSearch(query, reader.project.limits);
  const { rows, weight } = await fetchPage(reader, search);
  reader.budget.spend(weight);
  const selected = search.projection?.entries.map(({ key }) => key);
  return writeCsv(rows, { columns: exportColumns(columnsOf(rows), selected), escapeFormulas });
}
