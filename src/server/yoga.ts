import type { IncomingMessage, ServerResponse } from 'node:http';
import {
  type ExecutionArgs,
  type ExecutionResult,
  type GraphQLError,
  getOperationAST,
  locatedError,
} from 'graphql';
import { createYoga, type GraphQLParams, isAsyncIterable, type Plugin } from 'graphql-yoga';
import type { ErrorCode } from '../common/errors.js';
import { isObject } from '../common/json.js';
import type { Limits } from '../common/limits.js';
import type { TransactionRegistry } from '../domain/session/registry.js';
import { exactFloats } from '../graphql/typed/exact-floats.js';
import { schemaOf } from '../graphql/typed/project-schema.js';
import type { Admitted } from './admission.js';
import type { Executor } from './executor.js';
import { documentCache, useDocumentLimits } from './limits/document.js';
import { rollBackIfWrite } from './refused-writes.js';
import { formatResult, type Reporter } from './reporter.js';
import { sendJson } from './responses.js';

interface ServerContext {
  readonly admitted: Admitted;
  /** The operation, if it has been started already. */
  readonly running?: Promise<ExecutionResult>;
}

export type Prepared = ExecutionArgs | { readonly errors: readonly GraphQLError[] };

export interface GraphqlHandler {
  /** Answers a query or a mutation over HTTP. */
  answer(request: IncomingMessage, response: ServerResponse, admitted: Admitted): Promise<void>;
  /** Parses and validates, with the same limits and caches, for those who execute it themselves. */
  prepare(admitted: Admitted): Prepared;
}

export function createGraphqlHandler(
  execute: Executor,
  transactions: TransactionRegistry,
  limits: Limits,
  reporter: Reporter,
): GraphqlHandler {
  const yoga = createYoga<ServerContext>({
    plugins: [
      useAdmitted(execute),
      useDocumentLimits(limits),
      { onValidate: ({ addValidationRule }) => addValidationRule(exactFloats) } satisfies Plugin,
      useErrorCodes(reporter),
      useRefusedWrites(transactions),
    ],
    // Syntax errors hold their source too, and are not worth keeping.
    parserAndValidationCache: {
      documentCache: documentCache(),
      errorCache: { get: () => {}, set: () => {} },
    },
    // The gateway does these before a request gets here.
    cors: false,
    graphiql: false,
    landingPage: false,
    multipart: false,
    maskedErrors: false,
    logging: false,
    // It may be mounted under any prefix.
    graphqlEndpoint: '*',
    // Yoga would answer any address that ends in this. None can end in a space.
    healthCheckEndpoint: ' ',
  });
  const prepare: GraphqlHandler['prepare'] = (admitted) => {
    const { query, operationName, variables } = admitted.params;
    const { schema, parse, validate } = yoga.getEnveloped({ admitted });
    try {
      const document = parse(query);
      const errors = validate(schema, document);
      return errors.length > 0 ? { errors } : { schema, document, operationName, variableValues: variables };
    } catch (error) {
      return { errors: [locatedError(error, undefined)] };
    }
  };

  // Yoga's Request and Response cost a small request much of its time, so a plain success does without.
  const answer: GraphqlHandler['answer'] = async (request, response, admitted) => {
    const args = isPlainPost(request, admitted.params) ? prepare(admitted) : undefined;
    const isRunnable = args && 'document' in args && getOperationAST(args.document, args.operationName);
    const running = isRunnable ? execute(args, admitted) : undefined;
    const result = await running?.catch(() => undefined);
    if (result && !result.errors) sendJson(response, 200, result, request.headers.accept);
    else await yoga.handle(request, response, { admitted, running });
  };

  return { answer, prepare };
}

/** Whether a request wants JSON, and has nothing that Yoga would refuse before it looks at the document. */
function isPlainPost({ method, headers }: IncomingMessage, params: GraphQLParams): boolean {
  const { query, variables, operationName, extensions, ...others } = params;
  return (
    method === 'POST' &&
    headers.accept?.endsWith('json') === true &&
    typeof query === 'string' &&
    typeof (operationName ?? '') === 'string' &&
    isObject(variables ?? {}) &&
    isObject(extensions ?? {}) &&
    Object.keys(others).length === 0
  );
}

function useAdmitted(execute: Executor): Plugin<ServerContext, ServerContext> {
  return {
    onRequestParse({ serverContext, setRequestParser }) {
      setRequestParser(() => serverContext.admitted.params);
    },
    onEnveloped({ context, setSchema }) {
      setSchema(schemaOf((context as ServerContext).admitted.project.catalog));
    },
    onExecute({ args: { contextValue }, setExecuteFn }) {
      setExecuteFn((args: ExecutionArgs) => contextValue.running ?? execute(args, contextValue.admitted));
    },
  };
}

/** A mutation that GraphQL refuses, say for a missing variable, has an error that belongs to no field. */
function useRefusedWrites(transactions: TransactionRegistry): Plugin<object, ServerContext> {
  return {
    onResultProcess({ result, serverContext }) {
      const { project, caller, transactionId, params } = serverContext.admitted;
      if (transactionId === undefined || caller.scope === 'read') return;
      const refusal = (result as ExecutionResult).errors?.find(({ path }) => !path);
      if (!refusal) return;
      const code = refusal.extensions.code as ErrorCode;
      return rollBackIfWrite(transactions, { project, transactionId, code, params: () => params });
    },
  };
}

function useErrorCodes(reporter: Reporter): Plugin {
  return {
    onResultProcess({ result, setResult }) {
      if (Array.isArray(result) || isAsyncIterable(result) || !result.errors) return;
      setResult(formatResult(result, reporter));
    },
  };
}
