import type { ServerResponse } from 'node:http';
import { RecordgateError } from '../common/errors.js';

/** Fires if the client goes away before it has its answer. */
export function disconnectSignal(response: ServerResponse): AbortSignal {
  const controller = new AbortController();
  const abortIfUnanswered = (): void => {
    if (!response.writableEnded)
      controller.abort(new RecordgateError('TRANSACTION_CLOSED', 'The client gave up on this request.'));
  };
  if (response.destroyed) abortIfUnanswered();
  else response.once('close', abortIfUnanswered);
  return controller.signal;
}
