import { type ASTVisitor, GraphQLError, getNamedType, type ValidationContext } from 'graphql';
import { isLongInteger } from '../../common/lossless-json.js';

/** A validation rule. GraphQL's own `Float` would round an integer past ±2^53 without a word. */
export function exactFloats(context: ValidationContext): ASTVisitor {
  return {
    IntValue(node) {
      if (getNamedType(context.getInputType())?.name !== 'Float' || !isLongInteger(node.value)) return;
      const message = `${node.value} is too large to store exactly as a number. Keep it in a STRING field.`;
      context.reportError(new GraphQLError(message, { nodes: node }));
    },
  };
}
