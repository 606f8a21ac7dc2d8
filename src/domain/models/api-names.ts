/** The names that the API has without any model. A model can take none of them. */
export interface ReservedNames {
  readonly types: readonly string[];
  /** Queries and mutations. */
  readonly operations: readonly string[];
}

/** The types that every typed API is made of. */
export const BUILT_IN_TYPES: readonly string[] = [
  ...['Query', 'Mutation', 'Subscription', 'ID', 'String', 'Int', 'Float', 'Boolean', 'JSON', 'DateTime'],
  ...['Record', 'PageInfo', 'PropertyType', 'SortDirection'],
  ...['IdFilter', 'StringFilter', 'NumberFilter', 'BooleanFilter', 'DateTimeFilter', 'JsonFilter'],
];

/** GraphQL libraries look for input fields on plain objects, where these are always present. */
export const INHERITED_NAMES: readonly string[] = Object.getOwnPropertyNames(Object.prototype);

/** What a model's type and its filter have besides its fields and relations. */
export const BUILT_IN_MEMBERS: readonly string[] = ['id', '_record', '_and', '_or', '_not'];

export interface DerivedNames {
  readonly types: Readonly<Record<'record' | 'result' | 'where' | 'order' | 'input' | 'patch', string>>;
  readonly operations: Readonly<Record<'read' | 'search' | 'create' | 'update' | 'delete', string>>;
}

export function derivedNames(typeName: string): DerivedNames {
  return {
    types: {
      record: typeName,
      result: `${typeName}Result`,
      where: `${typeName}Where`,
      order: `${typeName}Order`,
      input: `${typeName}Input`,
      patch: `${typeName}Patch`,
    },
    operations: {
      read: typeName.charAt(0).toLowerCase() + typeName.slice(1),
      search: `search${typeName}`,
      create: `create${typeName}`,
      update: `update${typeName}`,
      delete: `delete${typeName}`,
    },
  };
}

/** A type name must begin with a letter, which leaves the names that begin with `_` free for later releases. */
export function isTypeName(name: string): boolean {
  return /^[A-Za-z]\w*$/.test(name);
}

export function isMemberName(name: string): boolean {
  return /^(?!__)[A-Za-z_]\w*$/.test(name);
}

/** `order_item`, `ORDER ITEM` and `orderItem` all give `OrderItem`. */
export function typeNameFor(label: string): string {
  const name = latin(label)
    .split(/[^A-Za-z\d]+/)
    .map((word) => word.charAt(0).toUpperCase() + (/[a-z]/.test(word) ? word : word.toLowerCase()).slice(1))
    .join('');
  return isTypeName(name) ? name : `Model${name}`;
}

/** `first name` gives `first_name`, `2fa` gives `_2fa`, and `__v` gives `_v`. */
export function memberNameFor(name: string): string {
  // A lone `_` is not kept: its substitute would be `__`, and GraphQL reserves the names that begin so.
  if (isMemberName(name) && name !== '_') return name;
  return latin(name)
    .replace(/\W+/g, '_')
    .replace(/^_+|^(?=\d)/, '_');
}

/** Removes accents. Text with no Latin letter or digit at all is spelled by its code points. */
function latin(text: string): string {
  const plain = text.normalize('NFKD').replace(/\p{M}/gu, '');
  if (/[A-Za-z\d]/.test(plain)) return plain;
  return Array.from(text, (character) => `u${character.codePointAt(0)?.toString(16)}`).join('_') || 'unnamed';
}
