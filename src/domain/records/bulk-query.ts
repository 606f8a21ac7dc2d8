import { badInput } from '../../common/errors.js';
import type { Maybe } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import { ALWAYS } from '../search/filter.js';
import { parseMatches } from '../search/parse/search.js';
import type { Search, SearchInput } from '../search/query.js';

/** The query of a bulk write. An undefined variable drops its key, so a `where` can empty by accident. */
export function parseBulkQuery(query: SearchInput, all: Maybe<boolean>, limits: Limits): Search {
  const search = parseMatches(query, limits);
  if (search.filter === ALWAYS && !all) {
    throw badInput(
      'where',
      'is absent or always true, so every record would be touched. If that is meant, pass all: true.',
    );
  }
  return search;
}
