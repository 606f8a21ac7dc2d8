import type { Fault } from './faults.js';
import { describe, type Finished, type Operation, perform } from './operation.js';
import type { Gateways } from './system/system.js';
import { unlessStuck } from './waiting.js';

const CLIENTS_PER_GATEWAY = 12;

/** Works through the operations with many clients at once, and resolves when every fault is mended too. */
export async function runClients(
  [a, b]: Gateways,
  operations: Generator<Operation>,
  faults: ReadonlyMap<number, Fault>,
): Promise<Finished[]> {
  const finished: Finished[] = [];
  const mending: Promise<void>[] = [];
  const failures: unknown[] = [];
  const fail = (error: unknown) => void failures.push(error);
  let begun = 0;

  // All draw from one generator, so a client that fails ends it for the others.
  const client = async (...gateways: Gateways) => {
    for (const operation of operations) {
      const fault = faults.get(begun++);
      if (fault) mending.push(unlessStuck('A restart', fault()).catch(fail));
      const outcome = await unlessStuck(describe(operation), perform(operation, ...gateways));
      finished.push({ ...operation, ...outcome });
    }
  };
  const clients = Array.from({ length: CLIENTS_PER_GATEWAY }, () => [client(a, b), client(b, a)]).flat();
  await Promise.all(clients.map((running) => running.catch(fail)));
  await Promise.all(mending);
  if (failures.length > 0) throw failures[0];
  await unlessStuck('The recovery', Promise.all([a.ready(), b.ready()]));
  return finished;
}
