import { parseInstant } from '../../common/instant.js';
import { getOwn, type Json, type JsonObject, setOwn } from '../../common/json.js';
import type { Column } from '../files/csv/column.js';
import type { Row } from '../files/csv/row-splitter.js';
import type { ColumnType, CsvOptions } from '../files/csv/settings.js';
import { type Table, valuesIn } from '../files/csv/table.js';
import { unescapedFormula } from '../files/csv/write-csv.js';
import { readTable, type TableSource } from '../files/read-table.js';
import {
  type FieldType,
  isSpelledAsJson,
  jsonIn,
  type RetypedRow,
  type StoredReader,
  StoredTyping,
} from './csv-stored.js';
import type { ImportOptions } from './walk.js';

export interface Field extends FieldType {
  readonly name: string;
}

/** Where a table is going. */
export interface Destination {
  readonly label: string;
  readonly options: ImportOptions;
  readonly hasModels: boolean;
  readonly stored: StoredReader;
  fieldsOf(label: string): readonly Field[];
}

/** Rows as data for `createRecords`, under the options of `forTypedRows`. */
export interface TypedRows {
  readonly values: JsonObject[];
  readonly lines: number[];
  /** Those that arose since the rows before. */
  readonly warnings: string[];
}

/** The columns have decided the types, so no cell may be converted again by itself. */
export function forTypedRows<Options extends ImportOptions>(options: Options): Options {
  return { ...options, suggestTypes: true, convertNumericValuesToNumbers: false, types: options.types ?? {} };
}

/** A table as its cells, the models and the stored records type it. The gateway and the command line share it. */
export class TypedTable {
  readonly rowCount: number;
  /** Those known before any row is typed. */
  readonly warnings: readonly string[];
  readonly #stored: StoredTyping | undefined;
  readonly #labelColumn: Column | undefined;
  readonly #texts: readonly Column[];
  readonly #keys: readonly Column[];

  private constructor(
    private readonly table: Table,
    private readonly to: Destination,
    private readonly path: string,
  ) {
    const { columns } = table;
    const { mergeBy, mergeStrategy } = to.options;
    const fieldOf = (label: string, name: string): Field | undefined =>
      to.fieldsOf(label).find((field) => field.name === name);
    if (mergeBy || mergeStrategy)
      this.#stored = new StoredTyping(columns, mergeBy ?? [], to.stored, fieldOf, path);
    this.#labelColumn = columns.find(({ name }) => name === '__label');
    this.#texts = columns.filter(({ type }) => type === 'string');
    this.#keys = columns.filter(({ name }) => name !== '__id' && mergeBy?.includes(name));
    this.rowCount = table.rowCount;
    this.warnings = [
      ...table.warnings,
      ...columns.flatMap((column) => (this.#stored?.decides(column) ? [] : (column.warning ?? []))),
    ];
  }

  static async read(
    source: TableSource,
    to: Destination,
    reading: Pick<CsvOptions, 'config' | 'path' | 'limits'>,
  ): Promise<TypedTable> {
    const readFor = async (labels: Iterable<string>): Promise<TypedTable> => {
      const declaredTypes = typesOfModels([...labels].flatMap((label) => to.fieldsOf(label)));
      return new TypedTable(
        await readTable(source, { ...to.options, ...reading, declaredTypes }),
        to,
        reading.path,
      );
    };
    const typed = await readFor([inCase(to.label, to.options)]);
    if (!typed.#labelColumn || !to.hasModels) return typed;
    // Rows that name their own labels show only now which models apply.
    const labels = new Set<string>();
    for await (const rows of typed.table.batches()) for (const row of rows) labels.add(typed.#labelOf(row));
    return readFor(labels);
  }

  /** @param size How many rows an upsert looks up at once, at least. */
  async *batches(size: number): AsyncGenerator<TypedRows> {
    let waiting: (readonly Row[])[] = [];
    let count = 0;
    for await (const rows of this.table.batches()) {
      waiting.push(rows);
      count += rows.length;
      if (this.#stored?.isLookingUp && count < size) continue;
      yield await this.#type(waiting.flat());
      [waiting, count] = [[], 0];
    }
    if (count > 0) yield await this.#type(waiting.flat());
  }

  async #type(rows: readonly Row[]): Promise<TypedRows> {
    const lines = rows.map(({ line }) => line);
    const stored = this.#stored;
    if (!stored) return { values: rows.map((row) => this.#dataOf(row)), lines, warnings: [] };
    const retyped = rows.map(
      (row): RetypedRow => ({
        row,
        label: this.#labelOf(row),
        values: new Map(),
      }),
    );
    const earlier = stored.warnings.size;
    await stored.retype(retyped);
    const values = retyped.map(({ row, values }) => this.#dataOf(row, values));
    return { values, lines, warnings: [...stored.warnings].slice(earlier) };
  }

  #dataOf(row: Row, retyped?: RetypedRow['values']): JsonObject {
    const data: Record<string, Json> = valuesIn(row, this.table.columns, this.path);
    const declared: [name: string, type: string][] = [];
    // A date in a column of text is text. And a blank cell of a key must not pass for a missing column.
    for (const { name } of this.#texts)
      if (parseInstant((getOwn(data, name) ?? '') as string)) declared.push([name, 'string']);
    for (const { name } of this.#keys) if (!Object.hasOwn(data, name)) declared.push([name, 'null']);
    for (const field of this.to.fieldsOf(this.#labelOf(row))) {
      const cell = getOwn(data, field.name);
      if (typeof cell === 'string' && isSpelledAsJson(field)) setOwn(data, field.name, jsonIn(cell));
    }
    for (const [name, { value, type }] of retyped ?? []) {
      setOwn(data, name, value);
      const isEvident = typeof value === type && !(typeof value === 'string' && parseInstant(value));
      if (!isEvident && name !== '__id') declared.push([name, type]);
    }
    if (typeof data.__label === 'string' && this.#stored) data.__label = unescapedFormula(data.__label);
    if (declared.length > 0) data.__proptypes ??= Object.fromEntries(declared);
    return data;
  }

  #labelOf(row: Row): string {
    const own = this.#labelColumn?.textIn(row) ?? '';
    return inCase((this.#stored ? unescapedFormula(own) : own) || this.to.label, this.to.options);
  }
}

function inCase(label: string, { capitalizeLabels }: ImportOptions): string {
  return capitalizeLabels ? label.toUpperCase() : label;
}

/** The types that models give to columns. Where they disagree, the cells decide. */
function typesOfModels(fields: readonly Field[]): Map<string, ColumnType> {
  const types = new Map<string, ColumnType>();
  const disputed = new Set<string>();
  for (const field of fields) {
    const type = isSpelledAsJson(field) || field.type === 'null' ? 'string' : (field.type as ColumnType);
    if ((types.get(field.name) ?? type) !== type) disputed.add(field.name);
    types.set(field.name, type);
  }
  for (const name of disputed) types.delete(name);
  return types;
}
