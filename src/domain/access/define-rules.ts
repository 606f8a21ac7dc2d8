import { z } from 'zod';
import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import { expectObject, isOneOf } from '../../common/expect.js';
import { asList, type Json } from '../../common/json.js';
import type { Limits } from '../../common/limits.js';
import type { Definitions } from '../catalog/catalog.js';
import type { Project } from '../catalog/project.js';
import {
  type Audience,
  NO_RULES,
  PERMISSIONS,
  type RecordRule,
  type RelationshipRule,
  type Rules,
} from '../catalog/rules.js';
import { DATE_PARTS } from '../query/parse/keys.js';
import { parseWhere } from '../query/parse/where.js';
import { type Filter, leavesOf } from '../query/plan/filter.js';
import { checkJson } from '../values/check-json.js';
import { checkShape } from '../values/check-shape.js';
import { checkLabel, checkName, checkPlainName, checkPropertyName } from '../values/names.js';
import { isPlainValue, takesList, withClaims } from './claims.js';

/** GraphQL sends null for what is left out, and a dump leaves it out. */
const optional = <Schema extends z.ZodType>(schema: Schema) =>
  schema.nullish().transform((value) => value ?? undefined);
const json = optional(z.custom<Json>());
const audience = { when: json, anonymous: optional(z.boolean()) };
const allow = z.array(z.enum(PERMISSIONS)).min(1, 'must name at least one permission');
const listOf = <Shape extends z.ZodRawShape>(shape: Shape) =>
  z
    .array(z.strictObject(shape))
    .nullish()
    .transform((rules) => rules ?? []);

const RULES = z.strictObject({
  records: listOf({
    label: z.string(),
    allow,
    ...audience,
    where: json,
    check: json,
    fields: optional(z.array(z.string())),
    preset: json,
  }),
  relationships: listOf({
    source: z.string(),
    type: optional(z.string()),
    target: z.string(),
    allow,
    ...audience,
    sourceWhere: json,
    targetWhere: json,
  }),
  procedures: listOf({ name: z.string(), ...audience, unrestricted: optional(z.boolean()) }),
});

export async function listRules(project: Project): Promise<Rules> {
  return (await project.currentCatalog()).definitions.rules ?? NO_RULES;
}

/** Replaces all of a project's rules, unless one is malformed. */
export async function defineRules(project: Project, input: unknown): Promise<Rules> {
  const rules = checkRules(input, project.limits);
  await project.changeCatalog(({ definitions }) => withRules(definitions, rules));
  return rules;
}

export function withRules(definitions: Definitions, rules: Rules): Definitions {
  return {
    ...definitions,
    rules: Object.values(rules).every((list) => list.length === 0) ? undefined : rules,
  };
}

export function checkRules(input: unknown, limits: Limits): Rules {
  const rules = checkShape(RULES, input, 'rules');
  for (const [i, rule] of rules.records.entries()) checkRecordRule(rule, `records[${i}]`, limits);
  for (const [i, rule] of rules.relationships.entries())
    checkRelationshipRule(rule, `relationships[${i}]`, limits);
  for (const [i, rule] of rules.procedures.entries()) {
    checkPlainName(rule.name, `procedures[${i}].name`);
    checkWhen(rule, `procedures[${i}]`, limits);
  }
  // The round trip through JSON drops the keys whose value is undefined.
  return JSON.parse(JSON.stringify(rules)) as Rules;
}

function checkRecordRule(rule: RecordRule, path: string, limits: Limits): void {
  checkName(rule.label, `${path}.label`);
  checkWhen(rule, path, limits);
  for (const part of ['where', 'check'] as const) checkFilter(rule[part], `${path}.${part}`, limits);
  for (const [i, name] of (rule.fields ?? []).entries()) checkPropertyName(name, `${path}.fields[${i}]`);

  const uses = { check: ['UPDATE'], preset: ['CREATE'], fields: ['READ', 'CREATE', 'UPDATE'] } as const;
  for (const part of ['check', 'preset', 'fields'] as const) {
    if (rule[part] !== undefined && !uses[part].some((permission) => rule.allow.includes(permission)))
      throw badInput(
        `${path}.${part}`,
        `would have no effect, as the rule does not allow ${uses[part].join(' or ')}.`,
      );
  }
  const preset = expectObject(checkJson(rule.preset ?? {}, `${path}.preset`, limits), `${path}.preset`);
  for (const [name, value] of Object.entries(preset)) {
    const place = `${path}.preset.${name}`;
    checkPropertyName(name, place);
    if (!asList(withClaims(value, place, () => '')).every((item) => item === null || isPlainValue(item)))
      throw badInput(place, 'must be a value, a claim such as {$claim: "sub"}, or "$now".');
  }
}

function checkRelationshipRule(rule: RelationshipRule, path: string, limits: Limits): void {
  checkWhen(rule, path, limits);
  if (rule.type !== undefined) checkLabel(rule.type, `${path}.type`);
  for (const end of ['source', 'target'] as const) {
    checkName(rule[end], `${path}.${end}`);
    checkFilter(rule[`${end}Where`], `${path}.${end}Where`, limits);
  }
  const read = rule.allow.indexOf('READ');
  if (read >= 0)
    throw badInput(
      `${path}.allow[${read}]`,
      'a relationship is visible whenever both its ends are. Remove READ.',
    );
}

function checkWhen({ when }: Audience, path: string, limits: Limits): void {
  const refuseGraph = (filter: Filter): void => {
    for (const leaf of leavesOf(filter)) {
      const isOfRecords =
        leaf.kind === 'related'
          ? leaf.step.label !== undefined && Object.values(leaf.step.relation).some(isPresent)
          : leaf.kind === 'cycle' || ('subject' in leaf && leaf.subject.kind !== 'property');
      if (isOfRecords)
        throw badInput(
          `${path}.when`,
          'tests claims, which have no id, label or relationships. To test records, use where.',
        );
      if (leaf.kind === 'related') refuseGraph(leaf.step.filter);
    }
  };
  refuseGraph(checkFilter(when, `${path}.when`, limits));
}

/** Parses a filter with a stand-in for each claim, of the type that its place needs. */
function checkFilter(filter: Json | undefined, path: string, limits: Limits): Filter {
  const standIn = (_names: unknown, operator: string): Json => {
    if (takesList(operator)) return [''];
    if (isOneOf(operator, DATE_PARTS)) return 1;
    return operator === '$exists' ? true : '';
  };
  return parseWhere(withClaims(checkJson(filter ?? {}, path, limits), path, standIn), path, limits);
}
