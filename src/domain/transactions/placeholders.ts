import { badInput } from '../../common/errors.js';
import { asList, getOwn, isList, isObject, type Json, setOwn } from '../../common/json.js';
import type { PropertyType } from '../../store/document.js';
import { isNested } from '../values/infer.js';

export type PlaceholderKind = 'ref' | 'param';

export interface Placeholder {
  readonly kind: PlaceholderKind;
  /** All that follows the colon. */
  readonly name: string;
  readonly path: string;
}

/** A placeholder's value, and its type if it is a stored property's. */
export interface Filling {
  readonly value: Json;
  readonly type?: PropertyType;
}

/** How the part of an input around a placeholder is read. A record's `data` can carry `__proptypes`. */
type Zone = 'input' | 'record' | 'value' | 'where' | 'select';

const ZONES: Readonly<Record<string, Zone>> = {
  data: 'record',
  properties: 'value',
  increment: 'value',
  decrement: 'value',
  params: 'value',
  options: 'value',
  orderBy: 'value',
  where: 'where',
  select: 'select',
  aggregate: 'select',
  groupBy: 'select',
};

/** With more than one `$` it is an escape, and stands for the same text with one `$` fewer. */
const PLACEHOLDER = /^(\$+)(ref|param):/;

export function isPlaceholder(value: unknown, kinds: readonly PlaceholderKind[]): boolean {
  const match = typeof value === 'string' ? PLACEHOLDER.exec(value) : null;
  return match?.[1] === '$' && kinds.includes(match[2] as PlaceholderKind);
}

/** Copies an input with its placeholders filled. What is filled in is never looked into again. */
export function substitute(
  input: unknown,
  kinds: readonly PlaceholderKind[],
  fill: (placeholder: Placeholder) => Filling,
): unknown {
  const replace = (value: Json, zone: Zone, path: string): Filling => {
    if (typeof value === 'string') {
      const match = value[0] === '$' ? PLACEHOLDER.exec(value) : null;
      const kind = match?.[2] as PlaceholderKind;
      if (!match || !kinds.includes(kind)) return { value };
      if (match[1] !== '$') return { value: value.slice(1) };
      return checkedFilling(fill({ kind, name: value.slice(match[0].length), path }), value, zone, path);
    }
    if (isList(value)) {
      const itemZone = zone === 'record' && !isNested(value) ? 'value' : zone;
      return { value: value.map((item, i) => replace(item, itemZone, `${path}[${i}]`).value) };
    }
    if (!isObject(value) || value instanceof Uint8Array) return { value };

    const copy: Record<string, Json> = {};
    const declared = isObject(value.__proptypes) ? value.__proptypes : {};
    let types: Record<string, Json> | undefined;
    for (const [key, item] of Object.entries(value)) {
      const isDeclared = zone === 'record' && Object.hasOwn(declared, key);
      const inner = zone === 'input' ? (getOwn(ZONES, key) ?? zone) : isDeclared ? 'value' : zone;
      const filled = replace(item, inner, path ? `${path}.${key}` : key);
      setOwn(copy, key, filled.value);
      if (zone === 'record' && filled.type && !isDeclared) {
        types ??= { ...declared };
        setOwn(types, key, filled.type);
      }
    }
    return { value: types ? { ...copy, __proptypes: types } : copy };
  };
  return replace(input as Json, 'input', '').value;
}

/** A value must stay a value: in a query, an object or `$` text would be read as the language. */
function checkedFilling(filling: Filling, written: string, zone: Zone, path: string): Filling {
  if (zone === 'record' || zone === 'value') return filling;
  const isLanguage = (item: Json): boolean =>
    (typeof item === 'object' && item !== null) ||
    (zone === 'select' && typeof item === 'string' && item.startsWith('$'));
  if (asList(filling.value).some(isLanguage)) {
    throw badInput(path, `${written} stands for a value here, so it cannot hold an object or an expression.`);
  }
  return filling;
}
