import { hash } from 'node:crypto';
import { chunks, getOrAdd } from '../../common/collections.js';
import { type ErrorCode, errorAt, preview } from '../../common/errors.js';
import { getOwn } from '../../common/json.js';
import type { Properties } from '../../store/document.js';
import { nativeValue } from '../../store/projection.js';
import type { Catalog, Constraints, ModelField } from '../catalog/catalog.js';
import { findViolation, type Violation, withModelTypes } from '../catalog/constraints.js';
import type { Project } from '../catalog/project.js';
import { withSeveral } from '../read/relations.js';
import { pageReader, scanRecords } from './scan.js';

const OFFENDERS_NAMED = 5;
const RECORDS_PER_CHECK = 5000;

/**
 * Checks the stored records against the constraints that they are about to get, and fails naming a few that
 * break them. Gives the ids of those that fit, but are stored under another type than the model's.
 * @param paths The labels to check, each with the place in the caller's input that changes its constraints.
 */
export async function auditRecords(
  project: Project,
  next: Catalog,
  paths: ReadonlyMap<string, string>,
): Promise<string[]> {
  const mistyped: string[] = [];
  /** Only for the labels with an enforced relation, which is checked after the scan. */
  const idsByLabel = new Map(next.enforced.map(({ label }): [string, string[]] => [label, []]));
  const offenders = new Offenders();
  const uniqueValues = new UniqueValues();

  await scanRecords(project, paths.keys(), (record) => {
    const { id, label } = record;
    const constraints = next.constraintsOf(label);
    const properties = withModelTypes(record, constraints);
    if (properties !== record) mistyped.push(id);
    idsByLabel.get(label)?.push(id);
    const violation = findViolation(properties, constraints);
    const fault = violation ?? uniqueValues.add(id, properties, constraints);
    if (!fault) return;
    const code = violation ? 'BAD_INPUT' : 'UNIQUENESS_ERROR';
    const text = `${label} ${preview(id)}: ${fault.property} ${fault.problem}`;
    offenders.add({ code, path: paths.get(label) as string, text });
  });
  for (const { label, relation } of next.enforced) {
    for (const some of chunks(idsByLabel.get(label) ?? [], RECORDS_PER_CHECK)) {
      for (const id of await withSeveral(pageReader(project), some, relation)) {
        const text = `${label} ${preview(id)}: ${relation.name} must be one record, but there are several.`;
        offenders.add({ code: 'UNIQUENESS_ERROR', path: paths.get(label) as string, text });
      }
    }
  }
  offenders.refuseIfAny();
  return mistyped;
}

interface Offence {
  readonly code: ErrorCode;
  readonly path: string;
  readonly text: string;
}

class Offenders {
  readonly #named: Offence[] = [];
  #count = 0;

  add(offence: Offence): void {
    if (this.#count++ < OFFENDERS_NAMED) this.#named.push(offence);
  }

  refuseIfAny(): void {
    const [first] = this.#named;
    if (!first) return;
    const who = this.#count === 1 ? 'a stored record breaks' : `${this.#count} stored records break`;
    const lines = this.#named.map(({ text }) => `\n- ${text}`).join('');
    const more = this.#count > this.#named.length ? `\n- and ${this.#count - this.#named.length} more.` : '';
    throw errorAt(
      first.code,
      first.path,
      `${who} the new definition, so nothing was changed.${lines}${more}`,
    );
  }
}

/**
 * Finds repeated values of unique fields. Neo4j would too, but only after the field's index had been dropped
 * to make way for the constraint.
 */
class UniqueValues {
  readonly #holders = new Map<ModelField, Map<string, string>>();

  add(id: string, { data }: Properties, { fields }: Constraints): Violation | undefined {
    for (const field of fields.values()) {
      const value = field.unique ? (getOwn(data, field.name) ?? null) : null;
      if (value === null) continue;
      const holders = getOrAdd(this.#holders, field, () => new Map<string, string>());
      const digest = hash('sha1', JSON.stringify(nativeValue(value, field.type)), 'base64');
      const holder = getOrAdd(holders, digest, () => id);
      if (holder === id) continue;
      const problem = `must be unique, but ${preview(holder)} has ${preview(value)} too.`;
      return { property: field.name, problem };
    }
    return undefined;
  }
}
