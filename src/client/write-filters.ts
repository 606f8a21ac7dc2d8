/** What lies under these keys is stored or only read, so a `where` in it chooses nothing to write. */
const NOT_FILTERS = ['data', 'params', 'properties', 'select', 'aggregate', 'find', 'assert'];
const TOKEN = /"""[\s\S]*?"""|"(?:\\.|[^"\\])*"|#.*|(\$?\w+)\s*(:?)|[{}()]/g;

/**
 * JSON leaves out a key whose value is `undefined`, so `{ email: undefined }` would match every record.
 * @param keys Those that lead to `value`, from the input of a write.
 */
export function refuseUndefinedInFilters(value: unknown, keys: readonly string[], path: string): void {
  const decisive = keys.find((key) => key === 'where' || NOT_FILTERS.includes(key));
  if (decisive !== undefined && decisive !== 'where') return;
  if (typeof value !== 'object' || value === null || 'toJSON' in value) return;
  for (const [key, item] of Array.isArray(value) ? value.entries() : Object.entries(value)) {
    const place = typeof key === 'number' ? `${path}[${key}]` : `${path}.${key}`;
    if (decisive && item === undefined)
      throw new TypeError(
        `${place}: undefined cannot be in the filter of a write. Give a value, or leave it out.`,
      );
    refuseUndefinedInFilters(item, decisive ? keys : [...keys, String(key)], place);
  }
}

/**
 * Applies `refuseUndefinedInFilters` to each variable that a document passes to a mutation. It scans the text
 * for the keys around each variable, since the client has no GraphQL parser.
 */
export function refuseUndefinedInVariables(
  query: string,
  variables: Readonly<Record<string, unknown>>,
): void {
  const enclosing: string[] = [];
  let key = '';
  let isMutation = false;
  for (const [token, name, colon] of query.matchAll(TOKEN)) {
    if (token === '}' || token === ')') key = enclosing.pop() ?? '';
    // Arguments below a root field only read its result, so they count as standing under `find`.
    else if (token === '(') enclosing.push(enclosing.length > 1 ? 'find' : '');
    else if (token === '{') enclosing.push(key);
    else if (name?.startsWith('$')) {
      if (isMutation && !colon)
        refuseUndefinedInFilters(variables[name.slice(1)], [...enclosing, key], name.slice(1));
    } else if (name) {
      key = colon ? name : '';
      if (enclosing.length === 0 && /^(query|mutation)$/.test(name)) isMutation = name === 'mutation';
    }
  }
}
