import { GatewayError, type GraphqlError, graphqlErrorsIn, partialDataIn } from './errors.js';
import { refuseUndefinedInVariables } from './write-filters.js';

export type Variables = Readonly<Record<string, unknown>>;
export type HeaderMap = Readonly<Record<string, string>>;

export interface GraphqlResponse {
  readonly data?: unknown;
  readonly errors?: readonly GraphqlError[];
}

/** Sends one operation, with these headers added to your own. Write one to use any other GraphQL client. */
export type Send = (
  query: string,
  variables: Variables,
  headers: HeaderMap,
  signal?: AbortSignal,
) => Promise<GraphqlResponse>;

type Token = string | null | undefined;

export interface HttpConnection {
  /** Such as `http://localhost:4000/graphql`. */
  readonly url: string | URL;
  readonly key?: string;
  /** A signed-in user's token, or a function that is asked for it at each request. With none, `key` stands alone. */
  readonly token?: Token | (() => Token | Promise<Token>);
  readonly headers?: HeaderMap;
  readonly fetch?: typeof fetch;
}

export interface ApolloConnection {
  /** An `ApolloClient`, whose links supply the URL and the key. */
  readonly apollo: {
    query(options: never): Promise<unknown>;
    mutate(options: never): Promise<unknown>;
  };
  /** Apollo's `gql`. This package has no parser of its own. */
  readonly gql: (source: string) => { readonly definitions: readonly object[] };
}

export type Connection = HttpConnection | ApolloConnection | Send;

export interface ApolloOptions {
  readonly context: { readonly headers: HeaderMap; readonly queryDeduplication: false };
  readonly fetchPolicy: 'no-cache';
}

/** A cached or shared answer would hide a read from its transaction, and show uncommitted data outside it. */
export function apolloOptions(headers: HeaderMap): ApolloOptions {
  return { context: { headers, queryDeduplication: false }, fetchPolicy: 'no-cache' };
}

/** Gives the operation's data, or throws a `GatewayError`. Any other error means that no answer came. */
export async function request<Data>(
  connection: Connection,
  query: string,
  variables: Variables = {},
  headers: HeaderMap = {},
  signal?: AbortSignal,
): Promise<Data> {
  signal?.throwIfAborted();
  refuseUndefinedInVariables(query, variables);
  const { data, errors } = await senderFor(connection)(query, variables, headers, signal).catch(
    (thrown: unknown) => {
      signal?.throwIfAborted();
      const found = graphqlErrorsIn(thrown);
      throw found.length > 0
        ? new GatewayError(found, { cause: thrown, data: partialDataIn(thrown) })
        : thrown;
    },
  );
  if (errors?.length) throw new GatewayError(errors, { data });
  return data as Data;
}

function senderFor(connection: Connection): Send {
  if (typeof connection === 'function') return connection;
  return 'apollo' in connection ? overApollo(connection) : overHttp(connection);
}

/** The headers that say who is calling, and the connection's own. */
export async function headersOf({ key, token, headers }: HttpConnection): Promise<HeaderMap> {
  const bearer = typeof token === 'function' ? await token() : token;
  return {
    ...(key ? { 'X-API-Key': key } : {}),
    ...(bearer ? { Authorization: `Bearer ${bearer}` } : {}),
    ...headers,
  };
}

function overHttp(connection: HttpConnection): Send {
  const { url, fetch: send = fetch } = connection;
  return async (query, variables, headers, signal) => {
    const response = await send(url, {
      method: 'POST',
      headers: { 'Content-Type': 'application/json', ...(await headersOf(connection)), ...headers },
      signal,
      body: JSON.stringify({ query, variables }),
    });
    const body = (await response.json().catch(() => undefined)) as GraphqlResponse | undefined;
    if (body?.data || body?.errors) return body;
    throw new Error(`${url} gave no GraphQL response (HTTP ${response.status}).`);
  };
}

function overApollo({ apollo, gql }: ApolloConnection): Send {
  return async (query, variables, headers, signal) => {
    const document = gql(query);
    const { context, fetchPolicy } = apolloOptions(headers);
    const abortable = signal ? { ...context, fetchOptions: { signal } } : context;
    // The policy overrides a default that would hide errors from us.
    const options = { context: abortable, fetchPolicy, variables, errorPolicy: 'none' };
    const isMutation = document.definitions.some(
      (part) => 'operation' in part && part.operation === 'mutation',
    );
    const response = isMutation
      ? apollo.mutate({ ...options, mutation: document } as never)
      : apollo.query({ ...options, query: document } as never);
    return response as Promise<GraphqlResponse>;
  };
}
