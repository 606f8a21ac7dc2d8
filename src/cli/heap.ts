import type { ServerResponse } from 'node:http';
import { setFlagsFromString } from 'node:v8';

// V8 would let garbage grow to three times the live data, which the largest import would make a gigabyte.
const USUAL_GROWTH = '--heap-growing-percent=100';
/** It costs other work up to half as much time again, so it lasts only for a huge request. */
const SPARING_GROWTH = '--heap-growing-percent=30';
const HUGE_BYTES = 2 * 2 ** 20;

let hugeRequests = 0;

/** Suits V8's collector to a process that is only a gateway, where little outlives a request. */
export function tuneHeap(): void {
  setFlagsFromString(USUAL_GROWTH);
  // After one large import, V8 would make each list that the driver reads in the old generation, and
  // the documents in it would all be moved there.
  setFlagsFromString('--no-allocation-site-pretenuring');
}

export function spareMemoryFor(bodyBytes: number, response: ServerResponse): void {
  if (bodyBytes <= HUGE_BYTES || response.closed) return;
  if (hugeRequests++ === 0) setFlagsFromString(SPARING_GROWTH);
  response.once('close', () => {
    if (--hugeRequests === 0) setFlagsFromString(USUAL_GROWTH);
  });
}
