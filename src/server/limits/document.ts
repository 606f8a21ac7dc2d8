import { type DocumentNode, GraphQLError, Lexer, parse, Source, TokenKind } from 'graphql';
import type { Plugin } from 'graphql-yoga';
import { RecordgateError } from '../../common/errors.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { checkSelections, tooDeep } from './selections.js';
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

/** Keeps everything that recurses into a document well within the stack. The exact limits come later. */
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

const STEPS: Partial<Record<TokenKind, number>> = {
  [TokenKind.BRACE_L]: 1,
  [TokenKind.BRACKET_L]: 1,
  [TokenKind.BRACE_R]: -1,
  [TokenKind.BRACKET_R]: -1,
};
