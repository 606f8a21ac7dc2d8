import { defineRules, listRules } from '../../domain/access/define-rules.js';
import { builder } from '../builder.js';
import { DEFINES, FOR_KEYS } from '../root-fields.js';
import type { InputFields } from './values.js';

const PermissionEnum = builder.enumType('Permission', {
  description: 'What a rule lets its users do.',
  values: {
    READ: { description: 'See records.' },
    CREATE: { description: 'Make records or relationships.' },
    UPDATE: { description: "Change a record's properties, or a relationship's data or order." },
    DELETE: { description: 'Remove records or relationships.' },
  },
});

const audienceFields = (t: InputFields) => ({
  when: t.field({
    type: 'JSON',
    description: 'Only for callers whose claims match this: `{role: "editor"}`.',
  }),
  anonymous: t.boolean({ defaultValue: false, description: 'Also for visitors, who have not signed in.' }),
});

const allowField = (t: InputFields) =>
  t.field({ type: [PermissionEnum], required: true, description: 'What it allows.' });

const RecordRuleInput = builder.inputType('RecordRule', {
  description: 'What users may do with the records of one label.',
  fields: (t) => ({
    label: t.string({ required: true, description: 'Their label.' }),
    allow: allowField(t),
    ...audienceFields(t),
    where: t.field({
      type: 'JSON',
      description: 'Only records that match this, as in a search: `{owner: {_claim: "sub"}}`.',
    }),
    check: t.field({
      type: 'JSON',
      description: 'What a record must match after an update; by default `where`.',
    }),
    fields: t.stringList({ description: 'The properties that it lets one read or write; by default all.' }),
    preset: t.field({
      type: 'JSON',
      description: 'What a new record gets whatever was sent, by name: a value, a claim or `"$now"`.',
    }),
  }),
});

const RelationshipRuleInput = builder.inputType('RelationshipRule', {
  description: 'Which relationships users may make, change or remove.',
  fields: (t) => {
    const side = (end: string) =>
      t.field({
        type: 'JSON',
        description: `What the ${end} must match. By default it must be new, or one that the user may update.`,
      });
    return {
      source: t.string({ required: true, description: 'The label where they start.' }),
      type: t.string({ description: 'Their type; by default any.' }),
      target: t.string({ required: true, description: 'The label that they point to.' }),
      allow: allowField(t),
      ...audienceFields(t),
      sourceWhere: side('source'),
      targetWhere: side('target'),
    };
  },
});

const ProcedureRuleInput = builder.inputType('ProcedureRule', {
  description: 'A procedure that users may call.',
  fields: (t) => ({
    name: t.string({ required: true, description: 'Its name.' }),
    ...audienceFields(t),
    unrestricted: t.boolean({
      defaultValue: false,
      description: 'Run it with no rules. The caller then gets only its `find` results.',
    }),
  }),
});

const RulesInput = builder.inputType('RulesInput', {
  description: 'All that users and visitors may do. Rules add up, and what none allows is denied.',
  fields: (t) => ({
    records: t.field({ type: [RecordRuleInput], description: 'The rules for records.' }),
    relationships: t.field({
      type: [RelationshipRuleInput],
      description: 'The rules for writing relationships.',
    }),
    procedures: t.field({ type: [ProcedureRuleInput], description: 'The rules for procedures.' }),
  }),
});

builder.queryFields((t) => ({
  rules: t.field({
    type: 'JSON',
    description: "The project's rules, as `defineRules` takes them. Needs a key.",
    extensions: FOR_KEYS,
    resolve: (_, _args, { session }) => listRules(session.project),
  }),
  me: t.field({
    type: 'JSON',
    nullable: true,
    description: "The signed-in user's claims. Null for a key or a visitor.",
    resolve: (_, _args, { caller }) => caller.user?.claims,
  }),
}));

builder.mutationField('defineRules', (t) =>
  t.field({
    type: 'JSON',
    description: "Replaces all of the project's rules, and gives them. Needs the admin scope.",
    extensions: DEFINES,
    args: { input: t.arg({ type: RulesInput, required: true, description: 'The rules.' }) },
    resolve: (_, { input }, { session }) => defineRules(session.project, input),
  }),
);
