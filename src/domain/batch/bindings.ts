import { errorAt, preview } from '../../common/errors.js';
import { asList, getOwn, isObject, type Json, type JsonObject } from '../../common/json.js';
import { claimAt, isPlain } from '../access/claims.js';
import type { User } from '../access/user.js';
import { typedValue } from '../values/properties.js';
import type { CheckedOperation } from './check-operations.js';
import type { Outcome } from './operation.js';
import { type Filling, type Placeholder, splitReference } from './placeholders.js';

/** What the placeholders of one list of operations stand for, so far. */
export class Bindings {
  readonly #outcomes = new Map<string, Outcome>();

  constructor(
    private readonly params: JsonObject,
    private readonly user: User | undefined,
  ) {}

  bind(operationId: string, outcome: Outcome): void {
    this.#outcomes.set(operationId, outcome);
  }

  readonly fill = ({ kind, name, path }: Placeholder): Filling => {
    if (kind === 'param') return { value: getOwn(this.params, name) ?? null };
    if (kind === 'claim') return { value: this.#claim(name, path) };
    const [id, property = '__id'] = splitReference(name);
    const record = this.#outcomes.get(id)?.records[0];
    if (!record) throw errorAt('NOT_FOUND', path, `the operation ${id} gave no record to refer to.`);
    if (property === '__id') return { value: record.id };
    if (property === '__label') return { value: record.label };
    const typed = typedValue(record, property);
    if (!typed) throw errorAt('NOT_FOUND', path, `the record of ${id} has no property ${preview(property)}.`);
    return typed;
  };

  /** A null in its place would match every record that lacks the property. */
  #claim(name: string, path: string): Json {
    const claims = this.user?.claims;
    const value = claimAt(claims, [name]) ?? claimAt(claims, name.split('.'));
    if (isPlain(value)) return value as Json;
    throw errorAt(
      'FORBIDDEN',
      path,
      `the procedure needs a signed-in user with a value in the claim ${preview(name)}.`,
    );
  }

  /** The ids that a step will lock, as far as they are known before anything runs. */
  namedIds({ input }: CheckedOperation): string[] {
    const ids: string[] = [];
    if (!isObject(input)) return ids;
    for (const named of [input.id, input.parentId, input.source, input.ids, input.targets]) {
      if (named === undefined) continue;
      for (const written of asList(named))
        for (const id of asList(this.#known(written))) if (typeof id === 'string') ids.push(id);
    }
    return ids;
  }

  #known(value: Json): Json {
    if (typeof value !== 'string' || value[0] !== '$') return value;
    return value.startsWith('$param:') ? (getOwn(this.params, value.slice('$param:'.length)) ?? null) : null;
  }
}
