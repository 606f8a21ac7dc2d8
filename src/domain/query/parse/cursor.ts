import { hash } from 'node:crypto';
import { badInput, type RecordgateError } from '../../../common/errors.js';
import { isList, type Json } from '../../../common/json.js';
import { fromOpaque, toOpaque } from '../../../common/opaque.js';
import { isPropertyType } from '../../../store/document.js';
import { isOfType } from '../../values/convert.js';
import type { TypedValue } from '../../values/infer.js';
import { isSystem } from '../plan/expression.js';
import type { RecordSortKey } from '../plan/search.js';

/** Continues after the record that had these sort values, wherever others' writes have moved it to. */
export function keysetCursor(order: readonly RecordSortKey[], last: readonly TypedValue[]): string {
  return toOpaque([
    tagOf(order),
    ...last.map(({ type, value }) => (type === 'json' ? ['null', null] : [type, value])),
  ]);
}

export function readKeysetCursor(
  cursor: string,
  order: readonly RecordSortKey[],
  path = 'after',
): TypedValue[] {
  const [tag, ...pairs] = partsOf(cursor);
  if (tag !== tagOf(order) || pairs.length !== order.length) throw foreignCursor(path);
  return pairs.map((pair, i) => {
    const [type, value = null] = isList(pair) ? pair : [];
    const isSound = !isSystem((order[i] as RecordSortKey).subject)
      ? isPropertyType(type) && (value === null || isOfType(value, type))
      : type === 'string' && typeof value === 'string';
    if (!isSound) throw foreignCursor(path);
    return { type, value } as TypedValue;
  });
}

/** Computed rows have no identity to continue from, so their cursor counts. */
export function offsetCursor(offset: number): string {
  return toOpaque(['rows', offset]);
}

export function readOffsetCursor(cursor: string): number {
  const [tag, offset] = partsOf(cursor);
  if (tag !== 'rows' || typeof offset !== 'number' || !Number.isSafeInteger(offset) || offset < 0)
    throw foreignCursor();
  return offset;
}

function tagOf(order: readonly RecordSortKey[]): string {
  const keys = order.map(({ subject, descending, ignoresCase }) => ({
    subject: isSystem(subject) ? subject : { kind: 'property', name: subject.name },
    descending,
    ignoresCase,
  }));
  return hash('sha256', JSON.stringify(keys), 'base64url').slice(0, 8);
}

function partsOf(cursor: string): readonly Json[] {
  const parts = fromOpaque(cursor);
  return isList(parts) ? parts : [];
}

function foreignCursor(path = 'after'): RecordgateError {
  return badInput(
    path,
    'is not a cursor of this query. Pass pageInfo.endCursor of a search with the same orderBy.',
  );
}
