import { badInput, preview } from '../../common/errors.js';

const MAX_NAME_LENGTH = 1000;
const MAX_ID_LENGTH = 128;

/** The type that RushDB gives relationships, so that data and queries written for it carry over. */
export const DEFAULT_RELATIONSHIP_TYPE = '__RUSHDB__RELATION__DEFAULT__';

/** A property name, or a label that comes from a JSON key. It may be empty. */
export function checkName(name: string, path: string): string {
  const problem = nameProblem(name);
  if (problem) throw badInput(path, problem);
  return name;
}

export function nameProblem(name: string): string | undefined {
  if (name.includes('\0')) return 'a name cannot hold the NUL character.';
  // UTF-8 cannot carry one, so Neo4j would take different names for the same.
  if (!name.isWellFormed()) return 'a name cannot hold half of a surrogate pair.';
  if (isLongerThan(name, MAX_NAME_LENGTH)) return `a name can have at most ${MAX_NAME_LENGTH} characters.`;
  return undefined;
}

/** A label or relationship type that was given as an argument. */
export function checkLabel(label: string, path: string): string {
  if (label === '') throw badInput(path, 'must not be empty.');
  return checkName(label, path);
}

export function checkRelationshipType(type: string | null | undefined, path: string): string {
  return checkLabel(type ?? DEFAULT_RELATIONSHIP_TYPE, path);
}

export function checkId(id: unknown, path: string): string {
  if (
    typeof id !== 'string' ||
    id === '' ||
    isLongerThan(id, MAX_ID_LENGTH) ||
    id.includes('\0') ||
    !id.isWellFormed()
  ) {
    throw badInput(
      path,
      `an id is text of 1 to ${MAX_ID_LENGTH} characters without NUL, not ${preview(id)}.`,
    );
  }
  return id;
}

function isLongerThan(text: string, characters: number): boolean {
  return text.length > characters && (text.length > 2 * characters || [...text].length > characters);
}

/** The keys of written data that describe the record instead of being its properties. */
export function isReservedKey(name: string): boolean {
  return name === '__id' || name === '__label' || name === '__proptypes';
}

export function checkPropertyName(name: string, path: string): string {
  if (isReservedKey(name)) throw badInput(path, `${name} is not a property.`);
  return checkName(name, path);
}

/** The name of an operation, a procedure or a parameter. */
export function isPlainName(name: unknown): name is string {
  return typeof name === 'string' && /^[A-Za-z0-9_-]+$/.test(name);
}

export function checkPlainName(name: unknown, path: string): string {
  if (!isPlainName(name)) throw badInput(path, `${preview(name)} may hold only letters, digits, _ and -.`);
  return name;
}
