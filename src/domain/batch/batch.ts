import { hash } from 'node:crypto';
import { isPresent } from '../../common/collections.js';
import { badInput } from '../../common/errors.js';
import { isObject, type Maybe } from '../../common/json.js';
import type { StoredRecord } from '../../store/document.js';
import type { CreateInput } from '../records/create.js';
import type { DeleteInput } from '../records/delete.js';
import type { UpdateInput } from '../records/update.js';
import type { Writer } from '../write/writer.js';
import { type Batch, type CheckedOperation, checkOperations } from './check-operations.js';
import type { Action, Operation, Outcome, ResultSet } from './operation.js';
import { once } from './receipts.js';
import type { Caller } from './registered.js';
import { OperationRunner } from './runner.js';

/** Receipts store this as JSON, so a field can be added but never renamed. */
export interface OperationResult {
  readonly operationId?: string;
  readonly action: Action;
  readonly entity?: string;
  readonly created: readonly string[];
  readonly affected: number;
  readonly deleted: readonly string[];
  /** As the batch left them, so without those that it deleted. */
  readonly records: readonly StoredRecord[];
  readonly resultSets?: readonly ResultSet[];
  /** How many records the result sets hold. */
  readonly weight: number;
}

export interface GroupedInput {
  readonly create?: Maybe<readonly CreateInput[]>;
  readonly update?: Maybe<readonly UpdateInput[]>;
  readonly delete?: Maybe<readonly DeleteInput[]>;
  readonly idempotencyKey?: Maybe<string>;
}

export interface GroupedResult {
  readonly created: readonly string[];
  readonly updated: number;
  readonly deleted: readonly string[];
}

export function runOrdered(
  writer: Writer,
  caller: Caller,
  operations: readonly Operation[],
  idempotencyKey: Maybe<string>,
): Promise<OperationResult[]> {
  const plan = checkOperations(operations, { refs: true }, writer.project.limits);
  const request = (): unknown => ({ ordered: requestOf(plan) });
  return once(writer, idempotencyKey, request, async () => {
    const outcomes = await new OperationRunner(writer, caller).run(plan);
    return outcomes.map((outcome, i) => resultOf(writer, plan.steps[i] as CheckedOperation, outcome));
  });
}

function resultOf(writer: Writer, { id, action }: CheckedOperation, outcome: Outcome): OperationResult {
  return {
    operationId: id,
    action,
    entity: outcome.entity,
    created: outcome.created ?? [],
    affected: outcome.affected,
    deleted: outcome.deleted ?? [],
    records: outcome.records.map((record) => writer.latest(record)).filter(isPresent),
    resultSets: outcome.resultSets,
    weight: outcome.weight ?? 0,
  };
}

/** All creates, then updates, then deletes. An error's `operationIndex` counts through them in that order. */
export function runGrouped(writer: Writer, caller: Caller, input: GroupedInput): Promise<GroupedResult> {
  const operations = (['create', 'update', 'delete'] as const).flatMap((action) =>
    (input[action] ?? []).map((item) => ({ [action]: item })),
  );
  if (operations.length === 0)
    throw badInput('create', 'create, update and delete are all empty. Give at least one.');
  const plan = checkOperations(operations, {}, writer.project.limits);
  const request = (): unknown => ({ grouped: requestOf(plan) });
  return once(writer, input.idempotencyKey, request, async () => {
    const outcomes = await new OperationRunner(writer, caller).run(plan);
    return {
      created: outcomes.flatMap(({ created }) => created ?? []),
      updated: input.update?.length ?? 0,
      deleted: outcomes.flatMap(({ deleted }) => deleted ?? []),
    };
  });
}

/** What makes two requests with one idempotency key the same. A file's digest stands for its bytes. */
function requestOf({ steps }: Batch): unknown {
  return steps.map(({ id, action, input, hasPlaceholders }) => {
    const file: unknown = isObject(input) ? input.file : undefined;
    const shown = file instanceof Uint8Array ? { ...(input as object), file: hash('sha256', file) } : input;
    return [id, action, shown, hasPlaceholders];
  });
}
