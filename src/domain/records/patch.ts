import { getOrAdd } from '../../common/collections.js';
import { badInput, preview } from '../../common/errors.js';
import { getOwn, type JsonObject, type Maybe } from '../../common/json.js';
import { type Properties, typeOf } from '../../store/document.js';
import type { Writer } from '../project/writer.js';
import { checkName } from '../values/names.js';
import { mergeProperties } from '../values/properties.js';
import { checkData, type DataInput, isReservedKey, readProperties } from '../values/read-data.js';

export interface PatchInput extends DataInput {
  readonly increment?: unknown;
  readonly decrement?: unknown;
  readonly unset?: Maybe<readonly string[]>;
}

interface Step {
  readonly name: string;
  readonly by: number;
  readonly path: string;
}

/** Changes to the named properties of a record, checked once and applied to any number of them. */
export class Patch {
  readonly data: JsonObject;
  readonly #writer: Writer;
  readonly #input: PatchInput;
  readonly #steps: readonly Step[];
  readonly #valuesByLabel = new Map<string, Properties>();

  constructor(writer: Writer, input: PatchInput) {
    this.#writer = writer;
    this.#input = input;
    this.data = checkData(input.data, 'data', writer.project.limits);
    this.#steps = [...this.#readSteps('increment', 1), ...this.#readSteps('decrement', -1)];

    const named = new Set([...Object.keys(this.data), ...(input.properties ?? []).map(({ name }) => name)]);
    const unset = [...new Set(input.unset)].map((name) => ({
      name,
      path: `unset[${input.unset?.indexOf(name)}]`,
    }));
    for (const { name, path } of [...this.#steps, ...unset]) {
      if (isReservedKey(checkName(name, path))) throw badInput(path, `${name} is not a property.`);
      if (named.has(name)) throw badInput(path, `${preview(name)} is changed in two ways. Keep one.`);
      named.add(name);
    }
  }

  /** The values to set. They depend on the label, because a model's types beat inference. */
  valuesFor(label: string): Properties {
    const { limits } = this.#writer.project;
    return getOrAdd(this.#valuesByLabel, label, () =>
      readProperties(this.data, this.#input, this.#writer.rulesFor(label), limits),
    );
  }

  applyTo(current: Properties, label: string): Properties {
    const next = mergeProperties(current, this.valuesFor(label));
    for (const name of this.#input.unset ?? []) next.remove(name);
    for (const { name, by, path } of this.#steps) {
      const before = Object.hasOwn(current.data, name) ? getOwn(current.data, name) : 0;
      if (typeof before !== 'number' || (before !== 0 && typeOf(current, name) !== 'number')) {
        throw badInput(path, `the property holds ${preview(before)}, which is not a number.`);
      }
      const after = before + by;
      if (
        !Number.isFinite(after) ||
        (Number.isInteger(before) && Number.isInteger(by) && BigInt(after) !== BigInt(before) + BigInt(by))
      ) {
        throw badInput(path, `the result is too large to store exactly.`);
      }
      next.set(name, { value: after, type: 'number' });
    }
    return next;
  }

  #readSteps(key: 'increment' | 'decrement', sign: number): Step[] {
    return Object.entries(checkData(this.#input[key], key, this.#writer.project.limits)).map(
      ([name, amount]) => {
        const path = `${key}.${name}`;
        if (typeof amount !== 'number') throw badInput(path, `must be a number, not ${preview(amount)}.`);
        return { name, by: sign * amount, path };
      },
    );
  }
}
