import { type ChangePage, readChanges } from '../../domain/live/feed.js';
import { isAboutRecord, type LoggedEntry } from '../../domain/log/entry.js';
import { builder, RecordRef } from '../builder.js';
import { access } from '../root-fields.js';

const ChangeKind = builder.enumType('ChangeKind', {
  description: 'What happened.',
  values: {
    CREATED: { description: 'A record is new.' },
    UPDATED: { description: 'A record has new values, types or a new label.' },
    DELETED: { description: 'A record is gone.' },
    ATTACHED: { description: 'A relationship is new, or its data or its place in a list has changed.' },
    DETACHED: { description: 'A relationship is gone.' },
  },
});

const ChangeRef = builder.objectRef<LoggedEntry>('Change').implement({
  description: 'One change to a record or a relationship. It says what changed, and holds no data.',
  fields: (t) => ({
    kind: t.expose('kind', { type: ChangeKind, description: 'What happened.' }),
    id: t.exposeID('id', { description: "The record's id, or that of a relationship's source." }),
    label: t.exposeString('label', { description: "That record's label at the time." }),
    version: t.int({
      nullable: true,
      description: "The record's new version or, if it was deleted, its last. Null for a relationship.",
      resolve: (entry) => (isAboutRecord(entry) ? entry.version : null),
    }),
    type: t.string({
      nullable: true,
      description: "A relationship's type.",
      resolve: (entry) => (isAboutRecord(entry) ? null : entry.type),
    }),
    targetId: t.id({
      nullable: true,
      description: "The id of a relationship's target.",
      resolve: (entry) => (isAboutRecord(entry) ? null : entry.targetId),
    }),
    transaction: t.exposeID('transaction', {
      description: 'Equal for changes that were committed together.',
    }),
    at: t.expose('at', { type: 'DateTime', description: "When its transaction ended, by Neo4j's clock." }),
    actor: t.exposeString('actor', {
      nullable: true,
      description: 'The `sub` of the user who made it. Null for a key or a visitor.',
    }),
    record: t.field({
      type: RecordRef,
      nullable: true,
      description: 'The record with this `id` as it is now, or null.',
      resolve: ({ id }, _, { loaders, countedOne }, info) => loaders.record(id, info).then(countedOne),
    }),
  }),
});

const ChangePageRef = builder.objectRef<ChangePage>('ChangePage').implement({
  description: 'The next changes. No change is ever missed or given twice.',
  fields: (t) => ({
    changes: t.field({
      type: [ChangeRef],
      description: "One record's changes come in their order, and one transaction's come together.",
      resolve: ({ changes }, _, { counted }) => counted(changes),
    }),
    cursor: t.exposeString('cursor', { description: 'Pass it as `after` for what follows.' }),
    hasMore: t.exposeBoolean('hasMore', { description: 'Whether more has been committed already.' }),
  }),
});

const AFTER = 'The `cursor` of the page before. Without it, the page is empty and has the present cursor.';
const LABELS = 'Only the changes to records with these labels, and to relationships from them.';
const FOR_SERVERS = access({ needsKey: true, transaction: 'refused' });

builder.queryField('changes', (t) =>
  t.field({
    type: ChangePageRef,
    description: 'What has been committed since a cursor. Needs a key.',
    extensions: FOR_SERVERS,
    args: {
      after: t.arg.string({ description: AFTER }),
      labels: t.arg.stringList({ description: LABELS }),
      limit: t.arg.int({ description: 'The most changes to give, from 1 to 10,000. By default 1,000.' }),
    },
    resolve: (_, input, { session }) => readChanges(session.project, input),
  }),
);

builder.subscriptionField('changes', (t) =>
  t.field({
    type: ChangePageRef,
    description: 'Sends the pages of `changes` as they come. Needs a key.',
    extensions: { ...FOR_SERVERS, isFeed: true },
    args: { after: t.arg.string({ description: AFTER }), labels: t.arg.stringList({ description: LABELS }) },
    // The server runs the operation again for each page.
    subscribe: undefined as never,
    resolve: async (_, { after, labels }, { session, feed }) => {
      feed.page = await readChanges(session.project, { after: feed.after ?? after, labels });
      return feed.page;
    },
  }),
);
