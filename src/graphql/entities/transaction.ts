import type { TransactionState } from '../../domain/session/transaction-state.js';
import { builder } from '../builder.js';
import { access, FOR_KEYS } from '../root-fields.js';

const TransactionStatusEnum = builder.enumType('TransactionStatus', {
  description: 'Where an interactive transaction stands.',
  values: {
    ACTIVE: { value: 'active', description: 'Open.' },
    COMMITTED: { value: 'committed', description: 'Its writes are stored.' },
    ROLLED_BACK: { value: 'rolledBack', description: 'Undone, on request or because a write failed.' },
    EXPIRED: { value: 'expired', description: 'Undone, because it was idle or open for too long.' },
  } as const,
});

const TransactionRef = builder.objectRef<TransactionState>('Transaction').implement({
  description: 'A transaction that spans requests. Those with its id in `X-Transaction-Id` run inside it.',
  fields: (t) => ({
    id: t.exposeID('id', {
      description: 'It starts with the name of the gateway that holds the transaction.',
    }),
    status: t.expose('status', { type: TransactionStatusEnum, description: 'Where it stands.' }),
    operations: t.exposeInt('operations', { description: 'How many writes have succeeded in it.' }),
    startedAt: t.expose('startedAt', { type: 'DateTime', description: 'When it began.' }),
    expiresAt: t.expose('expiresAt', {
      type: 'DateTime',
      nullable: true,
      description: 'While it is open: when it expires unless it is used.',
    }),
    committedAt: t.expose('committedAt', {
      type: 'DateTime',
      nullable: true,
      description: 'When it was committed.',
    }),
    rolledBackAt: t.expose('rolledBackAt', {
      type: 'DateTime',
      nullable: true,
      description: 'When it was rolled back or expired.',
    }),
  }),
});

/**
 * These name their transaction by id. X-Transaction-Id may be sent too, for a load balancer's sake, and
 * changes nothing.
 */
const BY_ID = access({ scope: 'write', transaction: 'ignored', needsKey: true });

builder.queryFields((t) => ({
  transaction: t.field({
    type: TransactionRef,
    nullable: true,
    description: 'A transaction that is open or ended in the last 10 minutes, or null.',
    extensions: access({ transaction: 'ignored', needsKey: true }),
    args: { id: t.arg.id({ required: true, description: "The transaction's id." }) },
    resolve: (_, { id }, { session, transactions }) => transactions.stateOf(session.project, id),
  }),
  transactions: t.field({
    type: [TransactionRef],
    description: "The project's open transactions on this gateway.",
    extensions: FOR_KEYS,
    resolve: (_, _args, { session, transactions }) => transactions.active(session.project),
  }),
}));

builder.mutationFields((t) => ({
  beginTransaction: t.field({
    type: TransactionRef,
    description:
      'Opens a transaction. Writing a record that changed since it read it is `TRANSACTION_CONFLICT`.',
    extensions: access({ transaction: 'refused', needsKey: true }),
    args: {
      timeout: t.arg.int({
        defaultValue: 30,
        description: 'Seconds of inactivity before it expires, from 1 to 60.',
      }),
    },
    resolve: (_, { timeout }, { session, transactions }) => transactions.begin(session.project, timeout),
  }),
  commitTransaction: t.field({
    type: TransactionRef,
    description: "Stores a transaction's writes. Repeating it is harmless.",
    extensions: BY_ID,
    args: { id: t.arg.id({ required: true, description: "The transaction's id." }) },
    resolve: (_, { id }, { session, transactions }) => transactions.finish(session, id, 'commit'),
  }),
  rollbackTransaction: t.field({
    type: TransactionRef,
    description: 'Undoes a transaction that has not been committed. Repeating it is harmless.',
    extensions: BY_ID,
    args: { id: t.arg.id({ required: true, description: "The transaction's id." }) },
    resolve: (_, { id }, { session, transactions }) => transactions.finish(session, id, 'rollback'),
  }),
}));
