import { getOrAdd } from '../../../common/collections.js';
import type { Json } from '../../../common/json.js';
import { type Cypher, commas, cypher } from '../../../store/cypher.js';
import { evidentType, type StoredRecord } from '../../../store/document.js';
import { plainText } from '../../../store/projection.js';
import type { TypedValue } from '../../values/infer.js';
import { flatRecord, typedValue } from '../../values/properties.js';
import {
  type Binding,
  type Expression,
  isScore,
  isSystem,
  type Reference,
  referencesIn,
} from '../plan/expression.js';
import { type Decoder, documentOf } from './compiled.js';
import { compileValue, type Environment, recordIn, shown, type Value } from './value.js';

/** One row as Neo4j returned it. */
export class Row {
  readonly #records = new Map<number, StoredRecord>();

  constructor(
    readonly cells: readonly unknown[],
    readonly decoder: Decoder,
  ) {}

  record(index: number): StoredRecord | undefined {
    const document = this.cells[index];
    return typeof document === 'string'
      ? getOrAdd(this.#records, index, () => this.decoder.observe(document))
      : undefined;
  }
}

export type ReadRow<T> = (row: Row) => T;

/** Lays out the list that Neo4j returns for a row, and gives the way to read each part of it back. */
export class Cells {
  readonly #cells: Cypher[] = [];
  readonly #documents = new Map<Binding, number>();

  constructor(private readonly environment: Environment) {}

  toCypher(): Cypher {
    return cypher`[${commas(this.#cells)}]`;
  }

  /** The characters of each document among the cells. */
  get lengths(): Cypher[] {
    return [...this.#documents.keys()].map(
      (binding) => cypher`coalesce(size(${recordIn(this.environment, binding)}.__doc), 0)`,
    );
  }

  add(cell: Cypher): number {
    return this.#cells.push(cell) - 1;
  }

  record(binding: Binding): ReadRow<StoredRecord | undefined> {
    const index = getOrAdd(this.#documents, binding, () =>
      this.add(documentOf(recordIn(this.environment, binding))),
    );
    return (row) => row.record(index);
  }

  /** A stored value whose record is not fetched. */
  typed(stored: Value): ReadRow<TypedValue> {
    const index = this.add(typedCell(stored));
    return (row) => readTyped(row.cells[index], row.decoder);
  }

  value(expression: Expression): ReadRow<Json> {
    if (expression.kind === 'constant') return () => expression.value;
    // A record's own values come from its document: they are exact, and a transaction sees its version.
    if (
      (expression.kind === 'record' || (expression.kind === 'field' && !isScore(expression.subject))) &&
      this.environment.records.has(expression.of)
    ) {
      const record = this.record(expression.of);
      return (row) => readReference(expression, record(row));
    }
    const index = this.add(shown(compileValue(expression, this.environment)));
    const inputs = referencesIn(expression)
      .filter(({ of }) => this.environment.records.has(of))
      .map(({ of }) => this.record(of));
    return (row) => {
      // A value computed from a record counts as a read of it.
      for (const read of inputs) read(row);
      return readShown(row.cells[index], row.decoder);
    };
  }
}

function readReference(reference: Reference, record: StoredRecord | undefined): Json {
  if (!record) return null;
  if (reference.kind === 'record') return flatRecord(record);
  const { subject } = reference;
  return isSystem(subject) ? record[subject.kind] : (typedValue(record, subject.name)?.value ?? null);
}

export function readShown(cell: unknown, decoder: Decoder): Json {
  if (cell === null || typeof cell === 'boolean') return cell;
  if (typeof cell === 'number') return Number.isFinite(cell) ? cell : null;
  if (typeof cell === 'string') return plainText(cell);
  if (Array.isArray(cell)) return cell.map((item) => readShown(item, decoder));
  const { json, document } = cell as { json?: string; document?: string };
  if (json !== undefined) return JSON.parse(json) as Json;
  // What remains is a time bucket, which the driver prints in ISO 8601.
  return document === undefined ? String(cell) : flatRecord(decoder.peek(document));
}

export function typedCell({ native, spelling = cypher`null` }: Value): Cypher {
  return cypher`[${native}, ${spelling}]`;
}

export function readTyped(cell: unknown, decoder: Decoder): TypedValue {
  const [native, spelling] = cell as [unknown, unknown];
  const value = readShown(spelling ?? native, decoder);
  return { value, type: spelling === null ? evidentType(value) : 'datetime' };
}
