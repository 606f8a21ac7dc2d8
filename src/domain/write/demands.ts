import { distinct } from '../../common/collections.js';
import { preview, RecordgateError } from '../../common/errors.js';
import { getOwn, jsonEqual } from '../../common/json.js';
import { encodeRelationship, type Relationship, type StoredRecord } from '../../store/document.js';
import type { Permissions, RecordGrant } from '../access/permissions.js';
import type { Permission } from '../catalog/rules.js';
import { ALWAYS, anyOf, type Filter } from '../query/plan/filter.js';
import type { Origin, RelationshipChange } from './change.js';

/** A record that a rule is asked about, as it stood at the change that is being judged. */
export interface Party {
  readonly record: StoredRecord;
  /** The write made it, so its relationships are judged as they stand at the commit. */
  readonly isNew: boolean;
}

/** What the rules ask of one change. It is allowed if every condition of any one way holds. */
export interface Demand {
  readonly ways: readonly (readonly Condition[])[];
  readonly refusal: () => RecordgateError;
}

export interface Condition {
  readonly party: Party;
  readonly filter: Filter;
  /** It is an update's `check`, which must also hold once the update is stored. */
  readonly isCheck?: boolean;
}

export function forbidden({ path, operation }: Origin, problem: string, name?: string): RecordgateError {
  const place = [path, name].filter((part) => part !== undefined && part !== '').join('.');
  return new RecordgateError(
    'FORBIDDEN',
    place ? `${place}: ${problem}` : `${problem.charAt(0).toUpperCase()}${problem.slice(1)}`,
    {
      ...operation,
      path: place || undefined,
    },
  );
}

/** The rule for creating a record of this label. If several apply, the first alone counts. */
export function createGrant(permissions: Permissions, label: string, origin: Origin): RecordGrant {
  const [grant] = permissions.onRecords('CREATE', label);
  if (!grant) throw forbidden(origin, `no rule lets you create a record with the label ${preview(label)}.`);
  return grant;
}

export function demandOfCreate(
  permissions: Permissions,
  after: Party,
  named: readonly string[],
  origin: Origin,
): Demand {
  const { label } = after.record;
  const { where, fields, preset } = createGrant(permissions, label, origin);
  const barred = fields && named.find((name) => !fields.includes(name) && !Object.hasOwn(preset, name));
  if (barred !== undefined)
    throw forbidden(origin, `no rule lets you give a new ${label} this property.`, barred);
  return {
    ways: [[{ party: after, filter: where }]],
    refusal: () => forbidden(origin, `the new ${label} does not meet the rule for creating one.`),
  };
}

/** @param readable The properties that the user may read of the record. Undefined means all. */
export function demandOfUpdate(
  permissions: Permissions,
  [before, after]: readonly [Party, Party],
  { named, readable }: { named: readonly string[]; readable: readonly string[] | undefined },
  origin: Origin,
): Demand {
  const { label, data } = before.record;
  if (after.record.label !== label) throw forbidden(origin, 'only a key can change the label of a record.');
  const changed = Object.keys({ ...data, ...after.record.data }).filter(
    (name) => !jsonEqual(getOwn(data, name), getOwn(after.record.data, name)),
  );
  const names = distinct([...named, ...changed]);
  const presets = permissions.presetNames(label);
  const allows = ({ fields }: RecordGrant, name: string): boolean =>
    (readable?.includes(name) ?? true) && (fields?.includes(name) ?? !presets.includes(name));

  const grants = permissions.onRecords('UPDATE', label);
  const barred =
    grants.length > 0 ? names.find((name) => !grants.some((grant) => allows(grant, name))) : undefined;
  if (barred !== undefined)
    throw forbidden(origin, `no rule lets you change this property of this ${label}.`, barred);
  return {
    ways: grants
      .filter((grant) => names.every((name) => allows(grant, name)))
      .map(({ where, check }) => [
        { party: before, filter: where },
        { party: after, filter: check, isCheck: true },
      ]),
    refusal: () => forbidden(origin, `no rule lets you change this ${label} in this way.`),
  };
}

export function demandOfDelete(permissions: Permissions, before: Party, origin: Origin): Demand {
  const { id, label } = before.record;
  return {
    ways: permissions.onRecords('DELETE', label).map(({ where }) => [{ party: before, filter: where }]),
    refusal: () => forbidden(origin, `no rule lets you delete the ${label} ${preview(id)}.`),
  };
}

const VERBS: Partial<Record<Permission, string>> = { CREATE: 'make', UPDATE: 'change', DELETE: 'remove' };

export function demandOfRelationship(
  permissions: Permissions,
  { before, after, origin }: RelationshipChange,
  [source, target]: readonly [Party, Party],
): Demand {
  const { type } = (after ?? before) as Relationship;
  const needed: Permission = before && after ? 'UPDATE' : before ? 'DELETE' : 'CREATE';
  // Attaching what is attached already changes nothing, so whoever could have made it may repeat it.
  const isRepeat = before && after && encodeRelationship(before) === encodeRelationship(after);
  const [from, to] = [source.record.label, target.record.label];
  const side = (party: Party, where: Filter | undefined): Condition => {
    const mayUpdate = (): Filter =>
      anyOf(permissions.onRecords('UPDATE', party.record.label).map((grant) => grant.where));
    return { party, filter: where ?? (party.isNew ? ALWAYS : mayUpdate()) };
  };
  return {
    ways: (isRepeat ? (['CREATE', 'UPDATE'] as const) : [needed])
      .flatMap((permission) => permissions.onRelationships(permission, from, type, to))
      .map(({ sourceWhere, targetWhere }) => [side(source, sourceWhere), side(target, targetWhere)]),
    refusal: () =>
      forbidden(
        origin,
        `no rule lets you ${VERBS[needed]} a ${preview(type)} relationship from this ${from} to this ${to}.`,
      ),
  };
}
