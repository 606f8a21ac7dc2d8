import { badInput, preview } from '../../common/errors.js';
import {
  asList,
  getOwn,
  isList,
  isObject,
  type Json,
  type JsonObject,
  jsonEqual,
  type Maybe,
} from '../../common/json.js';
import { limitExceeded } from '../../common/limits.js';
import {
  ENTRY_KEY,
  ENTRY_VALUE,
  type EntryForm,
  NO_PROPERTIES,
  type Place,
  type Properties,
} from '../../store/document.js';
import type { Constraints } from '../catalog/catalog.js';
import type { ImportDraft } from '../records/create.js';
import { readObject, suppliedId, suppliedLabel, type Typing } from '../records/data.js';
import type { UpsertOptions } from '../upsert/options.js';
import { isNested } from '../values/infer.js';
import { checkName, checkRelationshipType } from '../values/names.js';
import type { Warnings } from '../values/warnings.js';
import type { Writer } from '../write/writer.js';
import { entriesName, entriesOf, ROOT } from './maps.js';
import type { JsonOptions, JsonReading } from './reading.js';

export interface ImportOptions extends JsonOptions, UpsertOptions {
  readonly capitalizeLabels?: Maybe<boolean>;
  readonly relationshipType?: Maybe<string>;
  readonly returnResult?: Maybe<boolean>;
  readonly dryRun?: Maybe<boolean>;
  readonly shared?: unknown;
  readonly useRelations?: Maybe<boolean>;
}

/** An object that is to become a record. */
export interface Source {
  readonly object: JsonObject;
  readonly label: string;
  readonly path: string;
  /** What `maps` would call it. An item of a list has no such name. */
  readonly name?: string;
  readonly entry?: EntryForm;
}

export interface Incoming {
  readonly roots: Iterable<Source>;
  readonly allowsNesting: boolean;
  /** Absent for a table, whose columns have decided its types. */
  readonly reading?: JsonReading;
  readonly warnings: readonly string[];
}

/** What the children under one key of one parent have in common. */
interface Family {
  readonly parent: ImportDraft;
  readonly label: string;
  readonly type: string;
  /** A model has given the label, so it stands as it is spelled. */
  readonly isModelled: boolean;
}

type Nested = [key: string, value: JsonObject | readonly JsonObject[]];

/** A draft whose children are still to be read. */
interface Parent extends Pick<Source, 'name' | 'entry'> {
  readonly draft: ImportDraft;
  readonly nested: readonly Nested[];
  readonly seemsMap: boolean;
}

/** The roots of JSON data. Without a label, they must name their own. */
export function* rootsOf(data: Json, label: string | undefined, reading?: JsonReading): Generator<Source> {
  const areMaps = reading?.isMap(ROOT);
  const wrapped = label === undefined && !areMaps ? underSingleKey(data) : undefined;
  if (wrapped) {
    const [key, value] = wrapped;
    const path = `data.${key}`;
    return yield* sourcesOf(value, { label: checkName(key, path), path, name: key }, reading);
  }
  const name = isList(data) ? undefined : ROOT;
  for (const [i, object] of asList(data).entries()) {
    const path = isList(data) ? itemPath('data', i) : 'data';
    if (!isObject(object)) throw badInput(path, `must be an object, not ${preview(object)}.`);
    if (!areMaps) yield { object, label: label ?? ownLabel(object, path), path, name };
    else {
      for (const entry of sourcesOf(object, { label: '', path, name: ROOT }, reading))
        yield { ...entry, label: label ?? ownLabel(entry.object, entry.path) };
    }
  }
}

function underSingleKey(data: Json): Nested | undefined {
  const [only, other] = isObject(data) && !Object.hasOwn(data, '__label') ? Object.entries(data) : [];
  if (!only || other) return undefined;
  const [key, value] = only;
  return isNested(value) ? [key, value] : isList(value) && value.length === 0 ? [key, []] : undefined;
}

function ownLabel(object: JsonObject, path: string): string {
  const label = suppliedLabel(object, path);
  if (label !== undefined) return label;
  throw badInput(
    path,
    'has no label. Pass label, wrap the data as {"LABEL": …}, or give each root a __label.',
  );
}

/** Every record keeps its path. V8 holds joined text as a node for each join, so this joins the long part once. */
function itemPath(list: string, index: number): string {
  const item = `[${index}]`;
  return list + item;
}

/** The items of a list, the entries of a map, or the one object. */
function sourcesOf(
  value: Nested[1],
  { label, path, name }: Pick<Source, 'label' | 'path' | 'name'>,
  reading: JsonReading | undefined,
): Source[] {
  const isMap = name !== undefined && reading?.isMap(name);
  if (isList(value))
    return value.map((item, i) => ({ object: item as JsonObject, label, path: itemPath(path, i) }));
  const object = value as JsonObject;
  if (!isMap) return [{ object, label, path, name }];
  const inner = entriesName(name);
  const isValue = (entry: JsonObject): boolean => reading?.isMap(inner) || reading?.isOpaque(entry) === true;
  return entriesOf(object, path, isValue).map(({ form, ...entry }) => ({
    ...entry,
    label,
    name: inner,
    entry: form,
  }));
}

/**
 * Reads objects into drafts breadth-first, so that a parent always comes before its children. It gives
 * them one at a time, so that a large import need not hold them all beside its records.
 */
export class Walk {
  readonly #type: string;
  #parents: Parent[] = [];
  #count = 0;
  #lastTypes = NO_PROPERTIES.types;

