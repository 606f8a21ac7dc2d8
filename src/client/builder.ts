import { refuseUndefinedInFilters } from './write-filters.js';

/** Stands for a value that only the gateway will know. Later steps of its builder take it as any value or id. */
export class Reference {
  constructor(
    readonly builder: TransactionBuilder,
    /** As it is sent, such as `$ref:auto_0`. */
    readonly placeholder: string,
  ) {}

  toJSON(): string {
    return this.placeholder;
  }

  toString(): string {
    return this.placeholder;
  }
}

/** A step of a batch. As a value it is the id of the first record that it created, changed or found. */
export class Step extends Reference {
  constructor(
    builder: TransactionBuilder,
    /** Its place among the results, and the `operationIndex` of its errors. */
    readonly index: number,
  ) {
    super(builder, `$ref:${operationId(index)}`);
  }

  /** A property of that record as of this step, with its type. */
  property(name: string): Reference {
    return new Reference(this.builder, `${this.placeholder}.${name}`);
  }
}

/**
 * Collects the operations of one `transactionOperations`. Only its `Reference` objects refer to
 * anything: all text is stored as given, so a user's input cannot pose as a reference.
 */
export class TransactionBuilder {
  readonly #operations: Operation[] = [];

  readonly create = this.#action<CreateInput>('create');
  readonly createMany = this.#action<CreateManyInput>('createMany');
  readonly upsert = this.#action<UpsertInput>('upsert');
  readonly update = this.#action<UpdateInput>('update');
  readonly updateMany = this.#action<UpdateManyInput>('updateMany');
  readonly set = this.#action<SetInput>('set');
  readonly delete = this.#action<DeleteInput>('delete');
  readonly importJson = this.#action<ImportJsonInput>('importJson');
  readonly attach = this.#action<AttachInput>('attach');
  readonly detach = this.#action<DetachInput>('detach');
  readonly find = this.#action<SearchQuery>('find');
  readonly assert = this.#action<AssertInput>('assert');
  readonly call = this.#action<CallInput>('call');

  /** The value for the `operations` argument, for any GraphQL client. */
  build(): Operation[] {
    return [...this.#operations];
  }

  #action<Input>(action: string): (input: Input) => Step {
    return (input) => {
      refuseUndefinedInFilters(input, [action], action);
      const index = this.#operations.length;
      this.#operations.push({ id: operationId(index), [action]: plainJson(input, this) });
      return new Step(this, index);
    };
  }
}

function operationId(index: number): string {
  return `auto_${index}`;
}

/** A copy as of now, with references spelled out and text escaped. */
function plainJson(input: unknown, builder: TransactionBuilder): unknown {
  function replace(this: Record<string, unknown>, key: string, value: unknown): unknown {
    const original = this[key];
    if (original instanceof Reference) {
      if (original.builder === builder) return value;
      throw new TypeError(`${key}: ${original} is a step of another TransactionBuilder.`);
    }
    // JSON would send it as null.
    if (typeof value === 'number' && !Number.isFinite(value))
      throw new TypeError(`${key}: ${value} cannot be stored.`);
    return typeof value === 'string' ? literal(value) : value;
  }
  return JSON.parse(JSON.stringify(input, replace));
}

/** Text that a batch would otherwise read as a reference, or as an escaped one. */
const LIKE_REFERENCE = /^\$+ref:/;

/** Spells text so that a hand-written batch stores it as it is. The builder does this to all text itself. */
export function literal(text: string): string {
  return LIKE_REFERENCE.test(text) ? `$${text}` : text;
}

/** Text, or a reference that stands for some. */
export type Text = string | Reference;
/** Ids, or a reference to a property that lists some. */
export type Ids = readonly Text[] | Reference;
/** Any object that JSON can hold, with references for any of its values. */
export type Data = object;

export type PropertyType = 'STRING' | 'NUMBER' | 'BOOLEAN' | 'DATETIME' | 'NULL' | 'VECTOR' | 'JSON';
export type Direction = 'OUT' | 'IN';

