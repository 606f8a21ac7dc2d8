import type { ServerResponse } from 'node:http';
import { setFlagsFromString } from 'node:v8';

/**
 * After one large import, V8 would make every list that the driver reads in the old generation. The
 * documents in those lists then outlive their request, and each is copied twice before it is freed.
 */
export function keepGarbageYoung(): void {
  setFlagsFromString('--no-allocation-site-pretenuring');
}

const HUGE_BYTES = 2 * 2 ** 20;
let hugeRequests = 0;

/**
 * V8 lets garbage grow to three times the live data, which the largest import would make a gigabyte.
 * Collecting sooner costs other work up to half as much time again, so it lasts only for a huge request.
 */
export function spareMemoryFor(bodyBytes: number, response: ServerResponse): void {
  if (bodyBytes <= HUGE_BYTES || response.closed) return;
  if (hugeRequests++ === 0) setFlagsFromString('--heap-growing-percent=30');
  response.once('close', () => {
    if (--hugeRequests === 0) setFlagsFromString('--heap-growing-percent=0');
  });
}
