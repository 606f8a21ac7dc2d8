import { distinct, getOrAdd, isPresent } from '../../common/collections.js';
import { badInput, codeOf } from '../../common/errors.js';
import { isList, type Json, type JsonObject, mapValues } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { Catalog } from '../catalog/catalog.js';
import {
  type Audience,
  NO_RULES,
  type Permission,
  presetNames,
  type RelationshipRule,
  type Rules,
} from '../catalog/rules.js';
import { parseWhere } from '../query/parse/where.js';
import type { Filter } from '../query/plan/filter.js';
import { claimAt, claimsMatch, isPlainValue, takesList, withClaims } from './claims.js';
import type { User } from './user.js';

/** A record rule as it stands for one user. */
export interface RecordGrant {
  readonly allow: readonly Permission[];
  readonly where: Filter;
  readonly check: Filter;
  /** The properties that it covers. Undefined means all. */
  readonly fields: readonly string[] | undefined;
  readonly preset: JsonObject;
  /** The names in `preset` whose value is the time of the write. */
  readonly stamped: readonly string[];
}

/**
 * A relationship rule as it stands for one user. Where an end has no filter, the record there must be new, or
 * one that the user may update.
 */
export interface RelationshipGrant extends Pick<RelationshipRule, 'source' | 'type' | 'target' | 'allow'> {
  readonly sourceWhere: Filter | undefined;
  readonly targetWhere: Filter | undefined;
}

const byCatalog = new WeakMap<Catalog, WeakMap<User, Permissions>>();

export function permissionsOf(user: User, catalog: Catalog, limits: Limits): Permissions {
  const byUser = getOrAdd(byCatalog, catalog, () => new WeakMap());
  return getOrAdd(byUser, user, () => new Permissions(user, catalog.definitions.rules ?? NO_RULES, limits));
}

/** The rules that apply to one user, with that user's claims filled in. What they do not allow is denied. */
export class Permissions {
  readonly #byLabel = new Map<string, RecordGrant[]>();
  #relationships: RelationshipGrant[] | undefined;

  constructor(
    private readonly user: User,
    private readonly rules: Rules,
    private readonly limits: Limits,
  ) {}

  /** Every label that some rule lets somebody read. */
  get labels(): string[] {
    return distinct(
      this.rules.records.filter(({ allow }) => allow.includes('READ')).map(({ label }) => label),
    );
  }

  onRecords(permission: Permission, label: string): RecordGrant[] {
    return this.#onLabel(label).filter(({ allow }) => allow.includes(permission));
  }

  /** Every filter that a stored record of this label may be judged by. */
  filtersOn(label: string): Filter[] {
    return [
      ...this.#onLabel(label)
        .filter(({ allow }) => allow.some((one) => one !== 'CREATE'))
        .flatMap(({ where, check }) => [where, check]),
      ...this.#onRelationships().flatMap(({ source, target, sourceWhere, targetWhere }) => [
        source === label ? sourceWhere : undefined,
        target === label ? targetWhere : undefined,
      ]),
    ].filter(isPresent);
  }

  onRelationships(permission: Permission, source: string, type: string, target: string): RelationshipGrant[] {
    return this.#onRelationships().filter(
      (grant) =>
        grant.allow.includes(permission) &&
        grant.source === source &&
        grant.target === target &&
        (grant.type ?? type) === type,
    );
  }

  /** How a procedure runs for this user, if at all. */
  onProcedure(name: string): 'unrestricted' | 'restricted' | undefined {
    const rules = this.#bind(
      this.rules.procedures.filter((rule) => rule.name === name),
      (rule) => rule,
    );
    if (rules.length === 0) return undefined;
    return rules.some(({ unrestricted }) => unrestricted) ? 'unrestricted' : 'restricted';
  }

  presetNames(label: string): string[] {
    return presetNames(this.rules, label);
  }

  #onLabel(label: string): RecordGrant[] {
    return getOrAdd(this.#byLabel, label, () =>
      this.#bind(
        this.rules.records.filter((rule) => rule.label === label),
        (rule) => {
          const where = this.#filter(rule.where);
          const preset = (rule.preset ?? {}) as JsonObject;
          return {
            allow: rule.allow,
            where,
            check: rule.check === undefined ? where : this.#filter(rule.check),
            fields: rule.fields,
            preset: mapValues(preset, (value) =>
              withClaims(value, '', (names) => this.#claim(names, 'either')),
            ),
            stamped: Object.keys(preset).filter((name) => preset[name] === '$now'),
          };
        },
      ),
    );
  }

  #onRelationships(): RelationshipGrant[] {
    this.#relationships ??= this.#bind(this.rules.relationships, (rule) => ({
      ...rule,
      sourceWhere: rule.sourceWhere === undefined ? undefined : this.#filter(rule.sourceWhere),
      targetWhere: rule.targetWhere === undefined ? undefined : this.#filter(rule.targetWhere),
    }));
    return this.#relationships;
  }

  /** Leaves out the rules that are for others, and those with a claim that is missing or unfit for its place. */
  #bind<Rule extends Audience, Grant>(rules: readonly Rule[], bind: (rule: Rule) => Grant): Grant[] {
    const { claims } = this.user;
    return rules.flatMap((rule) => {
      if (!claims && !rule.anonymous) return [];
      try {
        return rule.when === undefined || claimsMatch(this.#filter(rule.when), claims ?? {})
          ? [bind(rule)]
          : [];
      } catch (error) {
        // The rule was sound when it was defined, so only a claim can be at fault.
        if (codeOf(error) === 'BAD_INPUT') return [];
        throw error;
      }
    });
  }

  #filter(where: Json | undefined): Filter {
    const filled = withClaims(where ?? {}, '', (names, operator) =>
      this.#claim(names, takesList(operator) ? 'list' : operator === '_text' ? 'text' : 'one'),
    );
    return parseWhere(filled, '', this.limits);
  }

  #claim(names: readonly string[], wanted: 'one' | 'text' | 'list' | 'either'): Json {
    const value = claimAt(this.user.claims, names);
    // `_text` is the operator only beside text. With another value it would be read as a property's name, and
    // the rule would mean something else.
    if (wanted === 'text' && typeof value !== 'string')
      throw badInput(names.join('.'), 'the claim is not text.');
    const fits = isList(value)
      ? wanted !== 'one' && value.every(isPlainValue)
      : wanted !== 'list' && isPlainValue(value);
    if (!fits) throw badInput(names.join('.'), 'the claim is missing or unfit.');
    return value as Json;
  }
}
