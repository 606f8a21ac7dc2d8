import { type DocumentNode, isExecutableDefinitionNode, Kind } from 'graphql';
import { RecordgateError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { measurerOf } from './extent.js';
import { STACK_HEADROOM } from './variables.js';

/** Several times the standard query. Each is answered for every field of the schema, and for some twice over. */
const MOST_INTROSPECTION = 1000;
const FIELDS_PER_RECORD = 32;

const weights = new WeakMap<DocumentNode, number>();

export function checkSelections(document: DocumentNode, limits: Limits): void {
  const mostLevels = limits.graphqlDepth + STACK_HEADROOM;
  const measure = measurerOf(document, mostLevels);
  let widest = 0;
  for (const { kind, selectionSet } of document.definitions.filter(isExecutableDefinitionNode)) {
    const extent = measure(selectionSet);
    if (extent.levels > mostLevels) throw tooDeep(limits);
    // Whether a fragment is one of introspection shows only where it is spread.
    if (kind === Kind.FRAGMENT_DEFINITION) continue;
    if (extent.depth > limits.graphqlDepth) throw tooDeep(limits);
    if (extent.selections > limits.graphqlTokens)
      throw limitExceeded(limits, 'graphqlTokens', 'A fragment counts each time that it is spread.');
    if (extent.introspection > MOST_INTROSPECTION) {
      const message = `An operation may select at most ${MOST_INTROSPECTION} introspection fields. Split it.`;
      throw new RecordgateError('LIMIT_EXCEEDED', message, { limit: 'GraphQL introspection' });
    }
    widest = Math.max(widest, extent.widest);
  }
  if (widest > FIELDS_PER_RECORD) weights.set(document, Math.ceil(widest / FIELDS_PER_RECORD));
}

/** How many times each record counts against the response limit: a thousand aliases make one a thousand times as large. */
export function recordWeight(document: DocumentNode): number {
  return weights.get(document) ?? 1;
}

export function tooDeep(limits: Limits): RecordgateError {
  return limitExceeded(limits, 'graphqlDepth', 'Select fewer levels, or use tree.');
}
