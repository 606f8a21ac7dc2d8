import { isDeepStrictEqual } from 'node:util';
import neo4j from 'neo4j-driver';
import { groupBy } from '../../src/common/collections.js';
import {
  decodeRecord,
  decodeRelationship,
  type Relationship,
  type StoredRecord,
} from '../../src/store/document.js';
import { projectRecord, projectRelationship } from '../../src/store/projection.js';
import type { System } from './system/system.js';
import { show } from './violation.js';

type Stored = { readonly __doc: string };
type Row = { labels: string[]; node: Stored; outgoing: [type: string, target: string, stored: Stored][] };

const EVERYTHING = `MATCH (n:rg {__project: $project}) WHERE n.__id IS NOT NULL
RETURN labels(n) AS labels, properties(n) AS node, [(n)-[r]->(m) | [type(r), m.__id, properties(r)]] AS outgoing`;
const MARK = /^op\d?$/;

/** All of the project, read from Neo4j behind the gateways' backs while nobody writes. */
export class Snapshot {
  readonly records = new Map<string, StoredRecord>();
  readonly relationships: Relationship[] = [];
  /** How often each operation has left its mark. */
  readonly marks = new Map<number, number>();
  /** Where that which searches look at is not what the document gives. */
  readonly wrongProjections: string[] = [];
  readonly #bySource: Map<string, Relationship[]>;
  readonly #byTarget: Map<string, Relationship[]>;

  static async take({ project, neo4j: { uri, username, password } }: System): Promise<Snapshot> {
    const driver = neo4j.driver(uri, neo4j.auth.basic(username, password), { disableLosslessIntegers: true });
    const { records } = await driver.executeQuery(EVERYTHING, { project }).finally(() => driver.close());
    return new Snapshot(
      project,
      records.map((record) => record.toObject() as Row),
    );
  }

  private constructor(project: string, rows: readonly Row[]) {
    for (const { labels, node, outgoing } of rows) {
      const record = decodeRecord(node.__doc);
      this.records.set(record.id, record);
      this.#compare(record.id, node, projectRecord(project, record));
      this.#compare(record.id, labels.toSorted(), ['rg', `rg.${project}.${record.label}`]);
      for (const [name, op] of Object.entries(record.data))
        if (MARK.test(name)) this.marks.set(Number(op), (this.marks.get(Number(op)) ?? 0) + 1);
      for (const [type, target, stored] of outgoing) {
        const relationship = decodeRelationship([record.id, type, target, stored.__doc]);
        this.relationships.push(relationship);
        this.#compare(`${record.id} ${type} ${target}`, stored, projectRelationship(relationship));
      }
    }
    this.#bySource = groupBy(this.relationships, ({ source }) => source);
    this.#byTarget = groupBy(this.relationships, ({ target }) => target);
  }

  labelled<Data>(label: string): { id: string; version: number; data: Data }[] {
    return [...this.records.values()]
      .filter((record) => record.label === label)
      .map(({ id, version, data }) => ({ id, version, data: data as Data }));
  }

  from(id: string): Relationship[] {
    return this.#bySource.get(id) ?? [];
  }

  to(id: string): Relationship[] {
    return this.#byTarget.get(id) ?? [];
  }

  #compare(name: string, stored: object, due: object): void {
    if (!isDeepStrictEqual(stored, due))
      this.wrongProjections.push(`${name} is stored as ${show(stored)}, and its document gives ${show(due)}`);
  }
}
