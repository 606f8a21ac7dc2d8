import { distinct, getOrAdd, groupBy, isPresent } from '../../common/collections.js';
import { preview } from '../../common/errors.js';
import { isList, type Json } from '../../common/json.js';
import { parseLosslessJson } from '../../common/lossless-json.js';
import type { Properties, PropertyType } from '../../store/document.js';
import { isFilled } from '../files/csv/cells.js';
import type { Column } from '../files/csv/column.js';
import { isValue, kindOf } from '../files/csv/column-kinds.js';
import { isMoreThanNumber } from '../files/csv/number-doubts.js';
import type { ValueType } from '../files/csv/readings.js';
import type { Row } from '../files/csv/row-splitter.js';
import { isAlwaysText } from '../files/csv/settings.js';
import { exportedCell, unescapedFormula } from '../files/csv/write-csv.js';
import { isOfType } from '../values/convert.js';
import { type TypedValue, typedAsItIs } from '../values/infer.js';
import { typedValue } from '../values/properties.js';

/** The reads that an upsert of a table needs. The gateway makes them itself, and the command line asks it. */
export interface StoredReader {
  /** A few of a label's records, whichever they are. */
  sample(label: string): Promise<readonly Properties[]>;
  byId(ids: readonly string[]): Promise<ReadonlyMap<string, Properties>>;
  /** The values of a property in the records that have one of these. */
  valuesAmong(label: string, name: string, values: readonly (string | number)[]): Promise<readonly Json[]>;
}

export const SAMPLE_SIZE = 100;

/** The shape of a property's values. */
export interface FieldType {
  readonly type: PropertyType;
  readonly multiple: boolean;
}

/** A row, and the values that take the place of those which its columns gave. */
export interface RetypedRow {
  readonly row: Row;
  readonly label: string;
  /** A later one for a name replaces an earlier. */
  readonly values: Map<string, TypedValue>;
}

/**
 * Reads the cells of an upsert by what is stored, since CSV carries no types. The `100` that was text
 * beside `A7` must find its record when it comes alone, and an export must come back as it went.
 */
export class StoredTyping {
  readonly warnings: Set<string> = new Set();
  /** The columns that have a warning about one of their cells, which stands for all. */
  readonly #warned = new Set<Column>();
  readonly #samples = new Map<string, Promise<readonly Properties[]>>();
  #hasLookedUpKeys = false;
  readonly #id: Column | undefined;
  readonly #decided: readonly Column[];

  /** @param keys Empty means all the columns. */
  constructor(
    columns: readonly Column[],
    private readonly keys: readonly string[],
    private readonly stored: StoredReader,
    private readonly fieldOf: (label: string, name: string) => FieldType | undefined,
    private readonly path: string,
  ) {
    this.#id = columns.find(({ name }) => name === '__id');
    this.#decided = columns.filter(
      ({ name, isDeclared }) =>
        !isDeclared && !isAlwaysText(name) && (this.#id || keys.length === 0 || keys.includes(name)),
    );
  }

  /** Whether a column's own warning holds only once a cell has been left to it. */
  decides(column: Column): boolean {
    return this.#decided.includes(column);
  }

  /** Whether rows are being looked up, so that it pays to give `retype` many at once. */
  get isLookingUp(): boolean {
    return this.#id !== undefined || this.#hasLookedUpKeys;
  }

  async retype(rows: readonly RetypedRow[]): Promise<void> {
    const records = await this.#recordsOf(rows);
    for (const column of this.#decided) {
      const open = rows.filter((row) => !this.#keepsType(row, column, records.get(row)));
      for (const [label, some] of groupBy(open, (row) => row.label))
        await this.#followLabel(label, column, some);
    }
  }

  async #recordsOf(rows: readonly RetypedRow[]): Promise<Map<RetypedRow, Properties>> {
    const records = new Map<RetypedRow, Properties>();
    const column = this.#id;
    if (!column) return records;
    // An id may start with a minus, and an export puts a quote before that.
    const idsIn = ({ row }: RetypedRow): string[] =>
      distinct([column.textIn(row), unescapedFormula(column.textIn(row))]);
    const found = await this.stored.byId(distinct(rows.flatMap(idsIn)).filter(isFilled));
    for (const row of rows) {
      const id = idsIn(row).find((one) => found.has(one));
      if (id === undefined) continue;
      records.set(row, found.get(id) as Properties);
      row.values.set('__id', { value: id, type: 'string' });
    }
    return records;
  }

  /** Settles a cell that is blank, or whose own record has a value for it. */
  #keepsType({ row, values }: RetypedRow, column: Column, record: Properties | undefined): boolean {
    const held = record && typedValue(record, column.name);
    const cell = row.cells[column.index] ?? '';
    const isUnedited =
      held && (cell === exportedCell(held.value, true) || cell === exportedCell(held.value, false));
    if (isUnedited) values.set(column.name, held);
    else if (column.textIn(row) === '') return true;
    else if (held && held.value !== null) values.set(column.name, this.#edited(row, column, shapeOf(held)));
    else return false;
    return true;
  }

