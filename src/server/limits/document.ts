import {
  type DocumentNode,
  GraphQLError,
  isExecutableDefinitionNode,
  Kind,
  Lexer,
  parse,
  Source,
  TokenKind,
} from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { LRUCache } from 'lru-cache';
import { RecordgateError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { measurerOf } from './extent.js';
import { STACK_HEADROOM } from './variables.js';

/** Documents are checked as they are parsed, so one that comes from the cache costs nothing. */
export function useDocumentLimits(limits: Limits): Plugin {
  const parseFn = (source: string | Source): DocumentNode => {
    try {
      return parseWithin(typeof source === 'string' ? new Source(source) : source, limits);
    } catch (error) {
      // As a GraphQLError it gets the HTTP status of any other document that is refused.
      throw error instanceof RecordgateError
        ? new GraphQLError(error.message, { originalError: error })
        : error;
    }
  };
  return { onParse: ({ setParseFn }) => setParseFn(parseFn) };
}

function parseWithin(source: Source, limits: Limits): DocumentNode {
  let document: DocumentNode;
  try {
    document = parse(source, { maxLexicalTokens: limits.graphqlTokens, maxComments: limits.graphqlTokens });
  } catch (error) {
    // The parser ran out of stack; the brackets tell which limit that is past.
    if (error instanceof RangeError) checkBrackets(source, limits);
    if (error instanceof GraphQLError && error.message.endsWith('Parsing aborted.'))
      throw limitExceeded(limits, 'graphqlTokens', 'Send the data in variables, or split the request.');
    throw error;
  }
  checkBrackets(source, limits);
  checkSelections(document, limits);
  return document;
}

/**
 * Refuses brackets so deep that code which recurses into the document could overflow the stack. The exact
 * limits are checked later.
 */
function checkBrackets(source: Source, limits: Limits): void {
  const lexer = new Lexer(source);
  let parentheses = 0;
  let selections = 0;
  let values = 0;
  for (let { kind } = lexer.advance(); kind !== TokenKind.EOF; { kind } = lexer.advance()) {
    if (kind === TokenKind.PAREN_L) parentheses++;
    else if (kind === TokenKind.PAREN_R) parentheses--;
    const step = STEPS[kind];
    if (step === undefined) continue;
    if (parentheses > 0) values += step;
    else selections += step;
    if (values > limits.nesting + STACK_HEADROOM)
      throw limitExceeded(limits, 'nesting', 'Flatten it.', 'query');
    if (selections > limits.graphqlDepth + STACK_HEADROOM) throw tooDeep(limits);
  }
}

/** How each bracket changes the depth. */
const STEPS: Partial<Record<TokenKind, number>> = {
  [TokenKind.BRACE_L]: 1,
  [TokenKind.BRACKET_L]: 1,
  [TokenKind.BRACE_R]: -1,
  [TokenKind.BRACKET_R]: -1,
};

/**
 * Several times as many as the standard introspection query selects. It needs a bound because each is
 * answered once or twice for every field of the schema.
 */
const MOST_INTROSPECTION = 1000;
const FIELDS_PER_RECORD = 32;

const weights = new WeakMap<DocumentNode, number>();

function checkSelections(document: DocumentNode, limits: Limits): void {
  const mostLevels = limits.graphqlDepth + STACK_HEADROOM;
  const measure = measurerOf(document, mostLevels);
  let widest = 0;
  for (const { kind, selectionSet } of document.definitions.filter(isExecutableDefinitionNode)) {
    const extent = measure(selectionSet);
    if (extent.levels > mostLevels) throw tooDeep(limits);
    // The other limits are for operations, since only the place where a fragment is spread shows whether it
    // introspects.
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

/**
 * How many times each record counts against the response limit. Aliases can make one record arbitrarily
 * large, so a very wide selection counts as several.
 */
export function recordWeight(document: DocumentNode): number {
  return weights.get(document) ?? 1;
}

function tooDeep(limits: Limits): RecordgateError {
  return limitExceeded(limits, 'graphqlDepth', 'Select fewer levels, or use tree.');
}

/** A parsed document takes up to 200 times the memory of its text, and its compiled form more. */
const CACHED_CHARACTERS = 256 * 1024;
/** Each entry is charged this much beside its text, so that the cache never holds more than 1,024. */
const OVERHEAD = 256;

/** Yoga's own cache counts entries, so it would hold a thousand documents of 32 MB each. */
export function documentCache(): LRUCache<string, DocumentNode> {
  return new LRUCache({
    maxSize: CACHED_CHARACTERS,
    maxEntrySize: CACHED_CHARACTERS / 8 + OVERHEAD,
    sizeCalculation: (_document, source) => source.length + OVERHEAD,
  });
}