export interface PropertyDraft {
  readonly name: Text;
  readonly type: PropertyType;
  readonly value?: unknown;
  readonly valueSeparator?: string;
}

export interface WriteOptions {
  readonly suggestTypes?: boolean;
  readonly convertNumericValuesToNumbers?: boolean;
  readonly castNumberArraysToVectors?: boolean;
}

export interface UpsertOptions extends WriteOptions {
  readonly mergeBy?: readonly string[];
  readonly mergeStrategy?: 'APPEND' | 'REWRITE' | 'SYNC';
}

export interface ImportOptions extends UpsertOptions {
  readonly capitalizeLabels?: boolean;
  readonly relationshipType?: string;
  readonly returnResult?: boolean;
  readonly shared?: Readonly<Record<string, readonly string[]>>;
  readonly maps?: readonly string[];
  readonly extendedJson?: boolean;
  readonly keepMixedLists?: boolean;
  readonly types?: Readonly<Record<string, Exclude<Lowercase<PropertyType>, 'null'>>>;
  readonly useRelations?: boolean;
}

export interface SearchQuery {
  readonly labels?: readonly Text[];
  readonly where?: Data;
  readonly select?: Data;
  readonly aggregate?: Data;
  readonly groupBy?: readonly string[];
  /** JavaScript moves a key such as `2024` first, so give that in a list: `[{ name: 'asc' }, { 2024: 'asc' }]`. */
  readonly orderBy?: string | Data;
  readonly ignoreCase?: boolean;
  readonly nearest?: { readonly property: Text; readonly to: readonly number[] | Reference };
  readonly skip?: number;
  readonly limit?: number;
  readonly after?: string;
}

interface Content<Options = WriteOptions> {
  readonly label?: Text;
  readonly data?: Data;
  readonly properties?: readonly PropertyDraft[];
  readonly options?: Options;
}

interface Patch {
  readonly increment?: Readonly<Record<string, number | Reference>>;
  readonly decrement?: Readonly<Record<string, number | Reference>>;
  readonly unset?: readonly Text[];
  /** Items to append to lists, by property. One that is there already is skipped. */
  readonly add?: ListItems;
  readonly remove?: ListItems;
}

export interface CreateInput extends Content {
  readonly label: Text;
  readonly parentId?: Text;
  readonly relationshipType?: Text;
}

export interface CreateManyInput {
  readonly label: Text;
  readonly data: readonly Data[];
  readonly options?: ImportOptions;
}

export interface ImportJsonInput {
  readonly label?: Text;
  readonly data: Data;
  readonly options?: ImportOptions;
}

export type UpsertInput = Content<UpsertOptions>;

export interface SetInput extends Content {
  readonly id: Text;
  readonly ifVersion?: number;
}

export interface UpdateInput extends SetInput, Patch {}

type ListItems = Readonly<Record<string, readonly unknown[] | Reference>>;

export interface UpdateManyInput extends Patch, Pick<Content, 'data' | 'options'> {
  readonly query: SearchQuery;
  readonly all?: boolean;
  readonly max?: number;
}

export type DeleteInput = { readonly cascade?: boolean; readonly max?: number } & (
  | { readonly ids: Ids }
  | { readonly query: SearchQuery; readonly all?: boolean }
);

interface Ends {
  readonly source: Text;
  readonly targets: Ids;
  /** A relation of the source's model, which gives the type and direction. */
  readonly relation?: Text;
  readonly direction?: Direction;
}

export interface AttachInput extends Ends {
  readonly type?: Text;
  readonly data?: Data;
}

export interface DetachInput extends Ends {
  readonly types?: readonly Text[];
}

export interface AssertInput {
  readonly query: SearchQuery;
  readonly min?: number;
  readonly max?: number;
  readonly message?: string;
}

export interface CallInput {
  readonly name: Text;
  readonly params?: Data;
}

/** One item of `transactionOperations`, as plain JSON. */
export interface Operation {
  readonly id: string;
  readonly [action: string]: unknown;
}
