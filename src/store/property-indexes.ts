import { hash } from 'node:crypto';
import { Neo4jError } from 'neo4j-driver';
import { type Cypher, cypher, identifier } from './cypher.js';
import { keys, nodeLabel, property } from './layout.js';

/** An index on one property of one label. A unique one is a constraint, which brings its own index. */
export interface IndexDefinition {
  readonly label: string;
  readonly property: string;
  readonly unique: boolean;
}

/** An index as Neo4j has it. */
export interface BuiltIndex {
  readonly name: string;
  readonly state: 'ONLINE' | 'POPULATING' | 'FAILED';
  /** False also for the index that an interrupted constraint leaves behind. */
  readonly isConstraint: boolean;
}

/** Marks an index as ours, so that those an administrator made by hand are left alone. */
const PREFIX = 'rg_property_';

export function indexName(project: string, { label, property: name, unique }: IndexDefinition): string {
  const digest = hash('sha256', JSON.stringify([project, label, name])).slice(0, 32);
  return `${PREFIX}${digest}${unique ? '_unique' : ''}`;
}

/** Gives a `BuiltIndex` for each of the project's property indexes. */
export function showIndexes(project: string): Cypher {
  return cypher`SHOW INDEXES YIELD name, state, labelsOrTypes, owningConstraint
WHERE name STARTS WITH ${PREFIX} AND labelsOrTypes[0] STARTS WITH ${nodeLabel(project, '')}
RETURN name, state, owningConstraint IS NOT NULL AS isConstraint`;
}

/**
 * A constraint is built when the statement returns; a plain index goes on filling afterwards.
 * That one holds ids too, so the newest records with a value are found without sorting them all.
 */
export function buildIndex(project: string, index: IndexDefinition): Cypher {
  const name = identifier(indexName(project, index));
  const nodes = cypher`(n:${identifier(nodeLabel(project, index.label))})`;
  const value = property(cypher`n`, keys.value(index.property));
  return index.unique
    ? cypher`CREATE CONSTRAINT ${name} IF NOT EXISTS FOR ${nodes} REQUIRE ${value} IS UNIQUE`
    : cypher`CREATE INDEX ${name} IF NOT EXISTS FOR ${nodes} ON (${value}, n.__id)`;
}

export function removeIndex({ name, isConstraint }: BuiltIndex): Cypher {
  return isConstraint
    ? cypher`DROP CONSTRAINT ${identifier(name)} IF EXISTS`
    : cypher`DROP INDEX ${identifier(name)} IF EXISTS`;
}

export function countRecords(project: string, label: string): Cypher {
  return cypher`MATCH (n:${identifier(nodeLabel(project, label))}) RETURN count(n)`;
}

/** Neo4j would not build a constraint, because two nodes have the same value. */
export function foundDuplicates(error: unknown): boolean {
  return (
    error instanceof Neo4jError &&
    error.code.endsWith('ConstraintCreationFailed') &&
    error.message.includes('Both Node')
  );
}
