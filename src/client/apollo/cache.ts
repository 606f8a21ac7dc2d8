import {
  type Cache,
  type FieldPolicy,
  InMemoryCache,
  type NormalizedCacheObject,
  type OperationVariables,
  type Reference,
} from '@apollo/client';
import { type DocumentNode, visit } from 'graphql';
import { type Effect, effectsOf, rootFields } from './effects.js';
import { policyFor } from './field-policies.js';
import { asQuery, newestAnswers } from './live-answers.js';

/** By this long after a mutation, the live queries have heard of it. */
const SETTLED_MS = 2000;

/**
 * An `InMemoryCache` that pages connections, merges the reads of one search, and knows that `Card:1` and
 * `Record:1` are one record, and that a live answer is also a query's.
 * It learns a project's types and fields from what passes through it.
 */
export class RecordgateCache extends InMemoryCache {
  readonly #typeNames = new Set(['Query']);
  readonly #fieldPolicies = new Map<string, FieldPolicy>();
  readonly #documents = new WeakSet<DocumentNode>();
  #liveWrites: Cache.WriteOptions[] = [];
  #settling: ReturnType<typeof setTimeout> | undefined;

  override transformDocument(document: DocumentNode): DocumentNode {
    const transformed = super.transformDocument(document);
    this.#learnFields(transformed);
    return transformed;
  }

  override restore(data: NormalizedCacheObject): this {
    this.#learnTypes(data);
    return super.restore(data);
  }

  override reset(options?: Cache.ResetOptions): Promise<void> {
    this.#liveWrites = [];
    return super.reset(options);
  }

  override write<Data = unknown, Variables extends OperationVariables = OperationVariables>(
    options: Cache.WriteOptions<Data, Variables>,
  ): Reference | undefined {
    const { query, variables, result, dataId } = options;
    this.#learnFields(query);
    this.#learnTypes(result);
    // Stale fields are dropped before the write, so that it puts back those in the answer, and watchers hear
    // of both at once.
    if (dataId === 'ROOT_MUTATION') this.#prepareFor(effectsOf(query, variables, result));
    const field = dataId === 'ROOT_SUBSCRIPTION' ? rootFields(query)[0]?.name.value : undefined;
    if (field === undefined) return super.write(options);
    // Apollo would warn that one selection replaces another, but it only reads back what it has just written.
    this.#addPolicy('Subscription', field, { merge: false });
    // A later page of the feed is not what the query with its `after` would give.
    if (field === 'changes') return super.write(options);
    const live = { ...options, query: asQuery(query) } as Cache.WriteOptions;
    this.#liveWrites = [...this.#stillLive(), live];
    return this.#writeLive(live);
  }

  #writeLive(options: Cache.WriteOptions): Reference | undefined {
    super.write({ ...options, dataId: 'ROOT_QUERY', broadcast: false });
    return super.write(options);
  }

  #stillLive(): Cache.WriteOptions[] {
    return this.#liveWrites.filter(({ result }) => newestAnswers.has(result as object));
  }

  /**
   * Applies a mutation's effects, but keeps what live queries hold. If that has changed the gateway sends it
   * again, and if not, nothing would ever bring it back.
   */
  #prepareFor(effects: readonly Effect[]): void {
    for (const effect of effects) if (effect.kind === 'deleted') this.#apply(effect);
    const kept = this.#stillLive().map((live) => ({
      ...live,
      result: this.read({ query: live.query, variables: live.variables, optimistic: false }),
      broadcast: false,
    }));
    for (const effect of effects) if (effect.kind !== 'deleted') this.#apply(effect);
    for (const live of kept) if (live.result) super.write({ ...live, dataId: 'ROOT_QUERY' });

    // A mutation's answer can arrive after a live one that is newer. The live one gets the last word.
    clearTimeout(this.#settling);
    if (kept.length === 0) return;
    this.#settling = setTimeout(() => {
      for (const live of this.#stillLive()) this.#writeLive(live);
    }, SETTLED_MS);
  }

  #apply(effect: Effect): void {
    if (effect.kind === 'unknown') {
      for (const id of Object.keys(this.extract())) if (id !== '__META') this.#forget(id);
      return;
    }
    for (const __typename of this.#typeNames) {
      const id = __typename === 'Query' ? undefined : this.identify({ __typename, id: effect.id });
      if (id === undefined) continue;
      if (effect.kind === 'written')
        this.#forget(id, __typename === effect.typeName ? ['_version', ...(effect.fields ?? [])] : undefined);
      else if ((effect.typeName ?? __typename) === __typename) this.evict({ id, broadcast: false });
    }
  }

  /**
   * Drops a record's fields, so that the queries which need them are fetched again. Evicting the record
   * instead would silently take it out of its lists.
   */
  #forget(id: string, only?: readonly string[]): void {
    const isStale = (name: string): boolean =>
      name !== 'id' &&
      name !== '__typename' &&
      (!only || only.some((field) => [field, `${field}Count`, `${field}Connection`].includes(name)));
    this.modify({
      id,
      broadcast: false,
      fields: (value, { fieldName, DELETE }) => (isStale(fieldName) ? DELETE : value),
    });
  }

  // A field gets its policy before it is first read, and a type before it is first stored, so no cache key
  // ever changes.

  #learnFields(document: DocumentNode): void {
    if (this.#documents.has(document)) return;
    this.#documents.add(document);
    visit(document, {
      Field: (field) => {
        const name = field.name.value;
        const policy = this.#fieldPolicies.has(name) ? undefined : policyFor(field);
        if (!policy) return;
        this.#fieldPolicies.set(name, policy);
        for (const typeName of this.#typeNames) this.#addPolicy(typeName, name, policy);
      },
    });
  }

  #learnTypes(value: unknown): void {
    if (typeof value !== 'object' || value === null) return;
    const { __typename: typeName } = value as { __typename?: unknown };
    if (typeof typeName === 'string' && !this.#typeNames.has(typeName)) {
      this.#typeNames.add(typeName);
      for (const [name, policy] of this.#fieldPolicies) this.#addPolicy(typeName, name, policy);
    }
    for (const item of Object.values(value)) this.#learnTypes(item);
  }

  /** The application's own policy for a field wins. */
  #addPolicy(typeName: string, name: string, policy: FieldPolicy): void {
    if (!this.config.typePolicies?.[typeName]?.fields?.[name])
      this.policies.addTypePolicies({ [typeName]: { fields: { [name]: policy } } });
  }
}
