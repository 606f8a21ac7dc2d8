import { isDeepStrictEqual } from 'node:util';
import type { Caller } from '../system/callers.js';
import type { Gateway } from '../system/gateway.js';
import type { Gateways } from '../system/system.js';
import { despiteOutages } from '../upkeep.js';
import { type Findings, show } from '../violation.js';
import { lasting } from '../waiting.js';
import { subscribe } from './subscribe.js';

const RICHEST = `{ search(query: { labels: ["Account"], where: { balance: { _gte: 100 } }, orderBy: { balance: desc }, limit: 5 }) {
  total records { id version data }
} }`;
const BOARD = '{ searchColumn { records { id cards { id moves } } } }';
const ACCOUNT = '{ record(id: "gold-account-0") { version data } }';
const CUSTOMER = `{ search(query: { labels: ["customer"], where: { code: "blue-customer-1" } }) {
  records { relatedCount(label: "Invoice") }
} }`;

interface LiveQuery {
  readonly gateway: Gateway;
  readonly caller: Caller;
  readonly selection: string;
  last?: unknown;
}

/** Live queries of keys and users on both gateways, and the last answer to each. */
export class LiveQueries {
  answers = 0;
  readonly #queries: readonly LiveQuery[];

  constructor([a, b]: Gateways) {
    this.#queries = [
      { gateway: a, caller: 'write', selection: RICHEST },
      { gateway: a, caller: 'red', selection: BOARD },
      { gateway: a, caller: 'blue', selection: CUSTOMER },
      { gateway: b, caller: 'green', selection: RICHEST },
      { gateway: b, caller: 'gold', selection: BOARD },
      { gateway: b, caller: 'write', selection: ACCOUNT },
    ];
  }

  async follow(signal: AbortSignal): Promise<void> {
    const following = this.#queries.map((query) => {
      const payload = () => ({ query: `subscription ${query.selection}` });
      const onResult = (result: unknown) => {
        query.last = result;
        this.answers++;
      };
      return subscribe({ ...query, payload, onResult }, signal);
    });
    await Promise.all(following);
  }

  async audit(): Promise<Findings> {
    const checks = this.#queries.map(async (query) => {
      const { gateway, caller, selection } = query;
      const fresh = { data: await despiteOutages(gateway, () => gateway.as(caller).request(selection)) };
      return lasting(() =>
        isDeepStrictEqual(query.last, fresh)
          ? []
          : [
              `${caller} on gateway ${gateway.name} holds ${show(query.last)}, and a query gives ${show(fresh)}`,
            ],
      );
    });
    return { "each live query's last answer equals a fresh one": (await Promise.all(checks)).flat() };
  }
}