  constructor(
    private readonly writer: Writer,
    private readonly incoming: Incoming,
    private readonly options: ImportOptions,
    private readonly warnings: Warnings,
  ) {
    this.#type = checkRelationshipType(options.relationshipType, 'options.relationshipType');
  }

  *drafts(): Generator<ImportDraft> {
    for (const root of this.incoming.roots) yield this.#read(root);
    while (this.#parents.length > 0) {
      const level = this.#parents.reverse();
      this.#parents = [];
      for (let parent = level.pop(); parent; parent = level.pop()) yield* this.#childrenOf(parent);
    }
  }

  #read(source: Source, family?: Family, place?: Place): ImportDraft {
    const { limits } = this.writer.project;
    if (++this.#count > limits.importRecords)
      throw limitExceeded(limits, 'importRecords', 'Split the import.');
    const { object, path, name, entry } = source;
    const { reading, allowsNesting } = this.incoming;
    const own = suppliedLabel(object, path);
    const label =
      own === undefined && family?.isModelled ? source.label : this.#spelled(own ?? source.label, path);
    const constraints = this.writer.constraintsOf(label);
    const seemsMap = name !== undefined && entry !== 'value' && reading?.suspectsMap(name, object, path);
    const nested: Nested[] = [];
    const properties = readObject(object, path, {
      options: this.options,
      constraints,
      decide: reading && decider(reading, source, constraints),
      onNested: allowsNesting ? (key, value) => nested.push([key, value]) : undefined,
    });
    if (this.options.useRelations)
      for (const key of emptyRelations(properties, constraints)) properties.remove(key);
    const draft: ImportDraft = {
      id: suppliedId(object, path),
      label,
      properties: this.#withoutCopies(properties, object),
      declared: object.__proptypes,
      path,
      parent: family?.parent,
      place,
      type: family?.type ?? this.#type,
      isEntry: entry !== undefined,
      isParent: nested.length > 0,
    };
    if (draft.isParent) this.#parents.push({ draft, name, entry, nested, seemsMap: seemsMap === true });
    return draft;
  }

  /** Most objects are their own data, and have the types of the one before. Sharing those saves memory. */
  #withoutCopies({ data, types }: Properties, object: JsonObject): Properties {
    if (!jsonEqual(types, this.#lastTypes)) this.#lastTypes = types;
    return { data: jsonEqual(object, data) ? object : data, types: this.#lastTypes };
  }

  /** Positions count through all the keys of one parent. */
  *#childrenOf({ draft: parent, name = ROOT, entry, nested, seemsMap }: Parent): Generator<ImportDraft> {
    const { reading } = this.incoming;
    // Under what seems a map, a key is an id, and no name to advise.
    const nameOf = (key: string): string | undefined => (seemsMap ? entriesName(name) : key || undefined);
    let position = 0;
    for (const [key, value] of nested) {
      const family = this.#familyUnder(parent, key, entry === 'value');
      const where =
        entry === 'value'
          ? { path: parent.path, name }
          : { path: `${parent.path}.${key}`, name: nameOf(key) };
      for (const child of sourcesOf(value, { label: family.label, ...where }, reading)) {
        const place: Place = child.entry
          ? { key, position: position++, inList: true, entry: child.entry }
          : { key, position: position++, inList: isList(value) };
        yield this.#read(child, family, place);
      }
    }
  }

  /** @param isEntryValue Such children would all be labelled `value`, so they are named after their map. */
  #familyUnder(parent: ImportDraft, key: string, isEntryValue: boolean): Family {
    const label = isEntryValue ? checkName(`${parent.label}_${key}`, parent.path) : key;
    const plain = { parent, label, type: this.#type, isModelled: false };
    const relations = this.writer.constraintsOf(parent.label).model?.relations ?? [];
    const relation =
      relations.find(({ name }) => name === key) ?? relations.find(({ apiName }) => apiName === key);
    if (!relation) return plain;

    const type = relation.type ?? this.#type;
    const path = `${parent.path}.${key}`;
    const unseen = `so the relation ${preview(relation.name)} of ${parent.label} will not show it.`;
    if (relation.direction === 'in')
      this.warnings.add(path, `is stored as a child, ${unseen} That one is incoming.`);
    else if (this.options.useRelations) return { parent, label: relation.label, type, isModelled: true };
    else if (relation.label !== this.#spelled(label, path) || type !== this.#type)
      this.warnings.add(
        path,
        `is stored under another label or type, ${unseen} To follow the model, set useRelations.`,
      );
    return plain;
  }

  #spelled(label: string, path: string): string {
    return this.options.capitalizeLabels ? checkName(label.toUpperCase(), path) : label;
  }
}

/** The relations that the data says have no children, where a strict model has no field to keep that in. */
function emptyRelations({ data }: Properties, { model, fields }: Constraints): string[] {
  const isEmpty = (value: Json | undefined): boolean =>
    typeof value === 'object' && Object.keys(value ?? {}).length === 0;
  return (model?.strict ? model.relations : [])
    .flatMap(({ name, apiName }) => [name, apiName])
    .filter((key) => !fields.has(key) && isEmpty(getOwn(data, key)));
}

function decider(
  reading: JsonReading,
  { path, name: inner, entry }: Source,
  constraints: Constraints,
): Typing['decide'] {
  return (name, value) => {
    if (entry && name === ENTRY_KEY) return reading.decideKey(value, path, constraints);
    if (entry === 'value' && name === ENTRY_VALUE && isObject(value) && reading.isMap(inner as string))
      return reading.decideMap(value);
    return reading.decide(name, value, path, constraints);
  };
}
