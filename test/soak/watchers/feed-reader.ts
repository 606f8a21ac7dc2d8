import { setTimeout as sleep } from 'node:timers/promises';
import { errorCode } from '../../../src/client/index.js';
import type { Random } from '../../search/reference/generate/random.js';
import type { Snapshot } from '../snapshot.js';
import { NoAnswer } from '../system/gateway.js';
import type { Gateways } from '../system/system.js';
import { type Findings, show } from '../violation.js';
import { lasting } from '../waiting.js';
import { CHANGE, type Change, Mirror } from './mirror.js';
import { subscribe } from './subscribe.js';

type Page = { changes: { changes: Change[]; cursor: string; hasMore: boolean } };

const PAGE = `{ changes ${CHANGE} cursor hasMore }`;
const POLL = `query ($after: String, $limit: Int) { changes(after: $after, limit: $limit) ${PAGE} }`;
const FOLLOW = `subscription ($after: String) { changes(after: $after) ${PAGE} }`;

/** Keeps a mirror of the project, from a cursor at which that was empty. */
export class FeedReader {
  readonly mirror = new Mirror();
  readonly #errors: string[] = [];

  constructor(
    private readonly name: string,
    private cursor: string,
  ) {}

  /** Asks either gateway for pages, some so small that they end within a transaction. */
  async poll(gateways: Gateways, random: Random, signal: AbortSignal): Promise<void> {
    while (!signal.aborted) {
      try {
        const variables = { after: this.cursor, limit: random.pick([3, 50, 1000, 1000]) };
        const page = await random.pick(gateways).as('write').request<Page>(POLL, variables);
        this.#take(page);
        if (page.changes.hasMore) continue;
      } catch (error) {
        if (!(error instanceof NoAnswer) && errorCode(error) !== 'UNAVAILABLE')
          this.#errors.push(String(error));
      }
      await sleep(200);
    }
  }

  follow([gateway]: Gateways, signal: AbortSignal): Promise<void> {
    return subscribe<Page>(
      {
        gateway,
        caller: 'write',
        payload: () => ({ query: FOLLOW, variables: { after: this.cursor } }),
        onResult: ({ data, errors }) =>
          data && !errors ? this.#take(data) : this.#errors.push(show(errors)),
      },
      signal,
    );
  }

  async audit(snapshot: Snapshot): Promise<Findings> {
    const differences = await lasting(() => this.mirror.differencesFrom(snapshot));
    this.mirror.forgetTransactions();
    return {
      [`the ${this.name} feed gives no errors`]: this.#errors,
      [`the ${this.name} feed gives each change once, in order`]: this.mirror.misfits,
      [`the ${this.name} feed replays to the same state`]: differences,
    };
  }

  #take({ changes: { changes, cursor } }: Page): void {
    for (const change of changes) this.mirror.apply(change);
    this.cursor = cursor;
  }
}
