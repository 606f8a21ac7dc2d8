import { getOrAdd } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import type { JsonObject, Maybe } from '../../common/json.js';
import type { Properties } from '../../store/document.js';
import type { TypedValue } from '../values/infer.js';
import { checkPropertyName, isReservedKey } from '../values/names.js';
import { checkedSum } from '../values/numbers.js';
import { mergeProperties, typedValue } from '../values/properties.js';
import type { Writer } from '../write/writer.js';
import { checkData, type DataInput, readProperties } from './data.js';
import { editedList, type ListEdit, readListEdits } from './list-edits.js';

export interface PatchInput extends DataInput {
  readonly increment?: unknown;
  readonly decrement?: unknown;
  readonly add?: unknown;
  readonly remove?: unknown;
  readonly unset?: Maybe<readonly string[]>;
}

/** Changes to the named properties of a record, checked once and applied to any number of them. */
export class Patch {
  readonly data: JsonObject;
  /** The properties that it sets, edits or removes. */
  readonly names: readonly string[];
  readonly #increments: readonly Increment[];
  readonly #listEdits: readonly ListEdit[];
  readonly #valuesByLabel = new Map<string, Properties>();

  constructor(
    private readonly writer: Writer,
    private readonly input: PatchInput,
  ) {
    const { limits } = writer.project;
    this.data = checkData(input.data, 'data', limits);
    this.#increments = (['increment', 'decrement'] as const).flatMap((argument) =>
      readIncrements(checkData(input[argument], argument, limits), argument),
    );
    this.#listEdits = readListEdits(
      checkData(input.add, 'add', limits),
      checkData(input.remove, 'remove', limits),
    );
    this.names = this.#checkNames();
  }

  /** The values to set. They depend on the label, because a model's types beat inference. */
  valuesFor(label: string): Properties {
    const { limits } = this.writer.project;
    return getOrAdd(this.#valuesByLabel, label, () =>
      readProperties(this.data, this.input, this.writer.constraintsOf(label), limits),
    );
  }

  applyTo(current: Properties, label: string): Properties {
    const next = mergeProperties(current, this.valuesFor(label));
    for (const name of this.input.unset ?? []) next.remove(name);
    for (const increment of this.#increments)
      next.set(increment.name, incremented(increment, typedValue(current, increment.name)));
    for (const edit of this.#listEdits) {
      const edited = editedList(
        edit,
        typedValue(current, edit.name),
        this.writer.constraintsOf(label).fields.get(edit.name)?.type,
      );
      if (edited) next.set(edit.name, edited);
    }
    return next;
  }

  /** No property is changed in two ways, so the order in which the changes apply cannot matter. */
  #checkNames(): string[] {
    const { properties, unset } = this.input;
    const changed = new Set([...Object.keys(this.data), ...(properties ?? []).map(({ name }) => name)]);
    const check = (name: string, path: string): void => {
      checkPropertyName(name, path);
      if (changed.has(name)) throw badInput(path, `${preview(name)} is changed in two ways. Keep one.`);
    };
    for (const { name, path } of [...this.#increments, ...this.#listEdits]) {
      check(name, path);
      changed.add(name);
    }
    for (const [i, name] of (unset ?? []).entries()) check(name, `unset[${i}]`);
    return [...changed, ...(unset ?? [])].filter((name) => !isReservedKey(name));
  }
}

/** An amount to add to one property; a decrement's is negative. */
interface Increment {
  readonly name: string;
  readonly amount: number;
  readonly path: string;
}

const ABSENT: TypedValue = { value: 0, type: 'number' };

function readIncrements(amounts: JsonObject, argument: 'increment' | 'decrement'): Increment[] {
  return Object.entries(amounts).map(([name, amount]) => {
    const path = `${argument}.${name}`;
    if (typeof amount !== 'number') throw badInput(path, `must be a number, not ${preview(amount)}.`);
    return { name, amount: argument === 'increment' ? amount : -amount, path };
  });
}

function incremented({ amount, path }: Increment, { value, type }: TypedValue = ABSENT): TypedValue {
  if (typeof value !== 'number')
    throw badInput(path, `the property holds ${preview(value)}, which is not a number.`);
  const sum = checkedSum(value, amount);
  if (sum === undefined) throw badInput(path, `${value} and ${amount} have no sum that a number can hold.`);
  return { value: sum, type };
}
