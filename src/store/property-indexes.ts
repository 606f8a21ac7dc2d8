import { hash } from 'node:crypto';
import { Neo4jError } from 'neo4j-driver';
import { type Cypher, cypher, identifier, integer, literalCount } from './cypher.js';
import { keys, nodeLabel, property, RECORD } from './layout.js';

export const INDEX_KINDS = ['value', 'text', 'vector'] as const;
export type IndexKind = (typeof INDEX_KINDS)[number];

/** One property of one label. */
export interface IndexTarget {
  readonly label: string;
  readonly property: string;
}

/** A property can have one index of each kind. One on its values is stored without a kind. */
export interface PropertyIndex extends IndexTarget {
  readonly kind?: Exclude<IndexKind, 'value'>;
  /** The length of a vector index's vectors. */
  readonly dimensions?: number;
}

/** A unique one is a constraint, which brings its own index. */
export interface IndexDefinition extends PropertyIndex {
  readonly unique?: boolean;
  /** The gateway made it by itself. */
  readonly automatic?: boolean;
}

/** An index on a property's values, as a read sees it. */
export interface ValueIndex extends IndexTarget {
  /** Any other also holds ids, so that equal values stand in id order. */
  readonly isUnique: boolean;
  /** Nobody asked for it, so it is used only where it cannot be much slower than a scan. */
  readonly isAutomatic?: boolean;
}

/** An index as Neo4j has it. */
export interface BuiltIndex {
  readonly name: string;
  readonly state: 'ONLINE' | 'POPULATING' | 'FAILED';
  /** False also for the index that an interrupted constraint leaves behind. */
  readonly isConstraint: boolean;
}

/** Marks an index as ours, so that those an administrator made by hand are left alone. */
export const PROPERTY_INDEX_PREFIX = 'rg_property_';

export function indexName(project: string, index: IndexDefinition): string {
  const { label, property: name, unique, kind, dimensions = '' } = index;
  const digest = hash('sha256', JSON.stringify([project, label, name])).slice(0, 32);
  return `${PROPERTY_INDEX_PREFIX}${digest}${unique ? '_unique' : ''}${kind ? `_${kind}${dimensions}` : ''}`;
}

/** Gives a `BuiltIndex` for each of the project's property indexes. */
export function showIndexes(project: string): Cypher {
  return cypher`SHOW INDEXES YIELD name, state, labelsOrTypes, owningConstraint
WHERE name STARTS WITH ${PROPERTY_INDEX_PREFIX} AND labelsOrTypes[0] STARTS WITH ${nodeLabel(project, '')}
RETURN name, state, owningConstraint IS NOT NULL AS isConstraint`;
}

/**
 * A constraint is built when the statement returns; a plain index goes on filling afterwards.
 * One on values holds ids too, so the newest records with a value are found without sorting them all.
 */
export function buildIndex(project: string, index: IndexDefinition): Cypher {
  const name = identifier(indexName(project, index));
  const nodes = cypher`(n:${identifier(nodeLabel(project, index.label))})`;
  const value = property(cypher`n`, keys.value(index.property));
  if (index.kind === 'text')
    return cypher`CREATE FULLTEXT INDEX ${name} IF NOT EXISTS FOR ${nodes} ON EACH [${property(cypher`n`, keys.words(index.property))}]
OPTIONS {indexConfig: {\`fulltext.analyzer\`: 'whitespace', \`fulltext.eventually_consistent\`: false}}`;
  // Unquantized, so that the index ranks its finds as `$similarity` would.
  if (index.kind === 'vector')
    return cypher`CREATE VECTOR INDEX ${name} IF NOT EXISTS FOR ${nodes} ON ${value}
OPTIONS {indexConfig: {\`vector.dimensions\`: ${literalCount(index.dimensions as number)},
  \`vector.similarity_function\`: 'cosine', \`vector.quantization.enabled\`: false}}`;
  return index.unique
    ? cypher`CREATE CONSTRAINT ${name} IF NOT EXISTS FOR ${nodes} REQUIRE ${value} IS UNIQUE`
    : cypher`CREATE INDEX ${name} IF NOT EXISTS FOR ${nodes} ON (${value}, n.__id)`;
}

export function removeIndex({ name, isConstraint }: Omit<BuiltIndex, 'state'>): Cypher {
  return isConstraint
    ? cypher`DROP CONSTRAINT ${identifier(name)} IF EXISTS`
    : cypher`DROP INDEX ${identifier(name)} IF EXISTS`;
}

export function countRecords(project: string, label: string): Cypher {
  return cypher`MATCH (n:${identifier(nodeLabel(project, label))}) RETURN count(n)`;
}

/** Whether the label has that many records, and any of them the property. One plan serves every project. */
export function isWorthIndexing(
  project: string,
  { label, property: name }: IndexTarget,
  records: number,
): Cypher {
  const match = cypher`MATCH (n:${RECORD}) WHERE n.__project = ${project} AND n.__label = ${label} AND n.__id IS NOT NULL`;
  return cypher`CALL () { ${match} WITH n LIMIT ${integer(records)} RETURN count(n) AS found }
RETURN CASE WHEN found < ${records} THEN false ELSE EXISTS { ${match} AND n[${keys.value(name)}] IS NOT NULL } END`;
}

/** Neo4j would not build a constraint, because two nodes have the same value. */
export function foundDuplicates(error: unknown): boolean {
  return (
    error instanceof Neo4jError &&
    error.code.endsWith('ConstraintCreationFailed') &&
    error.message.includes('Both Node')
  );
}
