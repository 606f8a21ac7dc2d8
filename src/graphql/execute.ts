import {
  type DocumentNode,
  type ExecutionArgs,
  type ExecutionResult,
  execute,
  type GraphQLSchema,
} from 'graphql';
import { type CompiledOperation, compileOperation } from './compiled-operation.js';

/** Compiling costs about as much as interpreting a few times, so a one-off document is not compiled. */
const USES_BEFORE_COMPILING = 2;

interface Usage {
  readonly schema: GraphQLSchema;
  readonly operationName: ExecutionArgs['operationName'];
  uses: number;
  compiled?: CompiledOperation;
}

/** Keyed by the parsed document, so an entry lives as long as the server's cache keeps that. */
const usages = new WeakMap<DocumentNode, Usage[]>();
/** A document can hold several operations, and serve several projects' schemas. */
const USAGES_PER_DOCUMENT = 8;

/** Executes a validated operation, through compiled code once it has come often enough. */
export function executeOperation(args: ExecutionArgs): ExecutionResult | Promise<ExecutionResult> {
  const usage = usageOf(args);
  if (usage.uses++ === USES_BEFORE_COMPILING) usage.compiled = compileOperation(args);
  return usage.compiled?.(args) ?? execute(args);
}

function usageOf({ schema, document, operationName }: ExecutionArgs): Usage {
  const known = usages.get(document) ?? [];
  const found = known.find((usage) => usage.schema === schema && usage.operationName === operationName);
  if (found) return found;
  const usage: Usage = { schema, operationName, uses: 0 };
  usages.set(document, [usage, ...known.slice(0, USAGES_PER_DOCUMENT - 1)]);
  return usage;
}
