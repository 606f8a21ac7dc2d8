import { isPresent } from '../../common/collections.js';
import { badInput, type ErrorDetails, preview, RecordgateError } from '../../common/errors.js';
import { notOneOf } from '../../common/expect.js';
import { isObject } from '../../common/json.js';
import { type Limits, limitExceeded } from '../../common/limits.js';
import { suggestion } from '../../common/suggest.js';
import type { SearchInput } from '../query/parse/keys.js';
import { parseSearch } from '../query/parse/search.js';
import { dryRunRefused } from '../session/session.js';
import { checkPlainName } from '../values/names.js';
import type { Action } from './operation.js';
import {
  isPlaceholder,
  type Placeholder,
  type PlaceholderKind,
  splitReference,
  substitute,
} from './placeholders.js';
import { ACTIONS, checkInput } from './shapes.js';

/** An operation that has passed every check which needs no data. */
export interface CheckedOperation {
  readonly id: string | undefined;
  readonly action: Action;
  readonly input: unknown;
  readonly hasPlaceholders: boolean;
}

export interface Batch {
  readonly steps: readonly CheckedOperation[];
  readonly kinds: readonly PlaceholderKind[];
}

/** What a list of operations may refer to. A grouped transaction has neither kind. */
export interface Placeholders {
  readonly refs?: boolean;
  readonly params?: readonly string[];
  readonly claims?: boolean;
}

/** With a placeholder in one of these parts, the rest of a query cannot be checked until it is filled in. */
const GIVES_NAMES = /^(labels|groupBy|select|aggregate|after)|\.[$_]alias$/;

export function checkOperations(
  operations: readonly unknown[],
  { refs, params, claims }: Placeholders,
  limits: Limits,
): Batch {
  if (operations.length === 0)
    throw badInput('operations', 'the list is empty. Give at least one operation.');
  if (operations.length > limits.batchOperations)
    throw limitExceeded(limits, 'batchOperations', 'Split the batch.');
  const kinds: PlaceholderKind[] = (['ref', 'param', 'claim'] as const).filter(
    (kind) => ({ ref: refs, param: params, claim: claims })[kind],
  );
  const earlier = new Set<string>();

  const checkPlaceholder = ({ kind, name, path }: Placeholder): void => {
    const wanted = kind === 'ref' ? splitReference(name)[0] : name;
    if (kind === 'claim') return;
    if (kind === 'ref' ? earlier.has(wanted) : params?.includes(wanted)) return;
    const problem = kind === 'ref' ? 'is not the id of an earlier operation' : 'is not one of params';
    const hint = suggestion(wanted, kind === 'ref' ? [...earlier] : (params ?? []));
    throw badInput(path, `${preview(wanted)} ${problem}.${hint} For the text itself, write "$$${kind}:…".`);
  };

  const steps = operations.map((operation, index): CheckedOperation => {
    const id = isObject(operation) && typeof operation.id === 'string' ? operation.id : undefined;
    try {
      const { action, given } = soleAction(operation, earlier);
      const input = checkInput(action, given, limits, (value) => isPlaceholder(value, kinds));
      const open: string[] = [];
      const literal = substitute(action, input, kinds, (placeholder) => {
        checkPlaceholder(placeholder);
        open.push(placeholder.path);
        return { value: '' };
      });
      checkAhead(action, literal, open, limits);
      if (id !== undefined) earlier.add(id);
      return { id, action, input: open.length > 0 ? input : literal, hasPlaceholders: open.length > 0 };
    } catch (error) {
      throw inOperation(error, { operationIndex: index, operationId: id });
    }
  });
  return { steps, kinds };
}

/** Says which operation failed, unless the error knows: a write can fail after later ones have begun. */
export function inOperation(error: unknown, operation: ErrorDetails): unknown {
  if (!(error instanceof RecordgateError) || error.details.operationIndex !== undefined) return error;
  return error.withDetails(operation);
}

function soleAction(operation: unknown, earlier: ReadonlySet<string>): { action: Action; given: unknown } {
  if (!isObject(operation))
    throw badInput('operations', `an operation is an object, not ${preview(operation)}.`);
  if (isPresent(operation.id) && earlier.has(checkPlainName(operation.id, 'id'))) {
    throw badInput('id', `${preview(operation.id)} is the id of an earlier operation. Choose another.`);
  }
  const keys = Object.keys(operation).filter((key) => key !== 'id' && isPresent(operation[key]));
  const stray = keys.find((key) => !ACTIONS.includes(key as Action));
  if (stray !== undefined) throw notOneOf(stray, stray, ACTIONS);
  const [action] = keys as Action[];
  if (!action || keys.length > 1)
    throw badInput('operations', `an operation holds exactly one of ${ACTIONS.join(', ')}.`);
  return { action, given: operation[action] };
}

/** Refuses now what would fail whatever the data. A fault at a placeholder has to wait for its value. */
function checkAhead(action: Action, input: unknown, open: readonly string[], limits: Limits): void {
  if (!isObject(input)) return;
  if (isObject(input.options) && input.options.dryRun === true) throw dryRunRefused();
  const query = action === 'find' ? input : input.query;
  const openInQuery = open.map((path) => path.replace(/^query\./, ''));
  if (!isObject(query) || openInQuery.some((path) => GIVES_NAMES.test(path))) return;
  try {
    parseSearch(query as SearchInput, limits);
  } catch (error) {
    const faulty = error instanceof RecordgateError ? error.details.path : undefined;
    if (faulty === undefined || !openInQuery.some((path) => path.startsWith(faulty))) throw error;
  }
}
