import { createRecord } from '../../domain/records/create.js';
import { deleteRecords } from '../../domain/records/delete.js';
import { setRecord, updateRecord, updateRecords } from '../../domain/records/update.js';
import { upsertRecord } from '../../domain/upsert/upsert-record.js';
import type { StoredRecord } from '../../store/document.js';
import { builder, RecordRef } from '../builder.js';
import { SearchQueryInput } from './search.js';
import {
  type InputFields,
  MergeStrategyEnum,
  PropertyDraftInput,
  typingFields,
  WriteOptionsInput,
} from './values.js';

const dataFields = (t: InputFields) => ({
  data: t.field({
    type: 'JSON',
    description: 'A flat object of properties. It may hold `__id`, `__label` and `__proptypes`.',
  }),
  options: t.field({ type: WriteOptionsInput, description: 'How the values get their types.' }),
});

const contentFields = (t: InputFields) => ({
  ...dataFields(t),
  properties: t.field({
    type: [PropertyDraftInput],
    description: 'Properties with declared types, beside those in `data`.',
  }),
});

const targetFields = (t: InputFields) => ({
  id: t.id({ required: true, description: 'The record to change.' }),
  label: t.string({ description: 'A new label for it.' }),
  ifVersion: t.int({ description: 'Fail with `VERSION_CONFLICT` unless it is at this version.' }),
});

const patchFields = (t: InputFields) => ({
  increment: t.field({
    type: 'JSON',
    description: 'Amounts to add atomically, by name. An absent property counts as 0.',
  }),
  decrement: t.field({ type: 'JSON', description: 'Amounts to subtract atomically, by name.' }),
  unset: t.stringList({ description: 'Properties to remove.' }),
  add: t.field({
    type: 'JSON',
    description: 'Items to append to lists atomically, by name. One that is there already is skipped.',
  }),
  remove: t.field({ type: 'JSON', description: 'Items to take out of lists atomically, by name.' }),
});

const guardFields = (t: InputFields) => ({
  all: t.boolean({
    defaultValue: false,
    description: 'Allows a query whose `where` is absent or always true.',
  }),
  max: t.int({ description: 'Fail with `ASSERTION_FAILED`, and write nothing, if more records match.' }),
});

export const CreateInput = builder.inputType('CreateInput', {
  description: 'A new record.',
  fields: (t) => ({
    label: t.string({ required: true, description: 'Its label.' }),
    ...contentFields(t),
    parentId: t.id({ description: 'A record to attach it under.' }),
    relationshipType: t.string({ description: 'The type of the relationship from that parent.' }),
  }),
});

const UpsertOptionsInput = builder.inputType('UpsertOptions', {
  description: 'How an upsert matches and merges, and how its values get their types.',
  fields: (t) => ({
    ...typingFields(t),
    mergeBy: t.stringList({ description: 'The properties to match on; by default all that are given.' }),
    mergeStrategy: t.field({
      type: MergeStrategyEnum,
      defaultValue: 'append',
      description: 'What becomes of other properties.',
    }),
  }),
});

export const UpsertInput = builder.inputType('UpsertInput', {
  description: 'A record to update if it exists, and otherwise to create.',
  fields: (t) => ({
    label: t.string({
      description: 'Its label. Without one, any label matches and a new record is a `Record`.',
    }),
    ...contentFields(t),
    options: t.field({ type: UpsertOptionsInput, description: 'How to match and merge.' }),
  }),
});

export const UpdateInput = builder.inputType('UpdateInput', {
  description: 'Changes to the named properties of one record.',
  fields: (t) => ({
    ...targetFields(t),
    ...contentFields(t),
    ...patchFields(t),
  }),
});

export const UpdateManyInput = builder.inputType('UpdateManyInput', {
  description: 'Changes to the named properties of every match.',
  fields: (t) => ({
    query: t.field({
      type: SearchQueryInput,
      required: true,
      description: 'The records to change. No default limit applies.',
    }),
    ...guardFields(t),
    ...dataFields(t),
    ...patchFields(t),
  }),
});

export const SetInput = builder.inputType('SetInput', {
  description: 'All the new properties of one record.',
  fields: (t) => ({ ...targetFields(t), ...contentFields(t) }),
});

export const DeleteInput = builder.inputType('DeleteInput', {
  description: 'The records to delete, by `ids` or by `query`.',
  fields: (t) => ({
    ids: t.idList({ description: 'Their ids. An unknown one is no error.' }),
    query: t.field({ type: SearchQueryInput, description: 'A search for them. No default limit applies.' }),
    ...guardFields(t),
    cascade: t.boolean({
      defaultValue: false,
      description: 'Also delete imported descendants that no surviving record points to.',
    }),
  }),
});

const DeleteResultRef = builder.objectRef<readonly StoredRecord[]>('DeleteResult').implement({
  description: 'What was really deleted.',
  fields: (t) => ({
    count: t.int({ description: 'How many records.', resolve: (records) => records.length }),
    ids: t.idList({ description: 'Their ids.', resolve: (records) => records.map(({ id }) => id) }),
  }),
});

builder.mutationFields((t) => ({
  createRecord: t.field({
    type: RecordRef,
    description: 'Creates one flat record.',
    args: { input: t.arg({ type: CreateInput, required: true, description: 'The record.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => createRecord(writer, input)),
  }),
  upsertRecord: t.field({
    type: RecordRef,
    description:
      'Updates the record that matches, or creates it. Concurrent upserts of one key leave one record.',
    args: {
      input: t.arg({ type: UpsertInput, required: true, description: 'The record, and how to match it.' }),
    },
    resolve: async (_, { input }, { session }) =>
      (await session.write((writer) => upsertRecord(writer, input))).record,
  }),
  updateRecord: t.field({
    type: RecordRef,
    description: 'Changes the named properties of a record, and keeps the others.',
    args: { input: t.arg({ type: UpdateInput, required: true, description: 'The record and its changes.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => updateRecord(writer, input)),
  }),
  updateRecords: t.int({
    description: 'Changes the named properties of every match, and gives how many matched.',
    args: {
      input: t.arg({ type: UpdateManyInput, required: true, description: 'The query and the changes.' }),
    },
    resolve: async (_, { input }, { session }) =>
      (await session.write((writer) => updateRecords(writer, input))).length,
  }),
  setRecord: t.field({
    type: RecordRef,
    description: 'Replaces all the properties of a record. Its relationships stay.',
    args: {
      input: t.arg({ type: SetInput, required: true, description: 'The record and its new properties.' }),
    },
    resolve: (_, { input }, { session }) => session.write((writer) => setRecord(writer, input)),
  }),
  deleteRecords: t.field({
    type: DeleteResultRef,
    description: 'Deletes records with their relationships.',
    args: { input: t.arg({ type: DeleteInput, required: true, description: 'Which records.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => deleteRecords(writer, input)),
  }),
}));
