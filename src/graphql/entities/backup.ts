import { type DumpPage, dump } from '../../domain/backup/dump.js';
import { restore } from '../../domain/backup/restore.js';
import { builder } from '../builder.js';
import { access, DEFINES } from '../root-fields.js';
import { PageInfoRef } from './search.js';

const DumpPageRef = builder.objectRef<DumpPage>('DumpPage').implement({
  description: 'A part of a project, small enough for one `restore`.',
  fields: (t) => ({
    entries: t.expose('entries', {
      type: ['JSON'],
      description: 'A header with the format and the definitions, then records, relationships and an end.',
    }),
    pageInfo: t.field({ type: PageInfoRef, description: 'Where this page ends.', resolve: (page) => page }),
  }),
});

builder.queryField('dump', (t) =>
  t.field({
    type: DumpPageRef,
    description:
      'Pages through the whole project. It is no snapshot while others write. Needs the admin scope.',
    extensions: access({ scope: 'admin' }),
    args: {
      after: t.arg.string({ description: 'The `endCursor` of the page before.' }),
      limit: t.arg.int({ description: 'The most entries to give, from 1 to 10,000. By default 5,000.' }),
    },
    resolve: (_, { after, limit }, { session }) => dump(session, after, limit),
  }),
);

builder.mutationField('restore', (t) =>
  t.int({
    description:
      "Takes a dump's pages in order into an empty project, and gives the number of entries. Needs the admin scope.",
    extensions: DEFINES,
    args: {
      entries: t.arg({ type: ['JSON'], required: true, description: 'The next entries of the dump.' }),
    },
    resolve: (_, { entries }, { session, caller }) => restore(session, caller, entries),
  }),
);
