import { parseInstant } from '../../common/instant.js';
import { canonicalJson, getOwn, isList, type Json } from '../../common/json.js';
import { type Properties, typeOf } from '../../store/document.js';

/** Text that is equal just when a search finds the values equal: one instant, or null and absent. */
export function fingerprint(properties: Properties, names: readonly string[]): string {
  let text = '';
  for (const name of names) {
    const value = getOwn(properties.data, name) ?? null;
    text += `${JSON.stringify(name)}:${valueText(value, typeOf(properties, name) === 'datetime')},`;
  }
  return text;
}

export function fingerprintOfAll(properties: Properties): string {
  return fingerprint(properties, Object.keys(properties.data).sort());
}

function valueText(value: Json, isDatetime: boolean): string {
  if (!isDatetime) return typeof value === 'object' ? canonicalJson(value) : JSON.stringify(value);
  if (isList(value)) return `[${value.map((item) => valueText(item, true)).join()}]`;
  const instant = parseInstant(value as string);
  return `@${instant?.epochSeconds}.${instant?.nanoseconds}`;
}
