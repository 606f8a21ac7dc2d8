import type { FieldPolicy, StoreObject } from '@apollo/client';
import { relayStylePagination } from '@apollo/client/utilities';
import { type FieldNode, Kind } from 'graphql';

const PARTS_OF_CONNECTION = ['first', 'last', 'after', 'before', 'edges', 'totalCount'];

/** The policy that a field needs, if any. Its name and shape tell, so the cache needs no list of the models. */
export function policyFor({ name, arguments: args = [], selectionSet }: FieldNode): FieldPolicy | undefined {
  if (!selectionSet) return undefined;
  const parts = [...args, ...selectionSet.selections.filter((part) => part.kind === Kind.FIELD)];
  if (
    name.value.includes('Connection') &&
    parts.some((part) => PARTS_OF_CONNECTION.includes(part.name.value))
  )
    return connection;
  return /^(search|relationships$)/.test(name.value) ? search : undefined;
}

/** The answer to a search has no id, so by default a read of its `total` would replace one of its `records`. */
const search: FieldPolicy<StoreObject | null> = {
  merge(existing, incoming) {
    if (!existing || !incoming?.__typename?.endsWith('Result')) return incoming;
    const pageInfo = { ...(existing.pageInfo as object), ...(incoming.pageInfo as object) };
    return { ...existing, ...incoming, ...(incoming.pageInfo ? { pageInfo } : {}) };
  },
};

const relay = relayStylePagination(['where', 'orderBy', 'ignoreCase', '@connection']) as FieldPolicy;

/** By itself, `relayStylePagination` takes a read of `totalCount` alone for a list that has no edges. */
const connection: FieldPolicy = {
  keyArgs: relay.keyArgs,
  read: (existing, options) => (existing?.edges ? relay.read?.(existing, options) : existing),
  merge(existing, incoming, options) {
    // Spread twice: the new values win over the cached ones, except for a `pageInfo` that is cached already.
    if (!incoming?.edges) return incoming && { ...incoming, ...existing, ...withoutPageInfo(incoming) };
    const merge = relay.merge as Exclude<FieldPolicy['merge'], boolean | undefined>;
    return { ...existing, ...(merge(existing?.edges ? existing : undefined, incoming, options) as object) };
  },
};

/** The cached `pageInfo` describes the cached edges, so it changes only with them. */
function withoutPageInfo({ pageInfo: _pageInfo, ...rest }: StoreObject): StoreObject {
  return rest;
}