  /** Gives cells the type that the label's model or its other records have for them. */
  async #followLabel(label: string, column: Column, rows: readonly RetypedRow[]): Promise<void> {
    const { name, warning } = column;
    const field = this.fieldOf(label, name);
    const sample = field ? [] : await getOrAdd(this.#samples, label, () => this.stored.sample(label));
    const usual = field ?? usualShape(sample, name);
    const isKey = this.keys.includes(name);
    if (!usual && warning) this.warnings.add(warning);
    for (const { row, values } of rows) {
      if (field) values.set(name, this.#declared(row, column, field));
      else if (usual && this.#id && !isKey) values.set(name, this.#edited(row, column, usual));
      else if (usual) values.set(name, this.#key(row, column, usual));
    }
    if (isKey && sample.length > 0) await this.#followOwnRecords(label, column, rows);
  }

  /** A label may hold both kinds of key, and then a cell is the one that has a record. */
  async #followOwnRecords(label: string, column: Column, rows: readonly RetypedRow[]): Promise<void> {
    const twofold = rows.flatMap(({ row, values }) => {
      const number = column.isMoreThanNumber(row) ? undefined : column.readAs('number', row);
      return typeof number === 'number' ? [{ values, number, text: column.textIn(row) }] : [];
    });
    if (twofold.length === 0) return;
    this.#hasLookedUpKeys = true;
    const candidates = distinct(twofold.flatMap(({ number, text }) => [number, text]));
    const held = new Set(await this.stored.valuesAmong(label, column.name, candidates));
    for (const { values, number, text } of twofold) {
      if (held.has(text) !== held.has(number))
        values.set(column.name, typedAsItIs(held.has(text) ? text : number));
    }
  }

  #key(row: Row, column: Column, shape: FieldType): TypedValue {
    const text = column.textIn(row);
    const isLossy = shape.type === 'number' && column.isMoreThanNumber(row);
    return (
      (isLossy ? undefined : readAs(shape, column, row, text)) ?? this.#keptAsText(row, column, text, shape)
    );
  }

  #edited(row: Row, column: Column, shape: FieldType): TypedValue {
    const text = unescapedFormula(column.textIn(row));
    const isLossy = shape.type === 'number' && isMoreThanNumber(text.trim());
    return (
      (isLossy ? undefined : readAs(shape, column, row, text)) ?? this.#keptAsText(row, column, text, shape)
    );
  }

  /** What does not fit stays text, for the model to refuse. */
  #declared(row: Row, column: Column, field: FieldType): TypedValue {
    const text = unescapedFormula(column.textIn(row));
    const typed = readAs(field, column, row, text);
    if (typeof typed?.value === 'number' && isMoreThanNumber(text.trim()))
      this.#warn(row, column, `is a number in the model, so ${preview(text)} was stored as ${typed.value}`);
    return typed ?? { value: text, type: 'string' };
  }

  #keptAsText(row: Row, column: Column, text: string, { type, multiple }: FieldType): TypedValue {
    const kind = multiple ? `lists of ${type}s` : `the type ${type}`;
    this.#warn(
      row,
      column,
      `has ${kind} in the stored records, but ${preview(text)} does not fit that. It was kept as text, as was any cell like it`,
    );
    // Such as which setting would tell how to read `03/04/2024`.
    if (column.warning && isValue(kindOf(text))) this.warnings.add(column.warning);
    return { value: text, type: 'string' };
  }

  #warn({ line }: Row, column: Column, problem: string): void {
    if (this.#warned.has(column)) return;
    this.#warned.add(column);
    this.warnings.add(`${this.path}, line ${line}: Column ${preview(column.name)} ${problem}.`);
  }
}

export function isSpelledAsJson({ type, multiple }: FieldType): boolean {
  return multiple || type === 'vector' || type === 'json';
}

/** A list or object as an export writes it. Other text stays as it is. */
export function jsonIn(cell: string): Json {
  try {
    return /^\s*[[{]/.test(cell) ? (parseLosslessJson(cell) as Json) : cell;
  } catch {
    return cell;
  }
}

function shapeOf({ value, type }: TypedValue): FieldType {
  return { type, multiple: isList(value) };
}

/**
 * The type that stored records have for a property. Any type beats text, which is what a cell becomes when
 * nothing else fits.
 */
function usualShape(sample: readonly Properties[], name: string): FieldType | undefined {
  const shapes = sample
    .map((record) => typedValue(record, name))
    .filter(isPresent)
    .filter(({ value }) => value !== null)
    .map(shapeOf);
  return shapes.find(({ type }) => type !== 'string') ?? shapes[0];
}

function readAs(shape: FieldType, column: Column, row: Row, text: string): TypedValue | undefined {
  const { type } = shape;
  if (isSpelledAsJson(shape)) {
    const value = jsonIn(text);
    if (type === 'json')
      return { value: typeof value === 'string' ? (column.readAs('number', row) ?? value) : value, type };
    return isList(value) ? (isOfType(value, type) ? { value, type } : typedAsItIs(value)) : undefined;
  }
  if (type === 'string' || type === 'null') return { value: text, type: 'string' };
  const value = column.readAs(type as ValueType, row);
  return value === undefined ? undefined : { value, type };
}
