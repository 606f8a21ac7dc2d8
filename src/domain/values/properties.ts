import { getOwn, type Json, type JsonObject, mapValues, setOwn } from '../../common/json.js';
import {
  evidentType,
  type Properties,
  type PropertyType,
  type StoredRecord,
  typeOf,
} from '../../store/document.js';
import type { TypedValue } from './infer.js';

/** Properties under construction. It keeps `types` down to those that the values do not show. */
export class PropertiesBuilder implements Properties {
  readonly data: Record<string, Json>;
  readonly types: Record<string, PropertyType>;

  constructor(start?: Properties) {
    this.data = { ...start?.data };
    this.types = { ...start?.types };
  }

  has(name: string): boolean {
    return Object.hasOwn(this.data, name);
  }

  set(name: string, { value, type }: TypedValue): void {
    setOwn(this.data, name, value);
    if (type !== evidentType(value)) setOwn(this.types, name, type);
    else if (Object.hasOwn(this.types, name)) delete this.types[name];
  }

  remove(name: string): void {
    delete this.data[name];
    delete this.types[name];
  }
}

export function typedValue(properties: Properties, name: string): TypedValue | undefined {
  const value = getOwn(properties.data, name);
  return value === undefined ? undefined : { value, type: typeOf(properties, name) };
}

export function mergeProperties(base: Properties, changes: Properties): PropertiesBuilder {
  const merged = new PropertiesBuilder(base);
  for (const [name, value] of Object.entries(changes.data))
    merged.set(name, { value, type: typeOf(changes, name) });
  return merged;
}

export function propertyTypes(properties: Properties): Record<string, PropertyType> {
  return mapValues(properties.data, (_value, name) => typeOf(properties, name));
}

/** The form of a record in `rows`, which an import reads back as the same record. */
export function flatRecord(record: StoredRecord): JsonObject {
  return { __id: record.id, __label: record.label, __proptypes: propertyTypes(record), ...record.data };
}
