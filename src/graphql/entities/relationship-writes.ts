import { attach, detach } from '../../domain/relationships/attach.js';
import { attachMany, detachMany } from '../../domain/relationships/join.js';
import { retypeRelationships } from '../../domain/relationships/retype.js';
import { builder, RelationshipRef } from '../builder.js';
import { RecordFilterInput } from './relationship.js';
import { DirectionEnum, type InputFields } from './values.js';

const endFields = (t: InputFields) => ({
  source: t.id({ required: true, description: 'The record at one end.' }),
  targets: t.idList({ required: true, description: 'The records at the other ends.' }),
  relation: t.string({
    description: "A relation of the source's model, which gives the type and direction.",
  }),
});

const directionField = (t: InputFields) =>
  t.field({
    type: DirectionEnum,
    defaultValue: 'out',
    description: 'Which way they point, seen from `source`.',
  });

export const AttachInput = builder.inputType('AttachInput', {
  description: 'Relationships between one record and some others.',
  fields: (t) => ({
    ...endFields(t),
    type: t.string({ description: 'Their type; by default the one that imports use.' }),
    direction: directionField(t),
    data: t.field({
      type: 'JSON',
      description: 'Flat properties, merged into those of a relationship that exists.',
    }),
  }),
});

export const DetachInput = builder.inputType('DetachInput', {
  description: 'The relationships to remove between one record and some others.',
  fields: (t) => ({
    ...endFields(t),
    types: t.stringList({ description: 'Only those of these types; by default any.' }),
    direction: t.field({
      type: DirectionEnum,
      description: 'Only this way, seen from `source`; by default either.',
    }),
  }),
});

const JoinSideInput = builder.inputType('JoinSide', {
  description: 'The records on one side of a join.',
  fields: (t) => ({
    label: t.string({ required: true, description: 'Their label.' }),
    key: t.string({
      description: 'The property to join on, or `__id`. A list matches by each of its items.',
    }),
    where: t.field({ type: 'JSON', description: 'Conditions on them, as in a search.' }),
  }),
});

const JoinInput = builder.inputType('JoinInput', {
  description: 'The pairs of records whose keys are equal.',
  fields: (t) => ({
    source: t.field({ type: JoinSideInput, required: true, description: 'One side.' }),
    target: t.field({ type: JoinSideInput, required: true, description: 'The other side.' }),
    type: t.string({
      description:
        "The relationships' type. By default the one that imports use when attaching, and any when detaching.",
    }),
    direction: directionField(t),
    data: t.field({
      type: 'JSON',
      description: 'For `attachMany`: flat properties, merged into those of a relationship that exists.',
    }),
    manyToMany: t.boolean({
      defaultValue: false,
      description: 'Allows a join of every pair, without keys. Both sides then need a `where`.',
    }),
  }),
});

const RetypeInput = builder.inputType('RetypeInput', {
  description: 'A new type for some relationships.',
  fields: (t) => ({
    from: t.string({ required: true, description: 'The type that they have.' }),
    to: t.string({ required: true, description: 'The type to give them.' }),
    source: t.field({ type: RecordFilterInput, description: 'Conditions on where they start.' }),
    target: t.field({ type: RecordFilterInput, description: 'Conditions on where they point.' }),
  }),
});

builder.mutationFields((t) => ({
  attach: t.field({
    type: [RelationshipRef],
    description: 'Relates records. If one of them is missing, nothing is attached.',
    args: { input: t.arg({ type: AttachInput, required: true, description: 'The ends, type and data.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => attach(writer, input)),
  }),
  detach: t.int({
    description: 'Removes relationships, and gives how many.',
    args: { input: t.arg({ type: DetachInput, required: true, description: 'Which ones.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => detach(writer, input)),
  }),
  attachMany: t.int({
    description: 'Relates the records of two labels by equal keys, and gives how many relationships are new.',
    args: { input: t.arg({ type: JoinInput, required: true, description: 'The join.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => attachMany(writer, input)),
  }),
  detachMany: t.int({
    description:
      'Removes the relationships between records of two labels with equal keys, and gives how many.',
    args: { input: t.arg({ type: JoinInput, required: true, description: 'The join.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => detachMany(writer, input)),
  }),
  retypeRelationships: t.int({
    description: 'Renames a relationship type, keeping data and positions, and gives how many it renamed.',
    args: { input: t.arg({ type: RetypeInput, required: true, description: 'The old and the new type.' }) },
    resolve: (_, { input }, { session }) => session.write((writer) => retypeRelationships(writer, input)),
  }),
}));
